import { createServer } from "node:http";
import { serveOnLoopback } from "./server.ts";

// Stand-ins for eight providers. Each streams in its own shape, and refuses what the real one is reported to refuse.
// The shapes follow each one's documentation, its source or captures in public reports; none came from a live call.

const data = (event) => `data: ${JSON.stringify(event)}\n\n`;
const named = (event) => `event: ${event.type}\n${data(event)}`;
const chunk = (delta, finish_reason = null, more = {}) =>
  data({ object: "chat.completion.chunk", choices: [{ index: 0, delta, finish_reason }], ...more });
const DONE = "data: [DONE]\n\n";
const halves = (text) => [text.slice(0, 4), text.slice(4)];
const stepsOf = ({ messages }) => messages.filter(({ role }) => role === "assistant");
const fn = ({ name, args }) => ({ name, arguments: JSON.stringify(args) });

/** Every stand-in counts a step as 100 tokens in and 20 out, with 60 of them cached where it reports that. */
const USAGE = { prompt_tokens: 100, completion_tokens: 20, total_tokens: 120 };

/** `stream` gets the step to send: its number `n`, its `text` and its `calls`. `fault` says what is wrong with a request. */
export const PROVIDERS = {
  // The types in the openai package, resources/responses/responses.d.ts.
  OpenAI: {
    env: { CHAT_API: "responses" },
    cached: 60,
    stream({ n, text, calls }) {
      const done = (item) => ({ type: "response.output_item.done", item });
      const usage = { input_tokens: 100, output_tokens: 20, input_tokens_details: { cached_tokens: 60 } };
      return [
        done({ type: "reasoning", id: `rs_${n}`, summary: [], encrypted_content: `sealed-${n}` }),
        ...halves(text).map((delta) => ({ type: "response.output_text.delta", delta })),
        done({ type: "message", role: "assistant", phase: calls.length ? "commentary" : "final_answer" }),
        ...calls.map((call) =>
          done({ type: "function_call", call_id: call.id, status: "completed", ...fn(call) }),
        ),
        { type: "response.completed", response: { status: "completed", usage } },
      ].map(named);
    },
    fault({ input, max_output_tokens }, sent) {
      const wanted = sent.flatMap(({ n, text, calls }) => [
        `sealed-${n}`,
        `${calls.length ? "commentary" : "final_answer"} ${text}`,
        ...calls.map(({ id }) => id),
      ]);
      const given = input.flatMap((item) =>
        item.role === "assistant"
          ? `${item.phase} ${item.content}`
          : (item.encrypted_content ?? (item.type === "function_call" ? item.call_id : [])),
      );
      return !max_output_tokens ? "no limit" : String(given) !== String(wanted) && `the items were ${given}`;
    },
  },

  // The Messages API's streaming events.
  Anthropic: {
    env: { CHAT_API: "messages" },
    cached: 60,
    stream({ n, text, calls }) {
      const blocks = [
        [
          { type: "thinking", thinking: "", signature: "" },
          ...halves(`thought ${n}`).map((thinking) => ({ type: "thinking_delta", thinking })),
          { type: "signature_delta", signature: `signed-${n}` },
        ],
        [{ type: "text", text: "" }, ...halves(text).map((text) => ({ type: "text_delta", text }))],
        ...calls.map(({ id, name, args }) => [
          { type: "tool_use", id, name, input: {} },
          ...halves(JSON.stringify(args)).map((partial_json) => ({ type: "input_json_delta", partial_json })),
        ]),
      ];
      const usage = {
        input_tokens: 10,
        cache_creation_input_tokens: 30,
        cache_read_input_tokens: 60,
        output_tokens: 1,
      };
      const stop_reason = calls.length ? "tool_use" : "end_turn";
      return [
        { type: "message_start", message: { role: "assistant", content: [], usage } },
        { type: "ping" },
        ...blocks.flatMap(([content_block, ...deltas], index) => [
          { type: "content_block_start", index, content_block },
          ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
          { type: "content_block_stop", index },
        ]),
        { type: "message_delta", delta: { stop_reason }, usage: { input_tokens: null, output_tokens: 20 } },
        { type: "message_stop" },
      ].map(named);
    },
    fault(body, sent, headers) {
      if (headers["x-api-key"] !== "test-key" || !headers["anthropic-version"])
        return "x-api-key header is required";
      if (!body.max_tokens) return "max_tokens: Field required";
      if (JSON.stringify(body).split("cache_control").length > 5)
        return "A maximum of 4 blocks with cache_control";
      const thoughts = stepsOf(body).map(({ content: [first] }) => `${first.thinking} ${first.signature}`);
      if (String(thoughts) !== String(sent.map(({ n }) => `thought ${n} signed-${n}`)))
        return "blocks were modified";
      const unanswered = body.messages.some(({ content }, at) =>
        content
          .filter(({ type }) => type === "tool_use")
          .some(({ id }, index) => body.messages[at + 1]?.content[index]?.tool_use_id !== id),
      );
      return unanswered && "tool_use ids were found without tool_result blocks immediately after";
    },
  },

  // noho/dayu-agent#45 and open-webui/computer#224: whole calls, no index, and "stop" after them.
  Gemini: {
    cached: 0,
    stream: ({ n, text, calls }) => [
      chunk({ role: "assistant", content: text }),
      ...calls.map((call, at) => {
        const extra_content = at ? undefined : { google: { thought_signature: `signed-${n}` } };
        return chunk({ tool_calls: [{ id: call.id, type: "function", function: fn(call), extra_content }] });
      }),
      chunk({}, "stop", { usage: { ...USAGE, completion_tokens: 5 } }),
      DONE,
    ],
    fault: (body, sent) =>
      stepsOf(body).some(
        ({ tool_calls }, at) =>
          tool_calls && tool_calls[0].extra_content?.google.thought_signature !== `signed-${sent[at].n}`,
      ) && "Function call is missing a thought_signature in functionCall parts.",
  },

  // api-docs.deepseek.com/guides/thinking_mode.
  DeepSeek: {
    env: { CHAT_MODEL: "deepseek-v4-pro" },
    cached: 60,
    stream: ({ n, text, calls }) => [
      ...halves(`thought ${n}`).map((reasoning_content) => chunk({ content: null, reasoning_content })),
      ...halves(text).map((content) => chunk({ content, reasoning_content: null })),
      ...inPieces(calls),
      chunk({ content: "" }, calls.length ? "tool_calls" : "stop", {
        usage: { ...USAGE, prompt_cache_hit_tokens: 60 },
      }),
      DONE,
    ],
    fault: (body, sent) =>
      stepsOf(body).some(({ reasoning_content }, at) => reasoning_content !== `thought ${sent[at].n}`) &&
      "The `reasoning_content` in the thinking mode must be passed back to the API.",
  },

  // ollama/ollama, openai/openai.go: it reads max_tokens alone, and counts only when asked to.
  Ollama: {
    cached: 0,
    stream: ({ n, text, calls }, { stream_options }) => [
      chunk({ role: "assistant", content: "", reasoning: `thought ${n}` }),
      chunk({ role: "assistant", content: text }),
      ...calls.map((call) =>
        chunk({ content: "", tool_calls: [{ id: call.id, index: 0, type: "function", function: fn(call) }] }),
      ),
      chunk({ role: "assistant", content: "" }, calls.length ? "tool_calls" : "stop"),
      stream_options?.include_usage ? data({ choices: [], usage: USAGE }) : "",
      DONE,
    ],
    fault: ({ max_tokens }) => !max_tokens && "no limit",
  },

  // Chat Completions as OpenAI defines it, with `reasoning`. Many chat templates insist on turns.
  vLLM: {
    cached: 60,
    stream: ({ n, text, calls }, { stream_options }) => [
      chunk({ role: "assistant", content: "" }),
      ...halves(`thought ${n}`).map((reasoning) => chunk({ reasoning })),
      ...halves(text).map((content) => chunk({ content })),
      ...inPieces(calls),
      chunk({ content: "" }, calls.length ? "tool_calls" : "stop"),
      stream_options?.include_usage
        ? data({ choices: [], usage: { ...USAGE, prompt_tokens_details: { cached_tokens: 60 } } })
        : "",
      DONE,
    ],
    fault: ({ messages }) =>
      messages.some(({ role }, at) => role !== "tool" && role === messages[at - 1]?.role) &&
      "Conversation roles must alternate",
  },

  // agno-agi/agno#8794: a block of reasoning comes in pieces, the last with its signature, and must go back whole.
  OpenRouter: {
    cached: 0,
    stream({ n, text, calls }) {
      const detail = (index, more) =>
        chunk({ reasoning_details: [{ type: "reasoning.text", index, ...more }] });
      return [
        ...[0, 1].flatMap((index) => [
          ...halves(`thought ${n}`).map((text) => detail(index, { text, signature: null })),
          detail(index, { signature: `signed-${n}` }),
        ]),
        ...["a", "b"].map((data) => detail(2, { type: "reasoning.encrypted", data })),
        chunk({ content: text }),
        ...inPieces(calls),
        chunk({}, calls.length ? "tool_calls" : "stop", { usage: USAGE }),
        DONE,
      ];
    },
    fault: (body, sent) =>
      stepsOf(body).some(({ reasoning_details = [] }, at) => {
        const whole = `thought ${sent[at].n} signed-${sent[at].n}`;
        const blocks = reasoning_details.map(({ text, signature, data }) => data ?? `${text} ${signature}`);
        return String(blocks) !== String([whole, whole, "a", "b"]);
      }) && "Invalid `signature` in `thinking` block",
  },

  // BerriAI/litellm#16272: while a model reasons, `content` is a list of parts.
  Mistral: {
    cached: 0,
    stream({ n, text, calls }) {
      const thinking = { type: "thinking", thinking: [{ type: "text", text: `thought ${n}` }] };
      const [first, rest] = halves(text);
      return [
        chunk({ content: [thinking] }),
        chunk({ content: [thinking, { type: "text", text: first }] }),
        chunk({ content: rest }),
        ...inPieces(calls),
        chunk({ content: "" }, calls.length ? "tool_calls" : "stop", { usage: USAGE }),
        DONE,
      ];
    },
    fault: () => false,
  },
};

