import { defineApp, sql } from "inlay-mcp";
import { testApp } from "inlay-mcp/testing";
import { CamelCasePlugin, CompiledQuery } from "kysely";
import { afterAll, beforeEach, expect, test } from "vitest";

const table = (createTable, name) =>
  createTable(name)
    .addColumn("id", "text", (id) => id.primaryKey())
    .addColumn("value", "text")
    .execute();

const server = await testApp(
  defineApp({
    name: "scope",
    tools: [],
    migrations: [
      ({ createTable }) => table(createTable, "things"),
      ({ createTable }) => table(createTable, "labels"),
      ({ db }) => db.schema.createTable("shared").addColumn("id", "text").execute(),
    ],
  }),
);
const db = server.as("a").context.db();
const all = server.context.sharedDb();
const current = server.context.dialect === "sqlite" ? sql`'main'` : sql`current_schema()`;
const { schema } = await all.selectNoFrom(current.as("schema")).executeTakeFirst();
const theirs = () => all.selectFrom("things").selectAll().where("user_id", "=", "b").execute();
const THEIRS = [{ user_id: "b", id: "2", value: "theirs" }];

beforeEach(async () => {
  for (const name of ["things", "labels"]) await all.deleteFrom(name).execute();
  await db.insertInto("things").values({ id: "1", value: "mine" }).execute();
  const other = server.as("b").context.db();
  await other.insertInto("things").values({ id: "2", value: "theirs" }).execute();
  await other.insertInto("labels").values({ id: "1", value: "theirs" }).execute();
});
afterAll(() => server.close());

test.each(
  Object.entries({
    "no filter": () => db.selectFrom("things").select("value"),
    "an alias": () => db.selectFrom("things as t").select("t.value"),
    "a raw OR": () => db.selectFrom("things").select("value").where(sql`1 = 0 or 1 = 1`),
    "a subquery": () =>
      db.selectFrom((eb) => eb.selectFrom("things").select("value").as("inner")).select("value"),
    "a union": () =>
      db
        .selectFrom("things")
        .select("value")
        .union((eb) => eb.selectFrom("labels").select("value")),
    "a left join": () =>
      db
        .selectFrom("things")
        .leftJoin("labels", "labels.id", "things.id")
        .select(sql`coalesce(labels.value, things.value)`.as("value")),
    "a WITH clause": () =>
      db
        .with("found", (qc) => qc.selectFrom("things").selectAll())
        .selectFrom("found")
        .select("value"),
    "a condition on another table": () =>
      db
        .selectFrom("things")
        .select("value")
        .where("id", "not in", (eb) => eb.selectFrom("labels").select("id")),
    "a WITH clause that has gone out of reach": () =>
      db
        .selectFrom(
          db
            .with("things", (qc) => qc.selectFrom("labels").select("value"))
            .selectFrom("things")
            .select("value")
            .as("none"),
        )
        .select("value")
        .unionAll(db.selectFrom("things").select("value")),
    "a schema's table that a WITH clause is named after": () =>
      db
        .with("things", (qc) => qc.selectFrom("labels").select("value"))
        .selectFrom(`${schema}.things as t`)
        .select("t.value"),
    "no plugins": () => db.withoutPlugins().selectFrom("things").select("value"),
    "a query that it compiled": () => ({
      execute: async () => (await db.executeQuery(db.selectFrom("things").select("value").compile())).rows,
    }),
    "a fragment that reads a WITH clause": () =>
      db
        .with("found", (qc) => qc.selectFrom("things").select("value"))
        .selectNoFrom(sql`(select max(value) from found)`.as("value")),
    "a fragment whose words are only text": () =>
      db
        .selectFrom("things")
        .select("value")
        .where(sql`value is distinct from 'select 1 from things; --' /* from labels */`),
    "a function that makes rows": () =>
      db
        .selectFrom(["things", sql`json_each('{"a":1}')`.as("each")])
        .select("things.value")
        .where(sql`exists (select 1 from json_each('{"a":1}'))`),
    "a raw table": () => db.selectFrom(sql`(select * from things)`.as("raw")).select("value"),
  }),
)("a read with %s sees one user's rows", async (_name, query) => {
  expect(await query().execute()).toEqual([{ value: "mine" }]);
});

test("updates and deletes leave other users' rows alone, in a transaction too", async () => {
  await db.transaction().execute(async (transaction) => {
    expect(
      await transaction.updateTable("things").set({ value: "changed" }).returning("id").execute(),
    ).toEqual([{ id: "1" }]);
    expect(await transaction.deleteFrom("things").returning("id").execute()).toEqual([{ id: "1" }]);
  });
  expect(await theirs()).toEqual(THEIRS);
});

