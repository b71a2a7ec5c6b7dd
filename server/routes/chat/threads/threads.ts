import { setTimeout as sleep } from "node:timers/promises";
import type { ExpressionBuilder } from "kysely";
import type { Page, Thread } from "../../../browser/chat/protocol.ts";
import { newId } from "../../../kit/ids.ts";
import type { ChatTables } from "../../../storage/chat-schema.ts";
import { inOneCommit } from "../budget.ts";
import type { ChatRequest } from "../request.ts";
import type { Paging } from "../schemas.ts";
import { refusal, tell } from "../wording.ts";
import { insertRow, pageOf, pageSize, type Row } from "./items.ts";
import { LEASE_MS } from "./thread-lease.ts";

export type ThreadRow = ChatTables["inlay_threads"];

/** A reply that was stopped a moment ago is still saving what it had. */
const PATIENCE_MS = 1500;
export const VISITOR_THREAD_MS = 30 * 24 * 60 * 60 * 1000;

const db = ({ runtime }: ChatRequest) => runtime.database.tables<ChatTables>();
/** An expired thread is gone for its visitor, whenever the sweep comes to delete it. */
const isOwn =
  ({ caller }: ChatRequest) =>
  (is: ExpressionBuilder<ChatTables, "inlay_threads">) =>
    is("user_id", "=", caller.id).and(is("expires_at", "is", null).or("expires_at", ">", Date.now()));
const select = (chat: ChatRequest) => db(chat).selectFrom("inlay_threads").selectAll().where(isOwn(chat));
const update = (chat: ChatRequest, id: string) =>
  db(chat).updateTable("inlay_threads").where("id", "=", id).where(isOwn(chat));

/** One line that both databases can store. */
export function asTitle(text: string, max = 200): string {
  const letters = [
    ...text
      .slice(0, 2000)
      .replace(/[\s\p{Cc}\p{Surrogate}]+/gu, " ")
      .trim(),
  ];
  return letters.length > max ? `${letters.slice(0, max - 1).join("")}…` : letters.join("");
}

export function describeThread(chat: ChatRequest, { id, title, created_at, locked }: ThreadRow): Thread {
  return {
    id,
    title,
    created_at: new Date(created_at).toISOString(),
    status: locked ? { type: "locked", reason: tell(chat, "@chat.threadFull") } : { type: "active" },
    metadata: {},
    items: { data: [], has_more: false },
  };
}

/** The caller's thread. Someone else's gets the same answer as one that never existed. */
export async function ownThread(chat: ChatRequest, id: string): Promise<ThreadRow> {
  const thread = await select(chat).where("id", "=", id).executeTakeFirst();
  if (!thread) throw refusal(chat, 404, "@chat.threadGone");
  return thread;
}

export async function activeThread(chat: ChatRequest, id: string): Promise<ThreadRow> {
  const thread = await ownThread(chat, id);
  if (thread.locked) throw refusal(chat, 423, "@chat.threadFull");
  return thread;
}

/** Stores a thread with its first row, already leased to the reply. Call it inside `inOneCommit`. */
export async function createThread(
  chat: ChatRequest,
  id: string,
  title: string,
  first: Row,
): Promise<ThreadRow> {
  const now = Date.now();
  const thread = {
    id,
    user_id: chat.caller.id,
    title,
    locked: 0,
    created_at: now,
    expires_at: chat.caller.user ? null : now + VISITOR_THREAD_MS,
    reply_id: newId("reply"),
    reply_until: now + LEASE_MS,
  };
  await db(chat).insertInto("inlay_threads").values(thread).execute();
  await insertRow(chat, id, first);
  return thread;
}

/** Takes the thread for one reply, against every instance. If `alongside` fails, in the same commit, it is not taken. */
export async function leaseThread<Value>(
  chat: ChatRequest,
  id: string,
  alongside: () => Promise<Value>,
): Promise<[ThreadRow, Value]> {
  async function attempt(): Promise<[ThreadRow, Value] | undefined> {
    const now = Date.now();
    const thread = await update(chat, id)
      .set({
        reply_id: newId("reply"),
        reply_until: now + LEASE_MS,
        expires_at: chat.caller.user ? null : now + VISITOR_THREAD_MS,
      })
      .where("reply_until", "<=", now)
      .where("locked", "=", 0)
      .returningAll()
      .executeTakeFirst();
    return thread && [thread, await alongside()];
  }

  const giveUpAt = performance.now() + PATIENCE_MS;
  for (;;) {
    const leased = await inOneCommit(chat, attempt);
    if (leased) return leased;
    await activeThread(chat, id);
    if (performance.now() > giveUpAt) throw refusal(chat, 409, "@chat.stillAnswering");
    await sleep(50);
  }
}

/** Forgetting the reply's id keeps a renewal that is under way from bringing its lease back. */
export function releaseThread(chat: ChatRequest, { id, reply_id }: ThreadRow, locked: number) {
  return update(chat, id)
    .set({ reply_id: "", reply_until: 0, locked })
    .where("reply_id", "=", reply_id)
    .execute();
}

/** Given `from`, only if that is still the title. */
export function renameThread(chat: ChatRequest, id: string, title: string, from?: string) {
  const query = update(chat, id).set({ title: asTitle(title) });
  return (from === undefined ? query : query.where("title", "=", from)).returningAll().executeTakeFirst();
}

export async function deleteThread(chat: ChatRequest, id: string): Promise<void> {
  await ownThread(chat, id);
  await db(chat).deleteFrom("inlay_threads").where("id", "=", id).execute();
}

export async function listThreads(chat: ChatRequest, { limit, order, after }: Paging): Promise<Page<Thread>> {
  let query = select(chat);
  if (after) query = query.where("id", order === "asc" ? ">" : "<", after);
  const rows = await query
    .orderBy("id", order)
    .limit(pageSize(limit) + 1)
    .execute();
  return pageOf(
    rows.map((row) => describeThread(chat, row)),
    pageSize(limit),
  );
}
