import type { Json, WidgetRoot } from "../../../browser/chat/protocol.ts";
import type { Tool } from "../../../kit/tool.ts";
import { appContext } from "../../../runtime/runtime.ts";
import type { ChatRequest } from "../request.ts";
import { shorten } from "../threads/history.ts";
import { lookUp } from "./citations.ts";
import { userFor } from "./toolbox.ts";

// No tool's name has a dot, so these cannot be mistaken for a card's own actions.
export const CONFIRM = "inlay.confirm";
export const DECLINE = "inlay.decline";

const MAX_VALUE = 2000;
const MAX_NAMED = 20;

interface Proposal {
  /** As the model wrote them. */
  args: Json;
  /** The same, as the tool will get them. */
  input: Json;
  /** It holds an address that the model made up, which the user must see whatever the tool says. */
  untrusted: boolean;
}

/** `dueDate` and `due_date` both read "due date". */
const inWords = (name: string) =>
  name.replaceAll("_", " ").replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** Every argument, with the title of whatever an id stands for, looked up as the user that the tool will run as. */
async function listArguments(chat: ChatRequest, tool: Tool, args: Json): Promise<string[]> {
  const { t } = chat.runtime.config.language;
  const user = userFor(chat, tool.name);
  let lookUps = MAX_NAMED * 2;
  const fields = (record: object) =>
    Promise.all(
      Object.entries(record).map(
        async ([name, value]) => `${inWords(name)}: ${shorten(await describe(value), MAX_VALUE)}`,
      ),
    );
  async function describe(value: unknown): Promise<string> {
    if (typeof value === "boolean") return t(value ? "@chat.yes" : "@chat.no");
    if (value === null || value === "") return "–";
    if (Array.isArray(value)) return (await Promise.all(value.map(describe))).join(", ") || "–";
    if (typeof value === "object") return `(${(await fields(value)).join(", ")})`;
    const text = String(value);
    const mayBeId = typeof value === "string" && text.length <= 200 && lookUps-- > 0;
    return (mayBeId && (await lookUp(chat, text, user))?.fetched.title) || text;
  }
  return fields(args);
}

/** The tool's own question. If that breaks, the arguments still say what would happen. */
async function wordsOf(chat: ChatRequest, { name, confirm }: Tool, input: Json) {
  try {
    const words = confirm && (await confirm(input, appContext(chat.runtime, userFor(chat, name), chat.log)));
    return typeof words === "string" ? shorten(words.trim(), MAX_VALUE) : "";
  } catch (error) {
    if (error instanceof Error && error.name === "ToolError") throw error;
    chat.log.error({ err: error, tool: name }, "a tool's confirm failed");
    return "";
  }
}

/** Asks before a risky call, in the tool's words or else by listing the arguments. */
export async function confirmationCard(
  chat: ChatRequest,
  tool: Tool,
  { args, input, untrusted }: Proposal,
): Promise<WidgetRoot> {
  const { t } = chat.runtime.config.language;
  const words = await wordsOf(chat, tool, input);
  const lines = words && !untrusted ? [] : await listArguments(chat, tool, args);
  const button = (label: string, type: string, look: Json) => ({
    type: "Button",
    label,
    ...look,
    onClickAction: { type },
  });
  return {
    type: "Card",
    children: [
      words
        ? { type: "Text", weight: "medium", value: words }
        : { type: "Title", size: "sm", value: t("@chat.confirmTool", { title: tool.title }) },
      ...lines.map((value) => ({ type: "Text", size: "sm", value })),
      {
        type: "Row",
        gap: 2,
        children: [
          button(t("@chat.confirm"), CONFIRM, { color: tool.effect === "destroy" ? "danger" : "primary" }),
          button(t("@chat.cancel"), DECLINE, { variant: "outline" }),
        ],
      },
    ],
  };
}

/** The same card with the answer in place of its buttons, so that it never looks pending (openai/chatkit-python#105). */
export function answeredCard({ runtime }: ChatRequest, card: WidgetRoot, confirmed: boolean): WidgetRoot {
  const badge = {
    type: "Badge",
    label: runtime.config.language.t(confirmed ? "@chat.confirmed" : "@chat.cancelled"),
    color: confirmed ? "success" : "secondary",
  };
  return { ...card, children: [...[card.children].flat().slice(0, -1), { type: "Row", children: [badge] }] };
}
