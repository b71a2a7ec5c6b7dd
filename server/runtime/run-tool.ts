import { randomUUID } from "node:crypto";
import type { ChatContext, Hints, Progress, User } from "../kit/context.ts";
import { type Guarded, type Tool, ToolError } from "../kit/tool.ts";
import { outageMessage } from "../storage/database.ts";
import { parseArguments } from "./arguments.ts";
import type { CompiledTool } from "./compile-tool.ts";
import { missingScopes } from "./credentials.ts";
import { type Asking, createAsk, QuestionOpen } from "./questions.ts";
import { failure, success, type ToolResult } from "./result.ts";
import { appContext, noteUse, type Runtime } from "./runtime.ts";

export type { ToolResult };

const SMALL_CALL_BYTES = 1024;

export interface ToolCall {
  name: string;
  arguments?: Record<string, unknown>;
  /** Who is calling; undefined when signed out. */
  user: User | undefined;
  /** Set by a route that knows who made the call, to hold it to the tool's `visibility`. */
  from?: "model" | "widget" | "dashboard";
  hints?: Hints;
  signal?: AbortSignal;
  onProgress?(update: Progress): void;
  chat?: ChatContext;
  asking?: Asking;
  /** Ties log lines to the request, and is quoted to the caller when the tool fails. */
  requestId?: string;
}

/** Why this caller may not use this tool, if they may not. */
export function accessDenial(
  tool: Pick<Tool, "access" | "scopes">,
  user: User | undefined,
): "sign-in" | "owner-only" | "scope" | undefined {
  if (tool.access === "anyone") return undefined;
  if (!user) return "sign-in";
  if (tool.access === "owner" && !user.isOwner) return "owner-only";
  return tool.scopes && missingScopes(tool, user).length ? "scope" : undefined;
}

/** What to tell someone whom `accessDenial` turns away for want of a scope. */
export function scopeDenial(tool: Guarded, user: User): string {
  return `${tool.name} needs the scope ${missingScopes(tool, user).join(" ")}. Sign in again and grant it.`;
}

export function checkAccess(tool: Guarded, user: User | undefined): void {
  const refused = accessDenial(tool, user);
  if (refused === "sign-in") throw new ToolError(`Sign in to use ${tool.name}.`);
  if (refused === "scope" && user) throw new ToolError(scopeDenial(tool, user));
  if (refused) throw new ToolError(`Only this server's owner can use ${tool.name}.`);
}

/** All that a caller learns of an error that was not written for them. */
export function explainFailure(name: string, error: unknown, requestId: string): string {
  return (
    outageMessage(error) ??
    `${name} failed on the server. Try again; its log has the cause under ${requestId}.`
  );
}

/** The dashboard shows widgets, so it sees their tools as well as its own. */
export function isVisible({ visibility }: Tool, from: NonNullable<ToolCall["from"]>): boolean {
  return !visibility || visibility === from || (visibility === "widget" && from === "dashboard");
}

/**
 * The one path to a tool: check access, validate the input, run, validate the output, shape the result.
 * It never rejects: every failure is a result with `isError`.
 */
export async function runTool(runtime: Runtime, call: ToolCall): Promise<ToolResult> {
  const compiled = runtime.catalog.tools.get(call.name);
  if (!compiled) return failure(unknownTool(call.name));
  const { name } = compiled.tool;
  const requestId = call.requestId ?? randomUUID();
  const started = performance.now();
  let outcome = "ok";
  noteUse(runtime);
  try {
    return await execute(runtime, compiled, call, requestId);
  } catch (error) {
    if (call.signal?.aborted) {
      outcome = "cancelled";
      return failure(`${name} was cancelled.`);
    }
    if (error instanceof QuestionOpen) {
      outcome = "asked";
      return failure(`${name} is waiting for the user's answer.`);
    }
    // By name, since an app may have been built against another copy of the kit.
    if (error instanceof Error && error.name === "ToolError") {
      outcome = "refused";
      return failure(error.message);
    }
    outcome = "failed";
    runtime.log.error({ requestId, tool: name, err: error }, "tool failed");
    return failure(explainFailure(name, error, requestId));
  } finally {
    noteUse(runtime);
    const ms = performance.now() - started;
    runtime.metrics?.record(name, outcome, ms / 1000);
    runtime.log.info({ requestId, tool: name, outcome, ms: Math.round(ms) }, "tool call");
  }
}

export function unknownTool(name: string): string {
  return `There is no tool named ${JSON.stringify(name.slice(0, 64))}. List the tools again.`;
}

async function execute(runtime: Runtime, compiled: CompiledTool, call: ToolCall, requestId: string) {
  const { tool } = compiled;
  checkAccess(tool, call.user);
  if (call.from && !isVisible(tool, call.from)) {
    throw new ToolError(
      `${tool.name} is visible to the ${tool.visibility} only, so a ${call.from} cannot call it.`,
    );
  }
  const input = parseArguments(compiled, call.arguments ?? {}, call.from);
  if (call.user && !call.user.isOwner && tool.effect !== "read" && tool.access !== "anyone") {
    const bytes = Buffer.byteLength(JSON.stringify(call.arguments ?? {}));
    // Someone who is out of room must still be able to delete.
    if (tool.effect === "write" || bytes > SMALL_CALL_BYTES) await runtime.quota.reserve(call.user.id, bytes);
  }
  call.signal?.throwIfAborted();
  // Assigned, since V8 is slow to add properties after a spread.
  const context = Object.assign(appContext(runtime, call.user, runtime.log.child({ requestId })), {
    hints: call.hints ?? {},
    signal: call.signal ?? new AbortController().signal,
    progress: (update: Progress) => call.onProgress?.(update),
    ask: createAsk(call.asking),
    chat: call.chat,
  });
  const reply = await tool.run(input, context);
  if (call.user && tool.effect !== "read") {
    runtime.database.changes.publish({ user: call.user.id, app: compiled.app.name });
  }
  return success(tool, reply);
}
