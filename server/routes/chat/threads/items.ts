import { sql } from "kysely";
import type { Json, Page, ThreadItem } from "../../../browser/chat/protocol.ts";
import { HttpError } from "../../../http/http-error.ts";
import type { ToolResult } from "../../../runtime/result.ts";
import type { ChatTables } from "../../../storage/chat-schema.ts";
import type { ChatRequest } from "../request.ts";
import type { Paging } from "../schemas.ts";
import type { Memo } from "./history.ts";

// Nothing here checks whose thread it is: get the id from `ownThread` or `leaseThread`.

/** A place in a thread. Clients are sent its `item` and the model its `memo`; nothing else ever leaves. */
export interface Row {
  id: string;
  position: number;
  item?: ThreadItem;
  memo?: Memo;
  toolCall?: { name: string; input: Json; result: ToolResult; state?: unknown };
}

type Stored = ChatTables["inlay_items"];

const MAX_PAGE = 100;

const db = ({ runtime }: ChatRequest) => runtime.database.tables<ChatTables>();
const select = (chat: ChatRequest, threadId: string) =>
  db(chat).selectFrom("inlay_items").where("thread_id", "=", threadId);
const update = (chat: ChatRequest, threadId: string) =>
  db(chat).updateTable("inlay_items").where("thread_id", "=", threadId);
const write = (value: object | undefined) => (value ? JSON.stringify(value) : null);
const read = (json: string | null | undefined) => (json ? JSON.parse(json) : undefined);

function itemRow(thread_id: string, { id, position, item, memo, toolCall }: Row): Stored {
  const json = { item: write(item), memo: write(memo), tool_call: write(toolCall) };
  return { thread_id, id, position, ...json, feedback: null, action: "", action_until: 0 };
}

function parseRow({
  id,
  position,
  item,
  memo,
  tool_call,
}: Pick<Stored, "id" | "position"> & Partial<Stored>): Row {
  return { id, position, item: read(item), memo: read(memo), toolCall: read(tool_call) };
}

export const pageSize = (limit: Paging["limit"]) => Math.min(limit ?? 20, MAX_PAGE);

/** `rows` holds one more than the page if there are more. */
export function pageOf<Each extends { id: string }>(rows: Each[], size: number): Page<Each> {
  const data = rows.slice(0, size);
  return rows.length > size ? { data, has_more: true, after: data.at(-1)?.id } : { data, has_more: false };
}

export function insertRow(chat: ChatRequest, threadId: string, row: Row) {
  return db(chat).insertInto("inlay_items").values(itemRow(threadId, row)).execute();
}

export function updateRow(
  chat: ChatRequest,
  threadId: string,
  id: string,
  { item, memo, toolCall }: Partial<Row>,
) {
  const changes = {
    item: write(item) ?? undefined,
    memo: write(memo) ?? undefined,
    tool_call: write(toolCall) ?? undefined,
  };
  return update(chat, threadId).set(changes).where("id", "=", id).execute();
}

/** A row that clients can see. */
export async function findRow(chat: ChatRequest, threadId: string, id: string): Promise<Row | undefined> {
  const stored = await select(chat, threadId).selectAll().where("id", "=", id).executeTakeFirst();
  return stored?.item ? parseRow(stored) : undefined;
}

/** Hidden rows are left out before paging, so that every page but the last is full. */
export async function listItems(chat: ChatRequest, threadId: string, { limit, order, after }: Paging) {
  let query = select(chat, threadId).select("item").where("item", "is not", null);
  if (after) {
    const from = await findRow(chat, threadId, after);
    if (!from)
      throw new HttpError(400, '"after" names no item of this conversation. List it from the start.');
    query = query.where("position", order === "asc" ? ">" : "<", from.position);
  }
  const rows = await query
    .orderBy("position", order)
    .limit(pageSize(limit) + 1)
    .execute();
  return pageOf<ThreadItem>(
    rows.map(({ item }) => read(item)),
    pageSize(limit),
  );
}

/** The rows before a position, newest first, with their memos alone. */
export async function memosBefore(chat: ChatRequest, threadId: string, position: number, count: number) {
  const query = select(chat, threadId).select(["id", "position", "memo"]).where("position", "<", position);
  return (await query.orderBy("position", "desc").limit(count).execute()).map(parseRow);
}

/** The first memos that hold any of these texts, in order. */
export async function memosHolding(chat: ChatRequest, threadId: string, texts: string[]): Promise<Memo[]> {
  const find = sql.raw(chat.runtime.database.dialect === "sqlite" ? "instr" : "strpos");
  const query = select(chat, threadId)
    .select("memo")
    .where((is) => is.or(texts.map((text) => is(sql`${find}(memo, ${text})`, ">", 0))));
  return (await query.orderBy("position").limit(200).execute()).map(({ memo }) => read(memo));
}

/** Returns the deleted rows in order, with their memos alone. */
export async function deleteAfter(chat: ChatRequest, threadId: string, position: number): Promise<Row[]> {
  const query = db(chat)
    .deleteFrom("inlay_items")
    .where("thread_id", "=", threadId)
    .where("position", ">", position);
  const rows = await query.returning(["id", "position", "memo"]).execute();
  return rows.map(parseRow).sort((a, b) => a.position - b.position);
}

export async function saveFeedback(chat: ChatRequest, threadId: string, ids: string[], feedback: string) {
  const query = update(chat, threadId).set({ feedback }).where("id", "in", ids).where("item", "is not", null);
  return (await query.executeTakeFirstOrThrow()).numUpdatedRows > 0;
}

/** Notes an action on a card until a given time. False if the same one is noted already. */
export async function claimAction(
  chat: ChatRequest,
  threadId: string,
  id: string,
  action: string,
  until: number,
) {
  const { numUpdatedRows } = await update(chat, threadId)
    .set({ action, action_until: until })
    .where("id", "=", id)
    .where((is) => is.or([is("action", "<>", action), is("action_until", "<=", Date.now())]))
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

export function releaseAction(chat: ChatRequest, threadId: string, id: string, action: string, at: number) {
  return update(chat, threadId)
    .set({ action_until: at })
    .where("id", "=", id)
    .where("action", "=", action)
    .execute();
}
