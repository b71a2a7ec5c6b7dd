import type { ItemBody, Mentions, UserContent } from "../../../browser/chat/protocol.ts";
import { HttpError } from "../../../http/http-error.ts";
import { sourcesFor } from "../../../kit/source.ts";
import { appContext } from "../../../runtime/runtime.ts";
import { attachedFiles, describeAttachment, isText, readText } from "../files/attachments.ts";
import type { ChatRequest } from "../request.ts";
import { MAX_QUOTE, type MessageInput } from "../schemas.ts";
import { cut, enclose, type Memo, roomFor, shorten } from "../threads/history.ts";
import { lookUp } from "../tools/citations.ts";
import { modesFor } from "../tools/toolbox.ts";
import { label, refusal, tell } from "../wording.ts";

const MENTIONS_PER_SOURCE = 5;

export async function searchMentions(
  { runtime, caller, log }: ChatRequest,
  query: string,
): Promise<Mentions> {
  const context = appContext(runtime, caller.user, log);
  const groups = sourcesFor(runtime.catalog.sources, context).map(async (source) => {
    const found = await source.search(query, context, MENTIONS_PER_SOURCE);
    return found.map(({ id, title, preview }) => ({
      id,
      title,
      group: label({ runtime }, source.label),
      icon: source.icon,
      preview,
    }));
  });
  return { results: (await Promise.all(groups)).flat() };
}

export type UserMessage = Awaited<ReturnType<typeof readMessage>>;

/** Checks a message and looks up all that it refers to, with the caller's rights. Nothing is stored yet. */
export async function readMessage(chat: ChatRequest, threadId: string, input: MessageInput) {
  const mode = input.inference_options.tool_choice?.id;
  if (mode && !modesFor(chat).some(({ id }) => id === mode)) {
    throw new HttpError(400, `There is no mode ${JSON.stringify(mode)}. Choose another, or none.`);
  }
  // The sweep makes room for visitors, so that one of them cannot silence the rest.
  await chat.runtime.quota.reserve(chat.caller.id, JSON.stringify(input).length, {
    anyway: !chat.caller.user,
  });
  const notices: string[] = [];
  const sources: { tag: string; id: string; name: string; text: string }[] = [];

  const content: UserContent[] = [];
  for (const part of input.content) {
    const found = part.type === "input_tag" ? await lookUp(chat, part.id) : undefined;
    if (part.type === "input_text") content.push(part);
    else if (!found) throw refusal(chat, 404, "@chat.mentionGone", { name: `@${part.text}` });
    else {
      // The title too is the server's word, and not the client's.
      const { id, title, text, url, preview } = found.fetched;
      content.push({
        type: "input_tag",
        id,
        text: title,
        group: label(chat, found.source.label),
        interactive: true,
        data: { url, preview },
      });
      if (!sources.some((other) => other.id === id)) sources.push({ tag: "mention", id, name: title, text });
    }
  }
  const words = content.map(({ type, text }) => (type === "input_tag" ? `@${text}` : text)).join("");

  const files = await attachedFiles(chat, input.attachments, threadId);
  for (const file of files) {
    const read = isText(file) ? await readText(chat, file) : { text: "", notices: [] };
    notices.push(...read.notices);
    sources.push({ tag: "file", id: file.id, name: file.name, text: read.text });
  }

  const quote = input.quoted_text ? cut(input.quoted_text, MAX_QUOTE) : undefined;
  if (quote && quote !== input.quoted_text) notices.push(tell(chat, "@chat.quoteCut", { limit: MAX_QUOTE }));
  if (!words.trim() && !files.length && !quote) throw refusal(chat, 400, "@chat.empty");

  const room = Math.floor(roomFor(chat) / Math.max(1, sources.filter(({ text }) => text).length));
  const context = sources.map(({ tag, id, name, text }) => {
    if (text.length > room) notices.push(tell(chat, "@chat.partlyRead", { limit: room, name }));
    return enclose(tag, shorten(text, room), ` id="${id}" name=${JSON.stringify(name)}`);
  });
  const { source, timezone } = chat.metadata;
  const told = [
    source && enclose("note", `The user is on the page ${source}`),
    quote && enclose("quote", quote),
    ...context,
    words,
  ];

  const body: ItemBody = {
    type: "user_message",
    content,
    attachments: await Promise.all(files.map((file) => describeAttachment(chat, file))),
    quoted_text: quote,
    inference_options: mode ? { tool_choice: { id: mode } } : {},
  };
  const shown = files.filter((file) => !isText(file)).map(({ id }) => id);
  const text = told.filter(Boolean).join("\n\n");
  const memo = { role: "user", text, files: shown, mode, today: today(timezone) } satisfies Memo;
  return {
    body,
    memo,
    notices,
    fileIds: files.map(({ id }) => id),
    gist: words.trim() || quote || files[0]?.name || "",
  };
}

function today(timeZone: string | undefined): string {
  if (!timeZone) return `Today is ${new Date().toUTCString().slice(0, 16)} (UTC).`;
  try {
    return `Today is ${new Date().toLocaleDateString("en-GB", { dateStyle: "full", timeZone })} (${timeZone}).`;
  } catch {
    return today(undefined);
  }
}
