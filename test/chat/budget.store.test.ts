import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { bill, OPEN, spend } from "../support/budget.ts";
import { chatClient, input, serveChat, visitorOf } from "../support/chat.ts";
import { startIssuer } from "../support/issuer.ts";
import { failWith } from "../support/model.ts";

const BARE = { name: "bare", tools: [] };
const DAY_MS = 24 * 60 * 60 * 1000;

// Budgets start anew at midnight, which must not fall within a test.
beforeEach(() => void vi.useFakeTimers({ toFake: ["Date"], now: new Date().setUTCHours(12) }));
afterEach(() => vi.useRealTimers());

const rowsOf = ({ database }, table) => database.tables().selectFrom(table).selectAll().execute();

test("a visitor and an address have budgets of their own, which are new the next day", async () => {
  const env = { ...OPEN, CHAT_VISITOR_TOKENS: "25000" };
  const { url, model, runtime } = await serveChat([BARE], { api: "completions", env });
  bill(model, 10_000);
  const first = await visitorOf(url);
  expect([await spend(first), await spend(first), await spend(first)]).toEqual([
    "ok",
    "ok",
    "429 You have reached your daily limit.",
  ]);
  for (let count = 0; count < 5; count++) expect(await spend(await visitorOf(url))).toBe("ok");

  const tables = ["inlay_budgets", "inlay_attempts", "inlay_threads", "inlay_usage"];
  const stored = () => Promise.all(tables.map((table) => rowsOf(runtime, table)));
  const before = await stored();
  expect(await spend(await visitorOf(url))).toBe("429 Your network has reached its daily limit.");
  expect(await stored()).toEqual(before);

  expect(await spend(await visitorOf(url, "203.0.113.2"))).toBe("ok");
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + DAY_MS });
  expect(await spend(first)).toBe("ok");
});

test("each user has a budget, and the owner only the server's", async () => {
  const issuer = await startIssuer();
  const env = { ...OPEN, ...issuer.env, CHAT_USER_TOKENS: "15000" };
  const { url, model } = await serveChat([BARE], { api: "completions", env });
  bill(model, 10_000);
  const twice = async (sub) => {
    const chat = chatClient(url, await issuer.headers({ sub }));
    return [await spend(chat), await spend(chat)];
  };
  for (const user of ["a", "b"])
    expect(await twice(user)).toEqual(["ok", "429 You have reached your daily limit."]);
  expect(await twice("the-boss")).toEqual(["ok", "ok"]);
});

test("a refusal by the model costs nothing, a missing count is estimated, and a stop keeps its reservation", async () => {
  const { model, runtime, chat } = await serveChat([BARE], { api: "completions", env: OPEN });
  const spent = async () => (await rowsOf(runtime, "inlay_budgets"))[0].tokens;
  model.stub("spend", failWith(401));
  await spend(chat);
  expect(await spent()).toBe(0);

  model.stub("spend", (_req, res) =>
    res.end(
      `data: ${JSON.stringify({ choices: [{ delta: { content: "x".repeat(3000) }, finish_reason: "stop" }] })}\n\n`,
    ),
  );
  await spend(chat);
  const estimated = await spent();
  expect(estimated).toBeGreaterThan(1000);
  expect(estimated).toBeLessThan(1500);

  model.hold("stopped");
  const reply = await chat.begin("stopped");
  await expect.poll(() => reply.text).toBe("Hello");
  reply.stop();
  await expect.poll(async () => (await chat.items(reply.threadId)).length).toBe(2);
  expect(await spent()).toBeGreaterThan(estimated + 10_000);
});

test("a reply's deposit, its count and its thread are stored together or not at all", async () => {
  const { url, model, runtime } = await serveChat([BARE], { api: "completions", env: OPEN });
  bill(model, 1000);
  await runtime.database.tables().schema.alterTable("inlay_items").renameTo("away").execute();
  expect(await spend(await visitorOf(url))).toMatch(/^500/);
  for (const table of ["inlay_budgets", "inlay_attempts", "inlay_threads"])
    expect(await rowsOf(runtime, table), table).toEqual([]);
});

test("a message or a retry that is refused leaves its thread as it was", async () => {
  const env = { ...OPEN, CHAT_VISITOR_LIMIT: "1" };
  const { url, runtime } = await serveChat([BARE], { api: "completions", env });
  const visitor = await visitorOf(url);
  const { threadId: thread_id, done } = await visitor.say("hello");
  // The title is made in the background, and stored once it has been paid for.
  await expect.poll(() => rowsOf(runtime, "inlay_threads")).toMatchObject([{ title: "A title" }]);
  expect((await rowsOf(runtime, "inlay_budgets"))[0].tokens).toBeLessThan(500);
  const stored = async () => [
    await rowsOf(runtime, "inlay_threads"),
    await rowsOf(runtime, "inlay_items"),
    await rowsOf(runtime, "inlay_budgets"),
  ];
  const before = await stored();
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 1000 });
  await expect(
    visitor.stream("threads.add_user_message", { thread_id, input: input("more") }),
  ).rejects.toThrow("429");
  const item_id = done("user_message")[0].id;
  await expect(visitor.stream("threads.retry_after_item", { thread_id, item_id })).rejects.toThrow("429");
  expect(await stored()).toEqual(before);
});
