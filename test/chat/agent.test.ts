import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { chatApp } from "../fixtures/chat-app.ts";
import { outline, serveChat } from "../support/chat.ts";
import { call, calls, failWith } from "../support/model.ts";

describe.each(["responses", "completions"])("over %s", (api) => {
  const { app, runs } = chatApp();
  let chat;
  let model;
  const lastRequest = () => JSON.stringify(model.requests.at(-1));
  const offered = () => model.requests.at(-1).tools.map((tool) => (tool.function ?? tool).name);

  beforeAll(async () => {
    ({ chat, model } = await serveChat(["tasks", app], { api, env: { CHAT_INSTRUCTIONS: "Be kind." } }));
  });
  beforeEach(() => void runs.splice(0));

  test("a reply streams, with the owner's instructions and the tools that a model may see", async () => {
    model.on("greet", "Good morning to you");
    const reply = await chat.say("greet", { metadata: { timezone: "Asia/Tokyo" } });
    expect(reply.text).toBe("Good morning to you");
    expect(reply.done("assistant_message")[0].content[0].text).toBe(reply.text);
    expect(lastRequest()).toMatch(/Be kind\..*Probe: advice.*Asia\/Tokyo/);
    expect(offered()).toEqual(expect.arrayContaining(["add_task", "audit", "search"]));
    expect(offered().filter((name) => ["peek", "admin"].includes(name))).toEqual([]);
  });

  test("parallel calls all run, and they and their results stay in the history", async () => {
    model.on("both", calls(call("echo", { text: "one" }), call("echo", { text: "two" })), ({ results }) =>
      results.map(({ text }) => text).join("+"),
    );
    const reply = await chat.say("both");
    expect(reply.text).toBe("one+two");
    expect(reply.done("workflow")[0].workflow.tasks).toMatchObject(
      Array(2).fill({ status_indicator: "complete" }),
    );
    model.on("recall", ({ request }) =>
      request.messages.flatMap(({ role, tool_calls }) => tool_calls?.map(() => "call") ?? role).join(" "),
    );
    expect((await chat.say("recall", { thread: reply.threadId })).text).toBe(
      "system user call call tool tool assistant user",
    );
  });

  test("malformed, invalid, unknown and hidden calls go back to the model as errors", async () => {
    const bad = [
      call("echo", '{"text": "unclosed'),
      call("echo", "[1]"),
      call("echo", { text: 1 }),
      call("no such"),
      call("peek"),
    ];
    model.on("mess", calls(...bad), ({ results }) => results.join("\n"));
    expect((await chat.say("mess")).text.split("\n")).toEqual([
      expect.stringContaining("not a JSON object"),
      expect.stringContaining("not a JSON object"),
      expect.stringContaining("Invalid arguments for echo"),
      expect.stringContaining("no tool named no_such"),
      expect.stringContaining("no tool named peek"),
    ]);
    expect(runs).toEqual([]);
    expect(lastRequest()).not.toContain("unclosed");
  });

  test("a model that never stops calling tools is stopped, and so is one that calls too many at once", async () => {
    model.on("loop", call("echo", { text: "again" }));
    expect((await chat.say("loop")).error).toMatchObject({ message: expect.stringContaining("10 steps") });
    expect(runs.splice(0)).toHaveLength(9);
    expect(model.requests.at(-1).tool_choice).toBe("none");
    model.on("flood", calls(...Array(12).fill(call("echo", { text: "a" }))), ({ results }) => results.at(-1));
    expect((await chat.say("flood")).text).toContain("at most 10 calls");
    expect(runs).toHaveLength(10);
  });

  test("one 429 is ridden out; two are a retryable error that loses no message and quotes no key", async () => {
    model.stub("busy once", failWith(429));
    expect((await chat.say("busy once")).text).toBe("Hello");
    for (const _ of [1, 2]) model.stub("busy twice", failWith(429));
    const reply = await chat.say("busy twice");
    expect(reply.error).toEqual({
      type: "error",
      code: "custom",
      message: "The model is busy. Try again in a moment.",
      allow_retry: true,
    });
    const [asked] = await chat.items(reply.threadId);
    expect(
      (await chat.stream("threads.retry_after_item", { thread_id: reply.threadId, item_id: asked.id })).text,
    ).toBe("Hello");
    model.stub("wrong key", failWith(401));
    expect((await chat.say("wrong key")).error.message).toBe(
      "The model's server refused the key. Check OPENAI_API_KEY.",
    );
  });

  test("a cut stream is a retryable error, and what had arrived is kept", async () => {
    const whole = "word ".repeat(40);
    model.mock.prependFixture({
      match: {
        predicate: ({ tools, messages }) => tools?.length && JSON.stringify(messages).includes("sever"),
      },
      response: { content: whole },
      truncateAfterChunks: 10,
      latency: 10,
    });
    const reply = await chat.say("sever");
    expect(reply.error).toMatchObject({ allow_retry: true, message: expect.stringContaining("broke off") });
    expect(reply.text).toMatch(/^word/);
    expect(reply.done("assistant_message")).toEqual([]);
    expect((await chat.items(reply.threadId)).map(({ content }) => content[0].text)).toEqual([
      "sever",
      reply.text,
    ]);
  });

  test("stopping hangs up on the model, keeps the partial answer and frees the thread at once", async () => {
    model.on("ramble", "First words and many more");
    model.hold("ramble");
    const hangUps = model.hangUps;
    const reply = await chat.begin("ramble");
    await expect.poll(() => reply.text).toBe("First");
    reply.stop();
    expect((await chat.say("next", { thread: reply.threadId })).text).toBe("Hello");
    expect(lastRequest()).toContain("stopped before its end");
    await expect.poll(() => model.hangUps).toBe(hangUps + 1);
    expect((await chat.items(reply.threadId)).map(({ content }) => content[0].text)).toEqual([
      "ramble",
      "First",
      "next",
      "Hello",
    ]);
  });

  test("an answer from search and fetch is cited, and an invented id is dropped", async () => {
    model.on(
      "hours",
      call("search", { query: "hours" }),
      call("fetch", { id: "page_hours" }),
      "🙂 At nine. [[page_hours]] Or a[[0]].[[page_none]]",
    );
    const reply = await chat.say("hours");
    const [{ text, annotations }] = reply.done("assistant_message")[0].content;
    expect([text, reply.text]).toEqual(Array(2).fill("🙂 At nine. Or a[[0]]."));
    expect(annotations).toMatchObject([
      { index: 10, source: { type: "url", title: "Opening hours", url: "https://example.com/hours" } },
    ]);
    expect(outline(reply.events)).toContain("assistant_message.content_part.annotation_added");
  });

  test("what was fetched is cited even if the model forgets to", async () => {
    model.on("returns", call("fetch", { id: "page_returns" }), "Thirty days.");
    const { annotations } = (await chat.say("returns")).done("assistant_message")[0].content[0];
    expect(annotations).toMatchObject([{ index: 12, source: { title: "Returns" } }]);
  });

  test("a tool's progress, effects and words reach the client, and it gets the page's hints", async () => {
    model.on("party", calls(call("chatty"), call("whoami")), ({ results }) => results[1].hints.locale);
    const reply = await chat.say("party", { metadata: { locale: "de_DE" } });
    expect(reply.events.filter(({ type }) => /progress|effect/.test(type))).toEqual([
      { type: "progress_update", text: "chatty (25%)" },
      { type: "progress_update", text: "Halfway" },
      { type: "client_effect", name: "confetti", data: { count: 3 } },
    ]);
    expect(reply.done("assistant_message").map(({ content }) => content[0].text)).toEqual([
      "A word from the tool.",
      "de-DE",
    ]);
  });

  test("a mode narrows the tools and adds instructions, on a retry too", async () => {
    model.on("squawk", call("whoami"), ({ results }) => results[0]);
    const reply = await chat.say("squawk", { inference_options: { tool_choice: { id: "parrot" } } });
    expect(reply.text).toContain("no tool named whoami");
    await chat.stream("threads.retry_after_item", {
      thread_id: reply.threadId,
      item_id: reply.done("user_message")[0].id,
    });
    expect(offered()).toEqual(["echo", "ask_user"]);
    expect(lastRequest()).toContain("Only repeat things.");
    await expect(chat.say("a", { inference_options: { tool_choice: { id: "none" } } })).rejects.toThrow(
      '400 There is no mode "none"',
    );
  });

  test("a retry tells the model what its earlier attempt already changed", async () => {
    model.on("milk", call("add_task", { title: "Buy milk" }), "Added.");
    const reply = await chat.say("milk");
    model.on("milk", "It is there.");
    for (const _ of [1, 2]) {
      await chat.stream("threads.retry_after_item", {
        thread_id: reply.threadId,
        item_id: reply.done("user_message")[0].id,
      });
      expect(lastRequest()).toMatch(/already called add_task.*Buy milk/);
    }
    expect((await chat.items(reply.threadId)).map(({ content }) => content[0].text)).toEqual([
      "milk",
      "It is there.",
    ]);
  });

  test("an empty answer is an error, and one that hits the model's limit says so", async () => {
    model.on("mute", "");
    expect((await chat.say("mute")).error.message).toContain("no answer");
    model.on("epic", { content: "Chapter one", finishReason: "length" });
    expect((await chat.say("epic")).events).toContainEqual(
      expect.objectContaining({ type: "notice", level: "warning" }),
    );
  });
});

