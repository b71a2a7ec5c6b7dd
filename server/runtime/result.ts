import { messageOf } from "../base/errors.ts";
import { describeIssues } from "../base/issues.ts";
import { checkCard } from "../kit/cards/check.ts";
import { type Look, lookOf } from "../kit/cards/look.ts";
import { parseMarkdown } from "../kit/cards/markdown.ts";
import { CARD_KEY, LOOKS_KEY, nodesOf } from "../kit/cards/tree.ts";
import type { Card } from "../kit/cards/types.ts";
import type { ContentBlock, TextBlock } from "../kit/content.ts";
import type { Tool } from "../kit/tool.ts";
import { Content } from "./content.ts";

/** An MCP `CallToolResult`. */
export type ToolResult = {
  /** The summary and the data as text, or the error. Then the blocks that the tool gave. */
  content: [TextBlock, ...ContentBlock[]];
  structuredContent?: Record<string, unknown>;
  _meta?: Record<string, unknown>;
  isError?: boolean;
};

type Reply = { data: unknown; meta?: unknown; summary?: string; card?: unknown; content?: unknown };

const REPLY_KEYS = ["data", "meta", "summary", "content", "card"];
/** Only a value that holds itself is nested this deep. */
const CIRCULAR_DEPTH = 1000;

export function failure(text: string): ToolResult {
  return { content: [{ type: "text", text }], isError: true };
}

/** The result of a reply, complete. */
export function success(tool: Tool, reply: Reply): Promise<ToolResult> {
  const result = shapeReply(tool, reply);
  const [unknown] =
    Object.entries(reply).find(([key, value]) => value !== undefined && !REPLY_KEYS.includes(key)) ?? [];
  if (unknown)
    throw new Error(`has the unknown key "${unknown}": ${tool.name} may give ${REPLY_KEYS.join(", ")}`);
  return withLooks(result);
}

/**
 * Validates a reply and shapes it. The text ends with the data as JSON, because a host may show the model
 * only one of `content` and `structuredContent` (openai/openai-apps-sdk-examples#144).
 */
export function shapeReply(tool: Tool, reply: Reply): ToolResult {
  if (reply?.data === undefined) throw new Error(`has no data: ${tool.name} must give { data }`);
  const data = tool.output.safeParse(reply.data);
  if (!data.success)
    throw new Error(`does not match the output of ${tool.name}: ${describeIssues(data.error)}`);
  const json = JSON.stringify(data.data);
  const result: ToolResult = {
    content: [{ type: "text", text: reply.summary ? `${reply.summary}\n${json}` : json }],
    structuredContent: data.data,
  };
  if (reply.content !== undefined) {
    const blocks = Content.safeParse(reply.content);
    if (!blocks.success)
      throw new Error(`has bad content from ${tool.name}: ${describeIssues(blocks.error)}`);
    result.content.push(...blocks.data);
  }
  if (tool.card || reply.card) result._meta = { [CARD_KEY]: checkedCard(tool, reply.card) };
  if (!tool.meta) return result;
  const meta = tool.meta.safeParse(reply.meta);
  if (!meta.success)
    throw new Error(`does not match the meta of ${tool.name}: ${describeIssues(meta.error)}`);
  // The SDKs would fail to send it without a word, and leave the client waiting.
  if (!isSendable(meta.data))
    throw new Error(`has meta from ${tool.name} that JSON cannot hold: a bigint, or a circular reference`);
  return { ...result, _meta: { ...meta.data, ...result._meta } };
}

/** Whether `JSON.stringify` would take it. That would copy every string to find out, and meta can be a whole file. */
function isSendable(value: unknown, depth = 0): boolean {
  if (typeof value !== "bigint" && (typeof value !== "object" || !value)) return true;
  if (typeof Object(value).toJSON === "function") return true;
  if (typeof value === "bigint" || depth > CIRCULAR_DEPTH) return false;
  return Object.values(value).every((each) => isSendable(each, depth + 1));
}

function checkedCard(tool: Tool, card: unknown): Card {
  if (!tool.card) throw new Error(`has a card: give ${tool.name} card: true`);
  if (!card) throw new Error(`has no card: ${tool.name} must give { data, card }`);
  try {
    return checkCard(card);
  } catch (error) {
    throw new Error(`has a bad card from ${tool.name}: ${messageOf(error)}`);
  }
}

export function cardOf(result: ToolResult): Card | undefined {
  return result._meta?.[CARD_KEY] as Card | undefined; // shapeReply checked it.
}

/** Adds what the widget that draws cards has no room to work out for itself. */
export async function withLooks(result: ToolResult): Promise<ToolResult> {
  const card = cardOf(result);
  if (!card) return result;
  const looks: Look[] = [];
  for (const node of nodesOf(card)) {
    looks.push(node.type === "Markdown" ? { markdown: await parseMarkdown(node.value) } : lookOf(node));
  }
  return { ...result, _meta: { ...result._meta, [LOOKS_KEY]: looks } };
}
