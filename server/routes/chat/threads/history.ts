import type { Question, Responses } from "../../../runtime/questions.ts";
import { findFiles, readBytes } from "../../../storage/files.ts";
import type { Carried, Message, ModelCall, ModelFile } from "../model/prompt.ts";
import type { ChatRequest } from "../request.ts";
import { memosBefore, type Row } from "./items.ts";

export interface Call extends ModelCall {
  /** What the model is told. Missing until the call has ended. */
  output?: string;
  /** The item that the user or the page must answer first. */
  waitingOn?: string;
  /** The tool's own question, while it is open, and the answers so far. */
  question?: Question;
  responses?: Responses;
  /** Set before a tool runs, so that it is known after a crash too. */
  started?: "read" | "write";
  failed?: boolean;
  /** Pictures and PDFs that the tool returned. */
  files?: string[];
}

/** What the model remembers of a row. A step's calls and results share one, so trimming cannot part them. */
export type Memo =
  /** The model is given nothing before the last message that `opens`. */
  | { role: "user"; text: string; files: string[]; mode?: string; today?: string; opens?: boolean }
  | { role: "assistant"; text: string; carried?: Carried }
  | { role: "calls"; calls: Call[]; carried?: Carried }
  /** Something that happened outside the talk. One that is `lasting` outlives a retry. */
  | { role: "note"; text: string; lasting?: boolean };

const BYTES_PER_TOKEN = 4;
const TOKENS_PER_FILE = 1000;
/** The share of its room that a history keeps when it is cut. */
const AFTER_A_CUT = 2 / 3;
const MAX_FILES = 6;
const MAX_FILES_BYTES = 25 * 1024 * 1024;
const BATCH = 50;
const MAX_POSITION = 2 ** 31 - 1;
const LEFT_OUT = "[Left out to save room. Call the tool again if you need it.]";

/** The most characters of one result or file that the model is given: about a third of its history. */
export const roomFor = ({ settings }: ChatRequest) =>
  Math.floor((settings.historyTokens * BYTES_PER_TOKEN) / 3);

/** Cuts text to a length, never inside a character. */
export const cut = (text: string, max: number) => text.slice(0, max).replace(/[\uD800-\uDBFF]$/, "");

export function shorten(text: string, max: number): string {
  return text.length > max
    ? `${cut(text, max)}\n[${text.length - max} more characters were left out.]`
    : text;
}

/** Someone else's text as an element of a user's message, which it cannot end early. */
export function enclose(tag: string, text: string, attributes = ""): string {
  return `<${tag}${attributes}>${text.replace(new RegExp(`</(?=${tag}\\s*>)`, "gi"), "<\\/")}</${tag}>`;
}

function filesOf(memo: Memo): string[] {
  if (memo.role === "calls") return memo.calls.flatMap(({ files = [] }) => files);
  return memo.role === "user" ? memo.files : [];
}

function tokensOf(memo: Memo): number {
  const texts =
    memo.role === "calls" ? memo.calls.flatMap((call) => [call.arguments, call.output ?? ""]) : [memo.text];
  if ("carried" in memo && memo.carried) texts.push(JSON.stringify(memo.carried.parts));
  const bytes = texts.reduce((sum, text) => sum + Buffer.byteLength(text) + 16, 0);
  return bytes / BYTES_PER_TOKEN + filesOf(memo).length * TOKENS_PER_FILE;
}

/** The end of a thread, oldest first: enough to fill the budget, and back to a user's message at least. */
export async function loadHistory(chat: ChatRequest, threadId: string): Promise<Row[]> {
  const rows: Row[] = [];
  let tokens = 0;
  for (;;) {
    const batch = await memosBefore(chat, threadId, rows.at(-1)?.position ?? MAX_POSITION, BATCH);
    rows.push(...batch);
    for (const { memo } of batch) tokens += memo ? tokensOf(memo) : 0;
    const enough = tokens > chat.settings.historyTokens && rows.some(({ memo }) => memo?.role === "user");
    if (enough || batch.length < BATCH) return rows.reverse();
  }
}

const sum = (memos: Memo[]) => memos.reduce((tokens, memo) => tokens + tokensOf(memo), 0);
export const memosOf = (rows: Row[]) => rows.flatMap(({ memo }) => memo ?? []);

/** The rows that the model is given. */
export function windowOf(rows: Row[]): Row[] {
  const opened = rows.findLastIndex(({ memo }) => memo?.role === "user" && memo.opens);
  return rows.slice(opened < 0 ? rows.findIndex(({ memo }) => memo?.role === "user") : opened);
}

