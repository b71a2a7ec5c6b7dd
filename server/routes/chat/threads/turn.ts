import type { ItemBody, ItemUpdate, ThreadEvent, ThreadItem } from "../../../browser/chat/protocol.ts";
import { HttpError, Refusal } from "../../../http/http-error.ts";
import { newId } from "../../../kit/ids.ts";
import { outageMessage } from "../../../storage/database.ts";
import { recordFault } from "../budget.ts";
import { ModelError } from "../model/faults.ts";
import type { ChatRequest } from "../request.ts";
import { refusal, reportFault, tell } from "../wording.ts";
import { loadHistory, type Memo } from "./history.ts";
import { insertRow, type Row, updateRow } from "./items.ts";
import { describeThread, leaseThread, releaseThread, type ThreadRow } from "./threads.ts";

/** A thread is locked once it has this many rows, hidden ones included. */
const MAX_ROWS = 5000;

export type Emit = (event: ThreadEvent) => void;
export type Turn = ReturnType<typeof createTurn>;

/** An item that has been announced and has its place, but is not stored yet. */
export interface Draft {
  update(update: ItemUpdate): void;
  /** Stores it. With `quietly`, no event follows: the protocol sends none for what a failure left open. */
  finish(body: ItemBody, options?: { memo?: Memo; quietly?: boolean }): void;
  discard(): void;
}

export function newItem(threadId: string, body: ItemBody): ThreadItem {
  return { id: newId("msg"), thread_id: threadId, created_at: new Date().toISOString(), ...body };
}

/** One reply's lease on a thread. Events go out in order, and one that says an item is done only once it is stored. */
function createTurn(chat: ChatRequest, thread: ThreadRow, history: Row[], emit: Emit, stop: AbortController) {
  let position = (history.at(-1)?.position ?? 0) + 1;
  let queue: Promise<unknown> = Promise.resolve();
  let queued = 0;
  let broken: { error: unknown } | undefined;

  function enqueue(work: () => unknown) {
    queued++;
    queue = queue
      .then(() => broken || work())
      .catch((error) => {
        broken = { error };
        stop.abort(error);
      })
      .finally(() => queued--);
  }
  const send: Emit = (event) => (queued ? enqueue(() => emit(event)) : emit(event));

  function store(row: Row, quietly = false) {
    history.splice(history.findLastIndex((other) => other.position < row.position) + 1, 0, row);
    enqueue(() => insertRow(chat, thread.id, row));
    if (row.item && !quietly) send({ type: "thread.item.done", item: row.item });
    return row;
  }

  return {
    chat,
    thread,
    /** The end of the thread, oldest first, with all that this turn has added. */
    history,
    signal: stop.signal,
    /** What its tokens are recorded under. */
    purpose: { id: thread.reply_id, threadId: thread.id },
    send,
    /** Runs after the writes before it, and ahead of the events after it. */
    enqueue,

    /** Resolves once all has been stored and sent. */
    async settled(): Promise<void> {
      while (queued) await queue;
      if (broken) throw broken.error;
    },

    add(body: ItemBody, rest: Pick<Row, "memo" | "toolCall"> = {}): Row {
      const item = newItem(thread.id, body);
      return store({ id: item.id, position: position++, item, ...rest });
    },

    remember: (memo: Memo): Row => store({ id: newId("memo"), position: position++, memo }),

    /** Stores a change to a row. Clients hear of a changed item, unless it is done `quietly`. */
    change(id: string, changes: Pick<Row, "item" | "memo">, quietly = false): void {
      enqueue(() => updateRow(chat, thread.id, id, changes));
      if (changes.item && !quietly) send({ type: "thread.item.replaced", item: changes.item });
    },

    open(body: ItemBody): Draft {
      const item = newItem(thread.id, body);
      const place = { id: item.id, position: position++ };
      send({ type: "thread.item.added", item });
      return {
        update: (update) => send({ type: "thread.item.updated", item_id: item.id, update }),
        finish: (final, { memo, quietly } = {}) =>
          void store({ ...place, item: { ...item, ...final }, memo }, quietly),
        discard: () => send({ type: "thread.item.removed", item_id: item.id }),
      };
    },

    isFull: () => position > MAX_ROWS,
  };
}

