import type { Json } from "../../../browser/chat/protocol.ts";
import type { CompiledTool } from "../../../runtime/compile-tool.ts";
import { parseRepaired } from "../../../runtime/repairs.ts";
import type { ChatRequest } from "../request.ts";
import { memosHolding } from "../threads/items.ts";
import type { Turn } from "../threads/turn.ts";

// The model can be talked into writing private data into an address, and fetching that address would deliver it.

/** How the stored memos of a tool that writes, and of a card's action or a retried write, can be told. */
const WRITES = ['"started":"write"', '"lasting":true'];

/** What is left of a text after the tidying that tools do to their input. */
const letters = (text: string) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^a-z0-9]/g, "");

const containsUrl = (text: string, url: string) =>
  text
    .split(url)
    .slice(1)
    .some((rest) => /^([\s"'\\)<>\]]|[.,?!](\s|$)|$)/.test(rest));

/** Whether a tool gave this very address, and cannot have had it from the model. */
async function cameFromTool(chat: ChatRequest, threadId: string, url: string): Promise<boolean> {
  let written = false;
  for (const memo of await memosHolding(chat, threadId, [url, ...WRITES])) {
    if (memo.role === "note" && memo.lasting) written = true;
    for (const { arguments: args, output = "", started, failed } of memo.role === "calls" ? memo.calls : []) {
      if (letters(args).includes(letters(url))) return false;
      // What is read after a write may be the model's own words, put together from pieces.
      if (started && !failed && containsUrl(output, url)) return started === "write" || !written;
      written ||= started === "write";
    }
  }
  return false;
}

/** Whether an address that the model wrote may be fetched without asking the user. */
export async function isTrusted(chat: ChatRequest, threadId: string, url: string): Promise<boolean> {
  return chat.settings.imageHosts.includes(new URL(url).hostname) || cameFromTool(chat, threadId, url);
}

const textsIn = (value: unknown): string[] =>
  typeof value === "string" ? [value] : Object.values(Object(value)).flatMap(textsIn);

/** The addresses in the arguments that take one at any depth. Those may have come as JSON in a string. */
function urlsIn({ input, inputSchema, fileParams, nullMeansAbsent }: CompiledTool, args: Json): string[] {
  const names = Object.entries(inputSchema.properties ?? {}).flatMap(([name, schema]) => {
    const own = JSON.stringify(schema);
    const whole = own.includes('"$ref"') ? JSON.stringify(inputSchema) : own;
    return whole.includes('"format":"uri"') && !fileParams.includes(name) ? name : [];
  });
  if (!names.length) return [];
  const { value } = parseRepaired(input, args, { nullMeansAbsent, fromModel: true });
  // Among other texts, "Note: this" would pass for an address too.
  return names.flatMap((name) =>
    textsIn(value[name]).filter((text) => text === value[name] || URL.parse(text)?.host),
  );
}

/** Whether a call would reach an outside address that is neither trusted nor from the user. */
export async function hasUntrustedUrl(turn: Turn, compiled: CompiledTool, args: Json) {
  const { chat, thread, history } = turn;
  if (!compiled.tool.openWorld) return false;
  for (const url of urlsIn(compiled, args)) {
    if (history.some(({ memo }) => memo?.role === "user" && containsUrl(memo.text, url))) continue;
    if (URL.parse(url)?.href.startsWith(`${chat.runtime.config.baseUrl}/`)) continue;
    await turn.settled();
    if (!URL.canParse(url) || !(await isTrusted(chat, thread.id, url))) return true;
  }
  return false;
}
