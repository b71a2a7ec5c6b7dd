import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { bill, OPEN, spend } from "../support/budget.ts";
import { chatClient, visitorOf } from "../support/chat.ts";
import { gate, startModel } from "../support/model.ts";
import { createDatabase } from "../support/postgres.ts";
import { startServer, tempFolder } from "../support/server.ts";

test("the server's budget stops the spending of visitors who all ask at once, on two instances", async () => {
  const model = await startModel({ api: "completions" });
  const where = process.env.TEST_DATABASE_URL
    ? { DATABASE_URL: await createDatabase() }
    : { DATA_DIR: tempFolder() };
  const env = { ...model.env, ...where, ...OPEN, APPS: "tasks", CHAT_DAILY_TOKENS: "55000" };
  const servers = [await startServer({ env }), await startServer({ env })];
  const visitors = await Promise.all(
    Array.from({ length: 24 }, (_, at) => visitorOf(servers[at % 2].url, `203.0.113.${at + 1}`)),
  );
  // Budgets start afresh at midnight UTC, and these servers' clocks cannot be moved.
  const untilMidnight = 86_400_000 - (Date.now() % 86_400_000);
  if (untilMidnight < 120_000) await sleep(untilMidnight + 1000);
  const held = gate();
  const billed = bill(model, 10_000, held);
  const outcomes = [];
  const asking = visitors.map(async (chat) => outcomes.push(await spend(chat)));
  // No answer has ended, so only the reservations can have refused anyone.
  await expect.poll(() => outcomes.length + billed.length).toBe(24);
  expect(billed).toHaveLength(5);
  held.open();
  await Promise.all(asking);
  expect(outcomes.filter((outcome) => outcome !== "ok")).toEqual(
    Array(19).fill("429 This chat has reached its daily limit."),
  );
  for (const { url } of servers) expect(await spend(chatClient(url))).toMatch(/^429 .*CHAT_DAILY_TOKENS/);
  expect(billed).toHaveLength(5);
});
