import { setTimeout as sleep } from "node:timers/promises";
import { payDeposit } from "../budget.ts";
import { ModelError } from "../model/faults.ts";
import { estimateInput, streamWithinBudget } from "../model/metered.ts";
import type { Message, ModelEvent } from "../model/prompt.ts";
import type { ChatRequest } from "../request.ts";
import { type Memo, memosOf, openingRow, toMessages, windowOf } from "../threads/history.ts";
import type { Row } from "../threads/items.ts";
import type { Turn } from "../threads/turn.ts";
import { openToolbox, type Toolbox } from "../tools/toolbox.ts";
import { charge } from "../visitor-limits.ts";
import { tell } from "../wording.ts";

const RETRY_MS = 500;

/** Counts a reply to this history and the new message, if any, or refuses it. Call it inside `inOneCommit`. */
export async function admitReply(chat: ChatRequest, history: Row[], message?: Memo): Promise<void> {
  const memos = [...memosOf(windowOf(history)), ...(message ? [message] : [])];
  const { instructions, definitions: tools } = openToolbox(
    chat,
    memos.findLast((memo) => memo.role === "user")?.mode,
  );
  const input = estimateInput({
    instructions,
    tools,
    messages: [{ role: "user", text: JSON.stringify(memos), files: [] }],
  });
  await payDeposit(chat, input + chat.settings.outputTokens);
  await charge(chat, "use");
}

/** Asks the model, and once more if it failed before saying anything and another try may go better. */
export async function* ask(
  turn: Turn,
  { model, instructions, definitions: tools }: Toolbox,
  mustAnswer: boolean,
): AsyncGenerator<ModelEvent> {
  const { chat, history, signal } = turn;
  const prompt = { model, instructions, tools, mustAnswer, maxOutput: chat.settings.outputTokens };
  const stream = (messages: Message[]) =>
    streamWithinBudget(chat, turn.purpose, { ...prompt, messages }, signal);
  const opening = openingRow(chat, history);
  if (opening) turn.change(opening.id, { memo: opening.memo });
  const messages = await toMessages(chat, history, true);
  let began = false;
  try {
    for await (const event of stream(messages)) {
      began = true;
      yield event;
    }
    return;
  } catch (error) {
    // Only a request that was turned down has a status.
    if (began || !(error instanceof ModelError) || !error.status) throw error;
    // A signature can stop being valid, as when the key has changed, and would fail every later turn.
    if (error.fault === "reasoning")
      return yield* stream(messages.map((each) => ({ ...each, carried: undefined })));
    const hasFiles = messages.some((message) => message.role === "user" && message.files.length);
    if (!hasFiles || !(/^(refused|context)$/.test(error.fault) || error.status === 500)) {
      if (!/^(busy|failed|unreachable)$/.test(error.fault)) throw error;
      await sleep(RETRY_MS, undefined, { signal });
      return yield* stream(messages);
    }
  }
  // So would a model without vision, or one damaged file.
  const blind = await toMessages(chat, history, false);
  const last = blind.findLast(({ role }) => role === "user");
  if (last) last.text += "\n\n<note>You cannot see the pictures or PDFs in this conversation.</note>";
  yield* stream(blind);
  turn.send({ type: "notice", level: "warning", message: tell(chat, "@chat.filesUnread") });
}