test.each(
  Object.entries({
    "raw SQL": () => sql`delete from things`.execute(db),
    "giving a row away": () => db.updateTable("things").set({ user_id: "b" }).execute(),
    "inserting as another user": () => db.insertInto("things").values({ id: "3", user_id: "b" }).execute(),
    "inserting as another user in camel case": () =>
      db.withPlugin(new CamelCasePlugin()).insertInto("things").values({ id: "3", userId: "b" }).execute(),
    "inserting as another user in capitals": () =>
      db.insertInto("things").values({ id: "3", USER_ID: "b" }).execute(),
    "inserting as another user by an expression": () =>
      db.insertInto("things").values({ id: "3", user_id: sql`'b'` }).execute(),
    "inserting a select as another user": () =>
      db
        .insertInto("things")
        .columns(["user_id", "id"])
        .expression(db.selectNoFrom([sql`'b'`.as("a"), sql`'3'`.as("b")]))
        .execute(),
    "giving a row away in camel case": () =>
      db.withPlugin(new CamelCasePlugin()).updateTable("things").set({ userId: "b" }).execute(),
    "giving a row away by a raw name": () => db.updateTable("things").set(sql`user_id`, "b").execute(),
    "giving a row away in an upsert": () =>
      db
        .insertInto("things")
        .values({ id: "1" })
        .onConflict((c) => c.column("id").doUpdateSet({ user_id: "b" }))
        .execute(),
    "an upsert on another user's key": () =>
      db
        .insertInto("things")
        .values([{ id: "3" }, { id: "2" }])
        .onConflict((c) => c.column("id").doUpdateSet({ value: "taken" }))
        .execute(),
    "a raw compiled query": () => db.executeQuery(CompiledQuery.raw("delete from things")),
    "a query that sharedDb() compiled": () => db.executeQuery(all.deleteFrom("things").compile()),
    "a query that was compiled for another user": () =>
      db.executeQuery(server.as("b").context.db().deleteFrom("things").compile()),
    "a raw stream": () => db.getExecutor().stream(CompiledQuery.raw("delete from things"), 1).next(),
    "a merge": () =>
      db.mergeInto("things").using("labels", "labels.id", "things.id").whenMatched().thenDelete().execute(),
    "a condition added at the end": () => db.deleteFrom("things").modifyEnd(sql`or true`).execute(),
    "a fragment that closes a bracket": () => db.deleteFrom("things").where(sql`true) or (true`).execute(),
    "a fragment that comments the rest out": () =>
      db.updateTable("things").set({ value: sql`'x' --` }).execute(),
    "giving a row away by a column": () =>
      db
        .updateTable("things")
        .set((eb) => ({ user_id: eb.ref("value") }))
        .execute(),
    "an insert that replaces": () => db.insertInto("things").orReplace().values({ id: "2" }).execute(),
    "a replace": () => db.replaceInto("things").values({ id: "2" }).execute(),
    "dropping a table": () => db.schema.dropTable("things").execute(),
    "a table with no user": () => db.selectFrom("shared").selectAll().execute(),
    "a caller who is signed out": async () => server.as(null).context.db(),
  }),
)("%s is refused", async (_name, attempt) => {
  await expect(async () => attempt()).rejects.toThrow(/sharedDb|user_id/);
  expect(await theirs()).toEqual(THEIRS);
  expect(await db.selectFrom("things").select("id").execute()).toEqual([{ id: "1" }]);
});

test.each([
  sql`(select max(value) from things)`,
  sql`(select max(t.value) from json_each('{}'), "things" t)`,
  sql`(select max(value) from (things))`,
  sql`(select 1 from json_each('{}') join ${sql.table("things")} on true)`,
  sql`(select 1 ${sql`from`} ${sql.raw("things")})`,
  sql`(1, 2, 3) in things`,
  sql`exists (table things)`,
  sql`(select 1 from things('word'))`,
])("a fragment that reads a table is refused by name (%#)", async (fragment) => {
  const read = async () => db.selectFrom("labels").select(fragment.as("found")).execute();
  await expect(read()).rejects.toThrow("names the table things");
});

test("a row that was read can be written back whole", async () => {
  const row = await db.selectFrom("things").selectAll().executeTakeFirstOrThrow();
  await db
    .updateTable("things")
    .set({ ...row, value: "set" })
    .execute();
  await db
    .insertInto("labels")
    .values([{ ...row, id: "5" }, { id: "6" }])
    .execute();
  await db
    .insertInto("things")
    .values(row)
    .onConflict((c) => c.column("id").doUpdateSet(row))
    .execute();
  expect(await db.selectFrom("things").selectAll().execute()).toEqual([row]);
  expect(await db.selectFrom("labels").select("id").orderBy("id").execute()).toEqual([
    { id: "5" },
    { id: "6" },
  ]);
});

test.runIf(server.context.dialect === "postgres")("a write inside a WITH clause is limited too", async () => {
  const gone = await db
    .with("things", (qc) => qc.selectFrom("labels").selectAll())
    .with("gone", (qc) => qc.deleteFrom("things").returning("id"))
    .selectFrom("gone")
    .selectAll()
    .execute();
  expect(gone).toEqual([{ id: "1" }]);
  expect(await theirs()).toEqual(THEIRS);
});

test("a name from a refused query's WITH clause opens no table to the next query", async () => {
  const refused = db
    .with("things", (qc) => qc.selectFrom("labels").select("value"))
    .selectFrom("things")
    .select(sql`(select value from labels)`.as("value"));
  await expect(refused.execute()).rejects.toThrow("names the table labels");
  expect(await db.selectFrom("things").select("value").execute()).toEqual([{ value: "mine" }]);
});
