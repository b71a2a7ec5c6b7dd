import type { Runtime } from "../runtime/runtime.ts";
import { requiredScopes } from "./mode.ts";

/** Every scope that means something here: those that all callers need, and those of the tools. */
export function knownScopes({ config, catalog }: Runtime): string[] {
  return [...new Set([...(requiredScopes(config) ?? []), ...catalog.scopes])];
}

/** Entra ID is asked for `api://id/read`, and grants `read` (anthropics/claude-ai-mcp#977). */
export function isShortFor(granted: string, wanted: string): boolean {
  return granted !== "" && wanted.includes("://") && wanted.slice(wanted.lastIndexOf("/") + 1) === granted;
}
