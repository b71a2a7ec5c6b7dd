import * as z from "zod";

export const MAX_TEXT = 20_000;
export const MAX_QUOTE = 5000;
export const MAX_ATTACHMENTS = 5;
export const MAX_AUDIO_BYTES = 5 * 1024 * 1024;

const MAX_MENTIONS = 10;

export const Id = z.string().regex(/^[\w-]{1,100}$/, "must be an id that this server gave");
export const JsonObject = z.record(z.string(), z.unknown());
export const upTo = (max: number) => z.string().max(max, `must be at most ${max} characters`);

export function fitsIn(max: number) {
  const fits = (value: unknown) => {
    try {
      return JSON.stringify(value ?? null).length <= max;
    } catch {
      return false; // Nested too deeply to be written out.
    }
  };
  return z.refine(fits, `must be at most ${max} characters as JSON`);
}

const Part = z.discriminatedUnion("type", [
  z.object({ type: z.literal("input_text"), text: z.string() }),
  z.object({ type: z.literal("input_tag"), id: z.string().regex(/^[!-~]{1,200}$/), text: upTo(1000) }),
]);

const Input = z.object({
  content: z
    .array(Part)
    .max(100)
    .refine(
      (parts) => parts.reduce((sum, { text }) => sum + text.length, 0) <= MAX_TEXT,
      `must be at most ${MAX_TEXT} characters`,
    )
    .refine(
      (parts) => parts.filter(({ type }) => type === "input_tag").length <= MAX_MENTIONS,
      `must have at most ${MAX_MENTIONS} mentions`,
    ),
  attachments: z.array(Id).max(MAX_ATTACHMENTS, `must be at most ${MAX_ATTACHMENTS} files`).default([]),
  quoted_text: z.string().nullish(),
  inference_options: z.object({ tool_choice: z.object({ id: upTo(100) }).nullish() }).default({}),
});

const ClientTool = z.object({
  name: z.string().regex(/^[\w-]{1,64}$/, "must be up to 64 letters, digits, underscores or hyphens"),
  description: upTo(1000),
  parameters: z.looseObject({ type: z.literal("object") }).optional(),
});

const hint = (max: number) => z.string().max(max).optional().catch(undefined);

export const Metadata = z
  .object({
    client_tools: z.array(ClientTool).max(16).check(fitsIn(16_000)).optional(),
    locale: hint(64),
    timezone: hint(64),
    source: hint(2000),
    mark_incomplete: z.boolean().optional().catch(undefined),
  })
  .default({});

const paging = {
  limit: z.int().min(1).nullish(),
  order: z.enum(["asc", "desc"]).default("desc"),
  after: Id.nullish(),
};
const thread = { thread_id: Id };
const action = {
  ...thread,
  item_id: Id.nullish(),
  action: z.object({ type: upTo(200), payload: z.unknown().check(fitsIn(100_000)).optional() }),
};
const Submission = z.object({
  status: z.enum(["answered", "skipped"]).default("answered"),
  answers: z
    .record(
      z.string(),
      z.object({ values: z.array(z.string()).default([]), skipped: z.boolean().default(false) }),
    )
    .default({}),
});

const request = <Type extends string, Shape extends z.ZodRawShape>(type: Type, params: Shape) =>
  z.object({ type: z.literal(type), params: z.object(params), metadata: Metadata });

export const ChatKitRequest = z.discriminatedUnion("type", [
  request("threads.create", { input: Input }),
  request("threads.add_user_message", { ...thread, input: Input }),
  request("threads.add_client_tool_output", {
    ...thread,
    result: z.unknown().check(fitsIn(100_000)).optional(),
  }),
  request("threads.add_structured_input", { ...thread, item_id: Id, input: Submission }),
  request("threads.retry_after_item", { ...thread, item_id: Id }),
  request("threads.custom_action", action),
  request("threads.sync_custom_action", action),
  request("threads.get_by_id", thread),
  request("threads.list", paging),
  request("threads.update", { ...thread, title: upTo(200).trim().min(1, "must not be empty") }),
  request("threads.delete", thread),
  request("items.list", { ...thread, ...paging }),
  request("items.feedback", {
    ...thread,
    item_ids: z.array(Id).min(1).max(100),
    kind: z.enum(["positive", "negative"]),
  }),
  request("attachments.create", { name: upTo(255).min(1), size: z.int().min(0), mime_type: upTo(255) }),
  request("attachments.delete", { attachment_id: Id }),
  request("input.transcribe", { audio_base64: z.string().min(1), mime_type: upTo(255) }),
]);

export type ChatKitRequest = z.output<typeof ChatKitRequest>;
export type Params<Type extends ChatKitRequest["type"]> = Extract<ChatKitRequest, { type: Type }>["params"];
export type MessageInput = z.output<typeof Input>;
export type Paging = Params<"threads.list">;
