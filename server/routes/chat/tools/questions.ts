import * as z from "zod";
import { describeIssues } from "../../../base/issues.ts";
import type { ItemOf, Json, Question } from "../../../browser/chat/protocol.ts";
import { HttpError } from "../../../http/http-error.ts";
import { ToolError } from "../../../kit/tool.ts";
import { jsonSchema } from "../../../runtime/compile-tool.ts";
import { portableSchema } from "../../../runtime/portable-schema.ts";
import type { ModelTool } from "../model/prompt.ts";
import type { Params } from "../schemas.ts";

/** Of answers in the user's own words. What a question offers can all be chosen. */
const MAX_OWN = { answers: 20, characters: 2000 };

/** Optional. Models send null for that, which is taken but not listed. */
const orNull = <Field extends z.ZodType>(field: Field) =>
  z.union([field, z.null().meta({ deprecated: true })]).optional();

const Asked = z.object({
  questions: z
    .array(
      z.object({
        question: z.string().min(1).max(500),
        options: orNull(z.array(z.string().min(1).max(200)).max(10)).describe("Leave out for a free answer"),
        multiple: orNull(z.boolean()).describe("Several may be chosen"),
      }),
    )
    .min(1)
    .max(5),
});

const parameters = portableSchema(jsonSchema(Asked, "input"), { brief: true });

/** The tool behind ChatKit's structured input. */
export const ASK_USER: ModelTool = {
  name: "ask_user",
  description:
    "Use this only when you cannot go on until the user chooses among options or gives several details.",
  parameters,
};

export function toQuestions(args: Json): Question[] {
  const { data, error } = Asked.safeParse(args);
  if (!data)
    throw new ToolError(
      `Invalid arguments for ask_user: ${describeIssues(error)}. Correct them and call it again.`,
    );
  return data.questions.map(({ question, options, multiple }, index) => ({
    id: `q${index + 1}`,
    question,
    ...(options?.length
      ? { type: "multiple_choice", options: options.map((value) => ({ value })), multiple: multiple ?? false }
      : { type: "freeform" }),
  }));
}

/** The item with its answers, and those as the model gets them. A choice may be in the user's own words. */
export function answerQuestions(
  item: ItemOf<"structured_input">,
  { status, answers }: Params<"threads.add_structured_input">["input"],
) {
  const unknown = Object.keys(answers).find((id) => !item.inputs.some((input) => input.id === id));
  if (unknown)
    throw new HttpError(
      400,
      `There is no question ${JSON.stringify(unknown.slice(0, 64))}. Answer by the ids given.`,
    );
  const inputs = item.inputs.map((input) => {
    const given = answers[input.id];
    const values = status === "skipped" || given?.skipped ? [] : [...new Set(given?.values)];
    if (values.length > 1 && !(input.type === "multiple_choice" && input.multiple)) {
      throw new HttpError(400, `Question ${input.id} takes one answer. Send one.`);
    }
    const offered = new Set(input.type === "multiple_choice" ? input.options.map(({ value }) => value) : []);
    const own = values.filter((value) => !offered.has(value));
    if (own.length > MAX_OWN.answers || own.some(({ length }) => length > MAX_OWN.characters)) {
      throw new HttpError(
        400,
        `Question ${input.id} takes at most ${MAX_OWN.answers} answers of your own, of ${MAX_OWN.characters} characters each. Shorten them.`,
      );
    }
    return { ...input, answer: { values, skipped: !values.length } };
  });
  const told = inputs.map(({ question, answer }) => ({
    question,
    answer: answer.skipped ? "(skipped)" : answer.values,
  }));
  return { item: { ...item, status, inputs }, output: JSON.stringify(told) };
}