test.each([
  ["all at index 0", (id) => ({ index: 0, id })],
  ["without an index", (id) => ({ id })],
  ["without an index or an id", () => ({})],
  ["under one id", (id) => ({ index: Number(id === "b"), id: "same" })],
])("parallel calls that come %s, with no finish_reason, are told apart", async (_name, mark) => {
  const { app, runs } = chatApp();
  const { chat, model } = await serveChat([app], { api: "completions" });
  const chunk = (id) => ({
    choices: [
      { delta: { tool_calls: [{ ...mark(id), function: { name: "echo", arguments: `{"text":"${id}"}` } }] } },
    ],
  });
  model.stub("local", (_req, res) =>
    res.end(["a", "b"].map((id) => `data: ${JSON.stringify(chunk(id))}\n\n`).join("")),
  );
  await chat.say("local");
  expect(runs.map(({ args }) => args.text)).toEqual(["a", "b"]);
  expect(new Set(model.requests.at(-1).messages.flatMap(({ tool_call_id }) => tool_call_id ?? [])).size).toBe(
    2,
  );
});

test("history is trimmed from its oldest end, by whole exchanges, and a long result is shortened", async () => {
  const { chat, model } = await serveChat([chatApp().app], {
    api: "completions",
    env: { CHAT_HISTORY_TOKENS: "500" },
  });
  model.on("round", call("long", { length: 5000 }), "Done");
  const sent = () => model.requests.at(-1).messages.slice(1);
  const opening = () => sent()[0].content.split("\n").at(-1);
  const { threadId: thread } = await chat.say("round 0");
  const openings = [];
  for (const round of [1, 2, 3, 4, 5]) {
    await chat.say(`round ${round}`, { thread });
    openings.push(opening());
  }
  // The start holds still between cuts, so that it can be cached.
  expect(openings).toEqual(["round 0", "round 2", "round 2", "round 4", "round 4"]);
  expect(
    sent()
      .map(({ role }) => role)
      .join(" "),
  ).toBe("user assistant tool assistant user assistant tool");
  expect(sent().at(-1).content).toMatch(/x\n\[\d+ more characters were left out.\]$/);

  model.on("greedy", ...Array(6).fill(call("long", { length: 600 })), "Done");
  await chat.say("greedy", { thread });
  expect(opening()).toBe("greedy");
  const results = sent().filter(({ role }) => role === "tool");
  expect(results.map(({ content }) => content.startsWith("[Left out"))).toEqual([
    true,
    true,
    true,
    true,
    false,
    false,
  ]);
});

test("a reply that outlasts CHAT_TIMEOUT ends, even in a tool that ignores its signal", async () => {
  const { chat, model } = await serveChat([chatApp().app], { env: { CHAT_TIMEOUT: "1" } });
  model.on("forever", call("hang"));
  const reply = await chat.say("forever");
  expect(reply.error).toMatchObject({
    allow_retry: true,
    message: expect.stringContaining("took over 1 seconds"),
  });
  expect(await chat.request("threads.delete", { thread_id: reply.threadId })).toEqual({});
});

test("the model is not offered the tool of ChatGPT's payment sheet, but is offered another of that name", async () => {
  const own = { ...chatApp().app.tools.find(({ name }) => name === "echo"), name: "complete_checkout" };
  for (const [app, isOffered] of [
    ["shop", false],
    [{ name: "till", tools: [own] }, true],
  ]) {
    const { chat, model } = await serveChat([app]);
    await chat.say("hello");
    const names = model.requests
      .find(({ tools }) => tools?.length)
      .tools.map((tool) => (tool.function ?? tool).name);
    expect(names.includes("complete_checkout")).toBe(isOffered);
  }
});
