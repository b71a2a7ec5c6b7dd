import type { Question as Input, ThreadItem } from "../../../browser/chat/protocol.ts";
import { choicesIn, type Field } from "../../../runtime/question-form.ts";
import type { Asking, Question, Responses } from "../../../runtime/questions.ts";
import type { ChatRequest } from "../request.ts";
import type { Call } from "../threads/history.ts";

// A tool's own question (`context.ask`), as ChatKit's structured input. Its answers are kept on the call.

/** Asked where a question has no fields, and so wants only a yes or a no. */
const AGREEMENT: Field = { type: "boolean" };

const fieldsOf = ({ form }: Question): [string, Field][] =>
  Object.keys(form.properties).length ? Object.entries(form.properties) : [["", AGREEMENT]];

const labelOf = (name: string) => name.replaceAll("_", " ").replace(/^./, (first) => first.toUpperCase());

/** Each value by its label. An answer is a label, so one that recurs is numbered. */
function optionsOf(chat: ChatRequest, field: Field): Map<string, unknown> {
  const { t } = chat.runtime.config.language;
  const options = new Map<string, unknown>();
  if (field.type === "boolean") return options.set(t("@chat.yes"), true).set(t("@chat.no"), false);
  for (const { title, const: value } of choicesIn(field)) {
    let label = title;
    for (let count = 2; options.has(label); count++) label = `${title} (${count})`;
    options.set(label, value);
  }
  return options;
}

/** What lets a call ask, unless the client can show no form. */
export function askingFor(chat: ChatRequest, call: Call): Asking | undefined {
  if (chat.textOnly) return undefined;
  return {
    responses: call.responses ?? {},
    onQuestion(question) {
      call.question = question;
    },
  };
}

export function inputsFor(chat: ChatRequest, question: Question): Input[] {
  const fields = fieldsOf(question);
  return fields.map(([name, field], index) => {
    const label = field.title ?? field.description ?? (fields.length > 1 ? labelOf(name) : "");
    const common = {
      id: `q${index + 1}`,
      question: [!index && question.message, label].filter(Boolean).join("\n"),
    };
    const options = [...optionsOf(chat, field).keys()].map((value) => ({ value }));
    return options.length
      ? { ...common, type: "multiple_choice", options, multiple: field.type === "array" }
      : { ...common, type: "freeform" };
  });
}

/** Moves a call's open question to its responses. False if the question was not the tool's own. */
export function recordResponse(chat: ChatRequest, call: Call, item: ThreadItem): boolean {
  const { question } = call;
  if (!question || item.type !== "structured_input") return false;
  const given = fieldsOf(question).flatMap(([name, field], index): [string, unknown][] => {
    const options = optionsOf(chat, field);
    const values = (item.inputs[index]?.answer?.values ?? []).map((label) => options.get(label) ?? label);
    return values.length ? [[name, field.type === "array" ? values : values[0]]] : [];
  });
  const { "": agreed, ...content } = Object.fromEntries(given);
  const hasFields = Object.keys(question.form.properties).length > 0;
  const accepted = item.status === "answered" && (hasFields || agreed === true);
  const response: Responses[string] = {
    action: accepted ? "accept" : "decline",
    content,
    digest: question.digest,
  };
  Object.assign(call, { question: undefined, responses: { ...call.responses, [question.id]: response } });
  return true;
}
