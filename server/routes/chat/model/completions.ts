import type OpenAI from "openai";
import { APIError } from "openai";
import type { Json } from "../../../browser/chat/protocol.ts";
import { type Api, type Message, type ModelCall, type Part, type Prompt, partsOf, tokens } from "./prompt.ts";

/** The reasons that mean a whole answer. Gemini ends tool calls with `stop`, and some servers use their model's own word. */
const FINISHED = /^(stop|tool_calls|function_call|eos|eos_token|end_turn|stop_sequence)$/i;

type OpenCall = ModelCall & { index?: number; extra?: Json };

/** The Chat Completions API, as Gemini, DeepSeek, Ollama, vLLM and others serve it. */
export function completionsApi(client: OpenAI): Api {
  // Ollama and DeepSeek know only `max_tokens`, which OpenAI's newer models refuse. A refusal is learned from, once.
  const quirks = { newLimit: false, noUsage: false };

  async function open(prompt: Prompt, signal: AbortSignal) {
    const { model, instructions, messages, tools, maxOutput, mustAnswer } = prompt;
    for (;;) {
      const { newLimit, noUsage } = quirks;
      try {
        return await client.chat.completions.create(
          {
            model,
            messages: [
              { role: "system", content: instructions },
              ...messages.map((each) => toParam(each, model)),
            ],
            ...(tools.length > 0 && {
              tools: tools.map((tool) => ({ type: "function", function: tool })),
              ...(mustAnswer && { tool_choice: "none" }),
            }),
            ...(newLimit ? { max_completion_tokens: maxOutput } : { max_tokens: maxOutput }),
            ...(!noUsage && { stream_options: { include_usage: true } }),
            stream: true,
          },
          { signal },
        );
      } catch (error) {
        const refusal = error instanceof APIError && [400, 422].includes(error.status) ? error.message : "";
        if (!newLimit && /supported.*max_completion_tokens/is.test(refusal)) quirks.newLimit = true;
        else if (!noUsage && refusal.includes("stream_options")) quirks.noUsage = true;
        else throw error;
      }
    }
  }

  return async function* (prompt, signal) {
    const calls: OpenCall[] = [];
    const thought: Json = {};
    let finish = "";
    for await (const { choices, usage } of await open(prompt, signal)) {
      const { delta, finish_reason } = choices?.[0] ?? {};
      const text = textOf(delta?.content) || delta?.refusal;
      if (text) yield { type: "text", delta: text };
      addThought(thought, Object(delta));
      for (const piece of delta?.tool_calls ?? []) addToCall(calls, piece);
      finish = finish_reason || finish;
      if (usage) yield { type: "usage", usage: usageOf(usage) };
    }
    // Ollama ends a stream that has failed like any other, but for the reason. Others omit it after whole calls
    // (waybarrios/vllm-mlx#672).
    if (FINISHED.test(finish) || (calls.length && calls.every((call) => isJson(call.arguments)))) {
      for (const { id, name, arguments: args } of calls)
        yield { type: "call", call: { id, name, arguments: args } };
    } else {
      calls.length = 0;
      yield { type: "unfinished", length: finish === "length" };
    }
    const thoughts: Part[] = Object.keys(thought).length ? [{ type: "thought", extra: thought }] : [];
    const made = calls.map(({ extra }): Part => ({ type: "call", extra }));
    yield { type: "parts", parts: [...thoughts, { type: "text" }, ...made] };
  };
}

/** Keeps reasoning under the name that it came by: DeepSeek's, Ollama's and vLLM's, OpenRouter's, or Gemini's. */
function addThought(thought: Json, delta: Json) {
  for (const name of ["reasoning_content", "reasoning"]) {
    if (typeof delta[name] === "string") thought[name] = `${thought[name] ?? ""}${delta[name]}`;
  }
  if (Array.isArray(delta.reasoning_details) && delta.reasoning_details.length) {
    thought.reasoning_details ??= [];
    for (const piece of delta.reasoning_details) addDetail(Object(thought.reasoning_details), Object(piece));
  }
  if (delta.extra_content) thought.extra_content = delta.extra_content;
}

/** OpenRouter streams a block of reasoning in pieces, and its signature holds only for the whole (agno-agi/agno#8794). */
function addDetail(details: Json[], piece: Json) {
  const last = details.at(-1);
  const name = /^reasoning\.(text|summary)$/.exec(String(piece.type))?.[1];
  if (!name || !last || last.type !== piece.type || last.index !== piece.index)
    return void details.push(piece);
  const { [name]: words, ...rest } = piece;
  last[name] = `${last[name] ?? ""}${words ?? ""}`;
  for (const [key, value] of Object.entries(rest)) if (value) last[key] = value;
}

/** Mistral's reasoning models send a list of parts, their thinking among them (BerriAI/litellm#16272). */
function textOf(content: string | { type?: string; text?: string }[] | null | undefined) {
  if (!Array.isArray(content)) return content;
  return content.map(({ type, text }) => (type === "text" && text) || "").join("");
}

/** Ollama has sent parallel calls all at index 0 (ollama/ollama#15457), or with none (#7881): a new id starts a call. */
function addToCall(calls: OpenCall[], piece: OpenAI.ChatCompletionChunk.Choice.Delta.ToolCall) {
  const { id, index, function: part } = piece;
  let call = calls.findLast((each) => each.index === index && (!id || each.id === id));
  if (!call || (part?.name && call.name && isJson(call.arguments))) {
    call = { id: id ?? "", index, name: "", arguments: "" };
    calls.push(call);
  }
  call.name ||= part?.name ?? "";
  call.arguments += part?.arguments ?? "";
  // Gemini's thought signature, which may come in a piece of its own (open-webui/computer#224).
  if ("extra_content" in piece && piece.extra_content) call.extra = { extra_content: piece.extra_content };
}

/** A server may count reasoning in the total alone. */
function usageOf(usage: OpenAI.CompletionUsage) {
  const input = tokens(usage.prompt_tokens);
  return {
    input,
    output: Math.max(tokens(usage.completion_tokens), tokens(usage.total_tokens) - input),
    cached: tokens(usage.prompt_tokens_details?.cached_tokens ?? Object(usage).prompt_cache_hit_tokens),
  };
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

function toParam(message: Message, model: string): OpenAI.ChatCompletionMessageParam {
  if (message.role === "tool") return { role: "tool", tool_call_id: message.callId, content: message.text };
  if (message.role === "assistant") {
    const parts = partsOf(message);
    const tool_calls = parts.flatMap((part) => {
      if (part.type !== "call") return [];
      const { id, name, arguments: args } = part.call;
      return { ...part.extra, id, type: "function" as const, function: { name, arguments: args } };
    });
    return {
      // DeepSeek wants the field even on a step that was stopped, or that another model wrote.
      ...(/^deepseek-/.test(model) && { reasoning_content: "" }),
      ...parts.find(({ type }) => type === "thought")?.extra,
      role: "assistant",
      content: message.text,
      ...(tool_calls.length > 0 && { tool_calls }),
    };
  }
  const images = message.files
    .filter(({ isImage }) => isImage)
    .map(({ dataUrl }) => ({ type: "image_url" as const, image_url: { url: dataUrl } }));
  return {
    role: "user",
    content: images.length ? [{ type: "text", text: message.text }, ...images] : message.text,
  };
}
