import { mkdtempSync, rmSync } from "node:fs";
import { open } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeEach, expect, test, vi } from "vitest";
import { openSqlite } from "./sqlite.ts";
import { connectSqlite } from "./sqlite-driver.ts";

const folder = mkdtempSync(join(tmpdir(), "inlay-test-"));
const path = join(folder, "test.db");
const migration = ({ db }) =>
  db.schema
    .createTable("things")
    .addColumn("id", "integer", (id) => id.primaryKey())
    .execute();
const database = await openSqlite(path, [{ name: "test", migrations: [migration] }]);
const db = database.tables();
const add = (id, handle = db) => handle.insertInto("things").values({ id }).execute();
const ids = async () => (await db.selectFrom("things").select("id").execute()).map(({ id }) => id);

const anyFile = await open(join(folder, "any"), "w");
const spyOnSync = () => vi.spyOn(Object.getPrototypeOf(anyFile), "datasync");

beforeEach(() => db.deleteFrom("things").execute());
afterEach(() => vi.restoreAllMocks());
afterAll(async () => {
  await Promise.all([database.close(), anyFile.close()]);
  rmSync(folder, { recursive: true });
});

test("a write is acknowledged only by a sync that began after it, which serves all that wait", async () => {
  const finish = [];
  const sync = spyOnSync().mockImplementation(() => new Promise((resolve) => finish.push(resolve)));
  const acknowledged = [];
  const write = (id) =>
    db
      .transaction()
      .execute((each) => add(id, each))
      .then(() => acknowledged.push(id));

  const first = add(1).then(() => acknowledged.push(1));
  await expect.poll(() => finish.length).toBe(1);
  const later = Promise.allSettled([2, 3, 1, 4].map(write));
  await expect.poll(ids).toEqual([1, 2, 3, 4]);
  expect(acknowledged).toEqual([]);

  finish[0]();
  await first;
  await expect.poll(() => finish.length).toBe(2);
  expect(acknowledged).toEqual([1]);
  finish[1]();
  expect((await later).map(({ status }) => status)).toEqual([
    "fulfilled",
    "fulfilled",
    "rejected",
    "fulfilled",
  ]);
  expect(sync).toHaveBeenCalledTimes(2);
});

test("a write whose sync fails is not acknowledged, and a write that changes nothing needs none", async () => {
  const sync = spyOnSync().mockRejectedValueOnce(new Error("EIO"));
  await expect(add(1)).rejects.toThrow("could not be written to the disk: EIO");
  await add(2);
  await db.deleteFrom("things").where("id", "=", 9).execute();
  expect(sync).toHaveBeenCalledTimes(2);
});

test("a read neither waits for an open transaction nor sees its rows", async () => {
  await add(1);
  const transaction = await db.startTransaction().execute();
  await add(2, transaction);
  expect(await ids()).toEqual([1]);
  await transaction.commit().execute();
  expect(await ids()).toEqual([1, 2]);
});

test("while another process writes, reads go on and writes wait in order", async () => {
  const other = await connectSqlite(path);
  other.prepare("begin immediate").run([]);
  const writes = Promise.all([add(1), db.updateTable("things").set({ id: 2 }).execute()]);
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect(await ids()).toEqual([]);
  other.close();
  await writes;
  expect(await ids()).toEqual([2]);
});

test("another process's commit is announced", async () => {
  const heard = vi.fn();
  const unsubscribe = database.changes.subscribe(heard);
  const other = await connectSqlite(path);
  other.prepare("insert into things values (7)").run([]);
  await expect.poll(() => heard.mock.calls).toEqual([[undefined]]);
  unsubscribe();
  other.close();
});
