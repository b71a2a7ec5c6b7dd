import { HttpError } from "../../../http/http-error.ts";
import { newId } from "../../../kit/ids.ts";
import { keepWithThread } from "../../../storage/files.ts";
import { inOneCommit } from "../budget.ts";
import type { ChatRequest } from "../request.ts";
import type { MessageInput, Params } from "../schemas.ts";
import { loadHistory, outcomeOf, shorten } from "../threads/history.ts";
import { deleteAfter, findRow, type Row } from "../threads/items.ts";
import { asTitle, createThread, describeThread } from "../threads/threads.ts";
import { type Emit, newItem, runTurn, STREAM_OPTIONS, type Turn, takeTurn } from "../threads/turn.ts";
import { reply } from "./agent.ts";
import { admitReply } from "./ask.ts";
import { readMessage, type UserMessage } from "./message.ts";
import { dismissWaiting } from "./resume.ts";
import { MAX_TITLE, makeTitle } from "./titles.ts";

async function beginReply(turn: Turn, { notices, fileIds }: UserMessage) {
  turn.send(STREAM_OPTIONS);
  for (const message of notices) turn.send({ type: "notice", level: "info", message });
  await keepWithThread(turn.chat.runtime.database, fileIds, turn.thread.id);
}

export async function startThread(chat: ChatRequest, input: MessageInput, emit: Emit): Promise<void> {
  const id = newId("thr");
  const message = await readMessage(chat, id, input);
  const item = newItem(id, message.body);
  const first: Row = { id: item.id, position: 1, item, memo: message.memo };
  const thread = await inOneCommit(chat, async () => {
    const created = await createThread(chat, id, asTitle(message.gist, MAX_TITLE), first);
    await admitReply(chat, [], message.memo);
    return created;
  });
  await runTurn(chat, thread, [first], emit, async (turn) => {
    turn.send({ type: "thread.created", thread: describeThread(chat, thread) });
    turn.send({ type: "thread.item.done", item });
    await beginReply(turn, message);
    // Only once the answer has begun, since a local server works on one request at a time.
    let titled = chat.textOnly;
    const onOutput = () => {
      if (!titled) chat.finishBeforeClose(makeTitle(turn, message.gist));
      titled = true;
    };
    await reply(turn, { onOutput });
  });
}

export async function continueThread(
  chat: ChatRequest,
  threadId: string,
  input: MessageInput,
  emit: Emit,
): Promise<void> {
  // Ahead of the turn's commit, since looking up a mention runs an app's code.
  const message = await readMessage(chat, threadId, input);
  return takeTurn(chat, threadId, emit, async (history) => {
    await admitReply(chat, history, message.memo);
    return async (turn) => {
      turn.add(message.body, { memo: message.memo });
      await beginReply(turn, message);
      await dismissWaiting(turn);
      await reply(turn);
    };
  });
}

export function retry(
  chat: ChatRequest,
  { thread_id, item_id }: Params<"threads.retry_after_item">,
  emit: Emit,
): Promise<void> {
  return takeTurn(chat, thread_id, emit, async (history) => {
    const row = await findRow(chat, thread_id, item_id);
    if (row?.item?.type !== "user_message")
      throw new HttpError(400, "item_id must name a message of the user's in this conversation.");
    const changes = changesIn(await deleteAfter(chat, thread_id, row.position));
    history.splice(0, history.length, ...(await loadHistory(chat, thread_id)));
    await admitReply(chat, history);
    return async (turn) => {
      turn.send(STREAM_OPTIONS);
      for (const text of changes) turn.remember({ role: "note", text, lasting: true });
      await reply(turn);
    };
  });
}

/** A retry takes back the reply but not what its tools did, which the model must not do twice. */
function changesIn(rows: Row[]): string[] {
  const changes = rows.flatMap(({ memo }) => {
    if (memo?.role === "note") return memo.lasting ? memo.text : [];
    const writes = memo?.role === "calls" ? memo.calls.filter(({ started }) => started === "write") : [];
    return writes.map(
      (call) =>
        `An earlier attempt already called ${call.name} with ${shorten(call.arguments, 1000)}. Its result: ${shorten(outcomeOf(call), 1000)}`,
    );
  });
  return changes.slice(-20);
}