/** Does the work of one turn on a leased thread, within the time limit, and lets go of it whatever happens. */
export async function runTurn(
  chat: ChatRequest,
  thread: ThreadRow,
  history: Row[],
  emit: Emit,
  work: (turn: Turn) => Promise<void>,
) {
  const stop = new AbortController();
  const turn = createTurn(chat, thread, history, emit, stop);
  const hangUp = () => stop.abort();
  if (chat.hungUp.aborted) hangUp();
  chat.hungUp.addEventListener("abort", hangUp);
  const late = () => refusal(chat, 504, "@chat.tookTooLong", { seconds: chat.settings.timeoutMs / 1000 });
  const deadline = setTimeout(() => stop.abort(late()), chat.settings.timeoutMs);
  const stopRenewing = chat.keepLease(thread, () => stop.abort(refusal(chat, 409, "@chat.changedElsewhere")));

  try {
    await work(turn).finally(turn.settled);
  } catch (error) {
    const cause = stop.signal.aborted ? stop.signal.reason : error;
    if (cause instanceof ModelError) await recordFault(chat, thread.reply_id, cause.message);
    if (!chat.hungUp.aborted) emit(errorEvent(chat, cause));
  } finally {
    clearTimeout(deadline);
    stopRenewing();
    const locked = Number(turn.isFull());
    await letGo(chat, thread, locked);
    if (locked) emit({ type: "thread.updated", thread: describeThread(chat, { ...thread, locked }) });
  }
}

/**
 * Takes an existing thread for a turn. `prepare` may still refuse the request, and returns the work to do.
 * Nothing is emitted until it has. It runs inside `inOneCommit`, so it may do nothing but query.
 */
export async function takeTurn(
  chat: ChatRequest,
  threadId: string,
  emit: Emit,
  prepare: (history: Row[]) => Promise<(turn: Turn) => Promise<void>>,
): Promise<void> {
  const [thread, { history, work }] = await leaseThread(chat, threadId, async () => {
    const history = await loadHistory(chat, threadId);
    return { history, work: await prepare(history) };
  });
  await runTurn(chat, thread, history, emit, work);
}

/** If this fails, the lease lapses by itself. */
async function letGo(chat: ChatRequest, thread: ThreadRow, locked: number) {
  await releaseThread(chat, thread, locked).catch((error) =>
    chat.log.warn({ err: error }, "thread not released"),
  );
}

export const STREAM_OPTIONS: ThreadEvent = { type: "stream_options", stream_options: { allow_cancel: true } };

/** What a turn stores refers to nothing but its thread and that thread's items. */
const lostItsThread = (error: unknown) =>
  Object(error).code === "23503" || String(error).includes("FOREIGN KEY constraint failed");

function errorEvent(chat: ChatRequest, error: unknown): ThreadEvent {
  const { log, requestId, caller } = chat;
  const forOwner = (cause: string) => (caller.user?.isOwner ? cause : tell(chat, "@chat.failed"));
  const custom = (message: string, allow_retry = true): ThreadEvent => ({
    type: "error",
    code: "custom",
    message,
    allow_retry,
  });
  if (error instanceof HttpError)
    return custom(error instanceof Refusal ? error.message : forOwner(error.message), error.status >= 500);
  if (error instanceof ModelError) return custom(reportFault(chat, error));
  if (lostItsThread(error)) return custom(tell(chat, "@chat.changedElsewhere"), false);
  log.error({ err: error }, "reply failed");
  return custom(
    forOwner(
      outageMessage(error) ??
        `The reply failed. Try again; the server's log has the cause under ${requestId}.`,
    ),
  );
}
