import { defineApp, defineTool, runTool, z } from "inlay-mcp";
import { afterEach, expect, test, vi } from "vitest";
import { appContext } from "../../server/runtime/runtime.ts";
import { countAttempt, refundAttempt } from "../../server/storage/attempts.ts";
import { createSweep } from "../../server/storage/sweep.ts";
import { serveInProcess } from "../support/in-process.ts";

const about = { title: "A", description: "A", output: z.object({}) };
const app = defineApp({
  name: "pile",
  migrations: [({ createTable }) => createTable("pile").addColumn("text", "text").execute()],
  tools: [
    defineTool({
      ...about,
      name: "add",
      input: z.object({ text: z.string() }),
      effect: "write",
      run: async (row, { db }) => ({
        data: {},
        summary: String(await db().insertInto("pile").values(row).execute()),
      }),
    }),
    defineTool({
      ...about,
      name: "clear",
      input: z.object({}),
      effect: "destroy",
      run: async (_input, { db }) => ({ data: {}, summary: String(await db().deleteFrom("pile").execute()) }),
    }),
  ],
});

const KB = 1024;
const advance = (ms) => vi.setSystemTime(Date.now() + ms);
afterEach(() => vi.useRealTimers());

/** The server's own sweep would run beside the test's, so by default its alarm never rings. */
async function start(jobs = { alarm: () => () => {} }) {
  const { runtime } = await serveInProcess([app], {
    env: { USER_STORAGE_MB: "1", VISITOR_STORAGE_MB: "1" },
    ...jobs,
  });
  const userOf = (id) => ({ id, isOwner: id === "owner" });
  const db = runtime.database.tables();
  return {
    runtime,
    sweep: createSweep(runtime),
    call: (id, name, args = {}) => runTool(runtime, { name, arguments: args, user: userOf(id) }),
    save: (id, kilobytes, keepSeconds) =>
      appContext(runtime, userOf(id))
        .files()
        .save({ name: "a", bytes: Buffer.alloc(kilobytes * KB), keepSeconds }),
    column: async (table, name) =>
      (await db.selectFrom(table).select(name).orderBy(name).execute()).map((row) => row[name]),
    addThread: (user_id, expires_at) =>
      db
        .insertInto("inlay_threads")
        .values({
          id: user_id,
          user_id,
          expires_at,
          title: "",
          locked: 0,
          created_at: 0,
          reply_id: "",
          reply_until: 0,
        })
        .execute(),
  };
}

test("the sweep is due at the first expiry, and deletes what has expired with no other write", async () => {
  const { runtime, sweep, save, column, addThread } = await start();
  const now = Date.now();
  await Promise.all([
    addThread("visitor_1", now + 9000),
    addThread("visitor_2", now + 99_000),
    addThread("a", null),
  ]);
  await save("a", 1, 20);
  const kept = await save("a", 1);
  await Promise.all(
    Array.from({ length: 150 }, (_, at) => countAttempt(runtime.database, `k${at}`, 1, 20_000)),
  );
  expect(await sweep.due()).toBe(now + 9000);

  advance(60_000);
  await sweep.run();
  expect(await column("inlay_threads", "id")).toEqual(["a", "visitor_2"]);
  expect(await column("inlay_file_parts", "file_id")).toEqual([kept.id]);
  expect(await column("inlay_attempts", "key")).toEqual([]);
  expect(await sweep.due()).toBe(now + 99_000);
});

test("a running server sweeps by itself", async () => {
  vi.useFakeTimers({ toFake: ["Date", "setTimeout", "clearTimeout"] });
  const { column, addThread } = await start({});
  await addThread("visitor_1", Date.now());
  vi.advanceTimersByTime(61_000);
  vi.useRealTimers();
  await expect.poll(() => column("inlay_threads", "id")).toEqual([]);
});

test("attempts that are refused or taken back leave no row, and a window starts afresh", async () => {
  const { runtime, column } = await start();
  const count = (key, uses) => countAttempt(runtime.database, key, 3, 60_000, uses);
  expect(
    [await count("big", 4), await count("a", 2), await count("a", 2), await count("a", 1)].map(Boolean),
  ).toEqual([true, false, true, false]);
  await count("back", 2);
  await refundAttempt(runtime.database, "back", 2);
  expect(await column("inlay_attempts", "key")).toEqual(["a"]);
  advance(61_000);
  expect([await count("a", 3), await count("a", 1)].map(Boolean)).toEqual([false, true]);
});

test("a user's rows and files share a quota, which stops neither deleting, other users nor the owner", async () => {
  const { call, save } = await start();
  const text = "x".repeat(400 * KB);
  await save("a", 400);
  expect((await call("a", "add", { text })).isError).toBeUndefined();
  for (const wait of [0, 61_000]) {
    advance(wait);
    expect((await call("a", "add", { text })).content[0].text).toContain("1 MB of storage is full");
    await expect(save("a", 400)).rejects.toThrow("is full");
  }
  await Promise.all([save("b", 1000), save("owner", 2000)]);
  expect((await call("a", "clear")).isError).toBeUndefined();
  advance(6000);
  expect((await call("a", "add", { text })).isError).toBeUndefined();
});

test("visitors share a quota, and those who wrote longest ago make room", async () => {
  const { sweep, save, column, addThread } = await start();
  for (const [id, days] of [
    ["visitor_new", 30],
    ["visitor_old", 1],
    ["visitor_mid", 9],
  ]) {
    await addThread(id, Date.now() + days * 86_400_000);
    await save(id, 320);
  }
  await save("a", 900);
  await expect(save("visitor_next", 320)).rejects.toThrow("no room");
  expect(await sweep.due()).toBe(0);
  await sweep.run();
  await save("visitor_next", 320);
  expect(await column("inlay_files", "user_id")).toEqual(["a", "visitor_mid", "visitor_new", "visitor_next"]);
});
