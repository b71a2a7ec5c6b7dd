import { defineApp, defineTool } from "inlay-mcp";
import { sql } from "kysely";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { chatRecords } from "../../server/routes/dashboard/conversations/records.ts";
import { deleteRows, oneUser, userIds, userTables } from "../../server/storage/user-tables.ts";
import { OPEN } from "../support/budget.ts";
import { chatClient, serveChat, visitorOf } from "../support/chat.ts";
import { startIssuer } from "../support/issuer.ts";
import { call, gate } from "../support/model.ts";
import { createDatabase } from "../support/postgres.ts";
import { inlay, launch, startServer, tempFolder } from "../support/server.ts";

const onPostgres = Boolean(process.env.TEST_DATABASE_URL);

const [toolBegan, toolMayEnd] = [gate(), gate()];
const pause = defineTool({
  name: "pause",
  title: "Pause",
  description: "Waits.",
  input: z.object({}),
  output: z.object({}),
  effect: "read",
  async run() {
    toolBegan.open();
    await toolMayEnd;
    return { data: {} };
  },
});

let server;
let issuer;
let model;
let db;
let tables;

beforeAll(async () => {
  issuer = await startIssuer();
  server = await serveChat([defineApp({ name: "slow", tools: [pause] })], {
    env: { ...OPEN, ...issuer.env },
  });
  model = server.model;
  db = server.runtime.database.tables();
  tables = await userTables(db, server.runtime.database.dialect);
});

const as = async (id, { url } = server) =>
  chatClient(url, await issuer.headers({ sub: id.replace("sub:", "") }));
const rowsOf = (table, id) => db.selectFrom(table).selectAll().where("user_id", "=", id).execute();

async function tablesHolding(id) {
  const holding = [];
  for (const table of tables) if ((await userIds(db, [table], oneUser(id))).length) holding.push(table.name);
  return holding;
}

/** Waits until the title, which is made beside the first reply, has been paid for and stored. */
const titled = (id) =>
  expect.poll(async () => (await rowsOf("inlay_threads", id)).at(-1)?.title).toBe("A title");

/** A user with one finished thread. */
async function regular(id) {
  const chat = await as(id);
  const { threadId: thread } = await chat.say("hello");
  await titled(id);
  return { chat, thread };
}

async function heldReply(chat, thread) {
  const held = model.hold("slowly");
  const reply = await chat.begin("slowly", { thread });
  await expect.poll(() => reply.text).toBe("Hello");
  return { reply, goOn: held.open };
}

test("a reply that is streaming when its user is deleted leaves nothing of theirs, and says why it ended", async () => {
  const { chat, thread } = await regular("sub:streaming");
  const { reply, goOn } = await heldReply(chat, thread);
  await deleteRows(db, tables, "sub:streaming");
  goOn();
  const { error } = await reply.ended;
  expect(await tablesHolding("sub:streaming")).toEqual([]);
  expect(error).toMatchObject({ message: expect.stringContaining("changed elsewhere"), allow_retry: false });
});

test("a user who is deleted while a tool runs is not sent to the model again", async () => {
  const { chat, thread } = await regular("sub:pausing");
  model.on("pause", call("pause"), "Done");
  const reply = await chat.begin("pause", { thread });
  await toolBegan;
  const asked = model.requests.length;
  await deleteRows(db, tables, "sub:pausing");
  toolMayEnd.open();
  await reply.ended;
  expect(await tablesHolding("sub:pausing")).toEqual([]);
  expect(model.requests).toHaveLength(asked);
});

test("a reply whose thread alone is deleted is still paid for", async () => {
  const { chat, thread } = await regular("sub:tidy");
  const { reply, goOn } = await heldReply(chat, thread);
  await chat.request("threads.delete", { thread_id: thread });
  goOn();
  expect((await reply.ended).error.message).toContain("changed elsewhere");
  const usage = await rowsOf("inlay_usage", "sub:tidy");
  expect(usage).toHaveLength(2);
  const used = usage.reduce((sum, row) => sum + row.input_tokens + row.output_tokens, 0);
  expect(await rowsOf("inlay_budgets", "sub:tidy")).toMatchObject([{ tokens: used }]);
});

test("inlay user delete waits for a running reply, and so deletes what its tools go on to store", async () => {
  const cwd = tempFolder();
  const database = onPostgres && { DATABASE_URL: await createDatabase() };
  const env = { APPS: "tasks", LOG_LEVEL: "silent", ...model.env, ...issuer.env, ...database };
  const chat = await as("sub:leaving", await startServer({ env, cwd }));
  const [asked, mayCall] = [gate(), gate()];
  onTestFinished(() => mayCall.open());
  async function later() {
    asked.open();
    await mayCall;
    return call("add_task", { title: "Last words" });
  }
  model.on("remember", later, "Added");
  const reply = await chat.begin("remember");
  await asked;
  const deletion = launch(["user", "delete", "sub:leaving"], { env, cwd });
  await deletion.printed("Waiting for a chat reply");
  mayCall.open();
  expect((await reply.ended).text).toBe("Added");
  expect(await deletion.exited).toBe(0);
  expect((await inlay(["user", "list"], { env, cwd })).stdout).not.toContain("sub:leaving");
});