/**
 * Once a history is too long, marks the message that it opens with from now on, and returns that row to be stored.
 * It cuts deep and so seldom: a prompt whose start moved with every message could never be cached.
 */
export function openingRow({ settings: { historyTokens } }: ChatRequest, rows: Row[]): Row | undefined {
  const window = windowOf(rows);
  if (sum(memosOf(window)) <= historyTokens) return undefined;
  let opening: Row | undefined;
  let tokens = 0;
  for (const row of window.toReversed()) {
    tokens += row.memo ? tokensOf(row.memo) : 0;
    if (opening && tokens > historyTokens * AFTER_A_CUT) break;
    if (row.memo?.role === "user") opening = row;
  }
  if (opening?.memo?.role !== "user" || opening.memo.opens) return undefined;
  opening.memo.opens = true;
  return opening;
}

/** If one exchange alone is too long, its older results go. */
function trim(memos: Memo[], budget: number): Memo[] {
  let kept = sum(memos);
  const newest = memos.findLast(({ role }) => role === "calls");
  return memos.map((memo) => {
    if (kept <= budget || memo.role !== "calls") return memo;
    const calls = memo.calls.map((call) => {
      const saved = (Buffer.byteLength(call.output ?? "") - LEFT_OUT.length) / BYTES_PER_TOKEN;
      if (kept <= budget || saved <= 0 || (memo === newest && call === memo.calls.at(-1))) return call;
      kept -= saved;
      return { ...call, output: LEFT_OUT };
    });
    return { ...memo, calls };
  });
}

/** The model cannot reach this server's links, so it gets the newest files themselves. */
async function loadFiles({ runtime: { database }, caller }: ChatRequest, memos: Memo[]) {
  const ids = [...new Set(memos.flatMap(filesOf).reverse())].slice(0, MAX_FILES);
  const rows = await findFiles(database, ids, caller.id);
  const files = new Map<string, ModelFile>();
  let total = 0;
  for (const { id, name, type, size } of ids.flatMap((id) => rows.filter((row) => row.id === id))) {
    total += size;
    if (total > MAX_FILES_BYTES) break;
    const dataUrl = `data:${type};base64,${(await readBytes(database, id)).toString("base64")}`;
    files.set(id, { name, isImage: type.startsWith("image/"), dataUrl });
  }
  return files;
}

export function outcomeOf({ output, started }: Call): string {
  return (
    output ?? (started ? "This was interrupted, and may or may not have taken effect." : "This was not run.")
  );
}

/** The conversation as the model gets it. Neighbours of one role are joined, since some chat templates insist on turns. */
export async function toMessages(chat: ChatRequest, rows: Row[], withFiles: boolean): Promise<Message[]> {
  const memos = trim(memosOf(windowOf(rows)), chat.settings.historyTokens);
  const loaded = withFiles ? await loadFiles(chat, memos) : undefined;
  const messages: Message[] = [];
  function fromUser(text: string, files: ModelFile[]) {
    const last = messages.at(-1);
    if (last?.role !== "user") return void messages.push({ role: "user", text, files });
    last.text += `\n\n${text}`;
    last.files.push(...files);
  }
  function fromAssistant(text: string, calls: ModelCall[], carried: Carried | undefined) {
    const last = messages.at(-1);
    if (last?.role !== "assistant") return void messages.push({ role: "assistant", text, calls, carried });
    Object.assign(last, { text: [last.text, text].filter(Boolean).join("\n\n"), calls, carried });
  }
  let today: string | undefined;
  for (const memo of memos) {
    const files = filesOf(memo).flatMap((id) => loaded?.get(id) ?? []);
    // A file that is attached again is still sent once.
    for (const id of filesOf(memo)) loaded?.delete(id);
    if (memo.role === "user" && memo.today && memo.today !== today) {
      today = memo.today;
      fromUser(`<note>${today}</note>`, []);
    }
    if (memo.role === "user") fromUser(memo.text, files);
    else if (memo.role === "note") fromUser(enclose("note", memo.text), []);
    else if (memo.role === "assistant") fromAssistant(memo.text, [], memo.carried);
    else {
      fromAssistant(
        "",
        memo.calls.map(({ id, name, arguments: args }) => ({ id, name, arguments: args })),
        memo.carried,
      );
      for (const call of memo.calls) messages.push({ role: "tool", callId: call.id, text: outcomeOf(call) });
      // Chat Completions takes pictures only from the user.
      if (files.length) fromUser("<note>These are the pictures or PDFs from the tools above.</note>", files);
    }
  }
  return messages;
}