function inPieces(calls) {
  return calls.flatMap(({ id, name, args }, index) => [
    chunk({ tool_calls: [{ index, id, type: "function", function: { name, arguments: "" } }] }),
    ...halves(JSON.stringify(args)).map((piece) =>
      chunk({ tool_calls: [{ index, function: { arguments: piece } }] }),
    ),
  ]);
}

/** Serves one conversation. Each step is `[text, ...calls]`, or a function of the request's JSON that gives one. */
export async function startProvider({ env, stream, fault }, steps) {
  const sent = [];
  const refusals = [];
  const requests = [];
  const server = createServer(async (req, res) => {
    const json = Buffer.concat(await req.toArray()).toString();
    const body = JSON.parse(json);
    const isTitle = !body.tools;
    const message = isTitle ? "No titles here." : fault(body, sent, req.headers);
    if (message) {
      if (!isTitle) refusals.push(message);
      return res
        .writeHead(400, { "content-type": "application/json" })
        .end(JSON.stringify({ error: { message } }));
    }
    requests.push(body);
    const n = sent.length;
    const [text, ...made] = typeof steps[n] === "function" ? steps[n](json) : steps[n];
    sent.push({ n, text, calls: made.map(([name, args], at) => ({ id: `call_${n}_${at}`, name, args })) });
    res.writeHead(200, { "content-type": "text/event-stream" }).end(stream(sent[n], body).join(""));
  });
  const OPENAI_BASE_URL = `${await serveOnLoopback(server)}/v1`;
  return {
    refusals,
    requests,
    env: { CHAT_MODEL: "test-model", OPENAI_API_KEY: "test-key", OPENAI_BASE_URL, ...env },
  };
}