describe.runIf(onPostgres)("a deletion beside other transactions", () => {
  const waitsIn = (statement) =>
    expect
      .poll(async () => {
        // Other test files use this server too, each in a schema of its own.
        const waiting = sql`select query from pg_stat_activity join pg_locks using (pid)
          join pg_class on pg_class.oid = relation
          where wait_event_type = 'Lock' and datname = current_database()
          and relnamespace = current_schema()::regnamespace`;
        return (await waiting.execute(db)).rows.some(({ query }) => query.includes(statement));
      })
      .toBe(true);

  /** Stops each statement of a kind before it touches a row, until the function that it returns is called. */
  async function stopAt(event, table) {
    await sql
      .raw(`create function stop() returns trigger language plpgsql set lock_timeout = 0 as
          'begin perform pg_advisory_xact_lock_shared(hashtext(current_schema())); return null; end';
        create trigger stop before ${event} on ${table} execute function stop()`)
      .execute(db);
    const [locked, opened] = [gate(), gate()];
    const holder = db.transaction().execute(async (transaction) => {
      await sql`select pg_advisory_xact_lock(hashtext(current_schema()))`.execute(transaction);
      locked.open();
      await opened;
    });
    onTestFinished(async () => {
      opened.open();
      await holder;
      await sql`drop function stop cascade`.execute(db);
    });
    await locked;
    return opened.open;
  }

  test("a message that holds its thread and needs its budget is admitted, and then deleted", async () => {
    const { chat, thread } = await regular("sub:admitted");
    const goOn = await stopAt("insert", "inlay_budgets");
    const reply = chat.say("more", { thread });
    await waitsIn('insert into "inlay_budgets"');
    // Inside another transaction, as the command does it.
    const deletion = db.transaction().execute(() => deleteRows(db, tables, "sub:admitted"));
    await waitsIn('delete from "inlay_threads"');
    goOn();
    await Promise.all([reply, deletion]);
    expect(await tablesHolding("sub:admitted")).toEqual([]);
  });

  test("a receipt that holds its budget and needs its usage is stored, and then deleted", async () => {
    const { reply, goOn: finish } = await heldReply(await as("sub:settling"));
    await titled("sub:settling");
    const goOn = await stopAt("insert", "inlay_usage");
    const spent = async () => (await rowsOf("inlay_budgets", ""))[0].tokens;
    const reserved = await spent();
    finish();
    await waitsIn('insert into "inlay_usage"');
    const deletion = deleteRows(db, tables, "sub:settling");
    await waitsIn('delete from "inlay_budgets"');
    goOn();
    await Promise.all([reply.ended, deletion]);
    expect(await spent()).toBeLessThan(reserved);
    expect(await tablesHolding("sub:settling")).toEqual([]);
  });

  test("a row that is stored in a table that the deletion has passed goes too", async () => {
    const { chat, thread } = await regular("sub:overtaking");
    const { reply, goOn: finish } = await heldReply(chat, thread);
    const goOn = await stopAt("delete", "inlay_budgets");
    const deletion = deleteRows(db, tables, "sub:overtaking");
    await waitsIn('delete from "inlay_budgets"');
    finish();
    await reply.ended;
    goOn();
    await deletion;
    expect(await tablesHolding("sub:overtaking")).toEqual([]);
  });

  test("the dashboard deletes all visitors' threads while their leases are renewed in another order", async () => {
    const ids = [];
    for (const visitor of [await visitorOf(server.url), await visitorOf(server.url)])
      ids.push((await visitor.say("hello")).threadId);
    const stored = () => db.selectFrom("inlay_threads").select(["id", "title"]).where("id", "in", ids);
    await expect.poll(() => stored().where("title", "=", "A title").execute()).toHaveLength(2);
    const [first, second] = await stored().orderBy(sql`ctid`).execute();
    const [begun, mayGoOn] = [gate(), gate()];
    const renewal = db.transaction().execute(async (transaction) => {
      await stored().where("id", "=", second.id).forNoKeyUpdate().execute();
      begun.open();
      await mayGoOn;
      await transaction
        .updateTable("inlay_threads")
        .set({ reply_until: 1 })
        .where("id", "=", first.id)
        .execute();
    });
    await begun;
    const deletion = chatRecords(server.runtime.database).remove(undefined);
    await waitsIn('delete from "inlay_threads"');
    mayGoOn.open();
    await Promise.all([renewal, deletion]);
    expect(await stored().execute()).toEqual([]);
  });
});
