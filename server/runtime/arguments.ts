import { describeIssues } from "../base/issues.ts";
import { ToolError } from "../kit/tool.ts";
import type { CompiledTool } from "./compile-tool.ts";
import { parseRepaired } from "./repairs.ts";

const MAX_DEPTH = 32;

/** Repairs and validates a call's arguments. The error it throws is written for a model to act on. */
export function parseArguments(compiled: CompiledTool, given: Record<string, unknown>, from = "model") {
  const { tool, input } = compiled;
  const invalid = (reason: string) =>
    new ToolError(`Invalid arguments for ${tool.name}: ${reason}. Correct them and call it again.`);

  const fault = storageFault(given);
  if (fault) throw invalid(fault);
  const fromModel = from === "model" && (tool.visibility ?? "model") === "model";
  const nullMeansAbsent = Object.values(given).includes(null) ? compiled.nullMeansAbsent : [];
  const { value, parsed } = parseRepaired(input, given, { nullMeansAbsent, fromModel });
  // JSON that came as text could not be looked into before.
  const hidden = value !== given && storageFault(value);
  if (hidden) throw invalid(hidden);
  if (parsed.success) return parsed.data;

  const { issues } = parsed.error;
  const file = compiled.fileParams.find((name) => issues.some(({ path }) => path[0] === name));
  if (file) throw new ToolError(`The file for "${file}" did not arrive. Ask the user to attach it again.`);
  const unknown = issues.some(({ code, path }) => code === "unrecognized_keys" && !path.length);
  const known = Object.keys(compiled.inputSchema.properties ?? {}).join(", ") || "no arguments";
  throw invalid(describeIssues(parsed.error) + (unknown ? ` (it takes ${known})` : ""));
}

/** Finds what no database stores faithfully: PostgreSQL refuses NUL, and UTF-8 has no lone surrogates. */
export function storageFault(fields: Record<string, unknown>): string | undefined {
  for (const name in fields) {
    const fault = faultIn(fields[name], 1);
    if (fault) return `${name.slice(0, 64)}: ${fault}`;
  }
  return undefined;
}

function faultIn(value: unknown, depth: number): string | undefined {
  if (typeof value === "string") {
    return /[\0\p{Surrogate}]/u.test(value)
      ? "must not hold a NUL character or half a surrogate pair"
      : undefined;
  }
  if (typeof value !== "object" || value === null) return undefined;
  if (depth > MAX_DEPTH) return `must not be nested more than ${MAX_DEPTH} levels deep`;
  for (const item of Object.values(value)) {
    const fault = faultIn(item, depth + 1);
    if (fault) return fault;
  }
  return undefined;
}
