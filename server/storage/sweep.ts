import { setImmediate as nextTurn } from "node:timers/promises";
import { type Kysely, sql } from "kysely";
import type { Config } from "../base/config.ts";
import { lazy } from "../base/lazy.ts";
import type { Job } from "../kit/app.ts";
import { storedColumns } from "./backup.ts";
import { CORE_SCHEMA } from "./core-schema.ts";
import type { AnyTables, Database } from "./database.ts";
import { readLedger } from "./migrate.ts";
import { CROWDED, type Quota } from "./quota.ts";
import { OUTLIVE_VISITORS } from "./usage-schema.ts";
import { allVisitors, bytesStored, deleteRows, oneUser, userIds, userTables } from "./user-tables.ts";

const BATCH = 100;
/** The share of the visitors' quota that is in use once room has been made. */
const ROOMY = 0.7;

/** The job that deletes what has expired from Inlay's own tables, and makes room for visitors. */
export function createSweep({
  database,
  config,
  quota,
}: {
  database: Database;
  config: Config;
  quota: Quota;
}): Job {
  const { dialect } = database;
  const db = database.tables();
  const rowId = sql.ref(dialect === "sqlite" ? "rowid" : "ctid");

  const expiring = lazy(async () => {
    const found = [];
    for (const table of (await readLedger(db, dialect)).get(CORE_SCHEMA.name)?.tables ?? []) {
      const columns = await storedColumns(db, dialect, table);
      const expiry = columns.find(({ name }) => name === "expires_at" || name === "resets_at");
      if (expiry) found.push({ table, expiry: sql.ref(expiry.name) });
    }
    return found;
  });

  return {
    seconds: 60,
    async due() {
      if (quota.isCrowded()) return 0;
      let earliest = Number.POSITIVE_INFINITY;
      for (const { table, expiry } of await expiring()) {
        const first = db.selectFrom(table).select(sql<number | null>`min(${expiry})`.as("time"));
        earliest = Math.min(earliest, (await first.executeTakeFirst())?.time ?? earliest);
      }
      return earliest;
    },
    async run() {
      for (const { table, expiry } of await expiring()) {
        const isExpired = sql<boolean>`${expiry} <= ${Date.now()}`;
        const some = db.selectFrom(table).select(rowId.as("id")).where(isExpired).limit(BATCH);
        const remove = db.deleteFrom(table).where(rowId, "in", some).where(isExpired);
        while ((await remove.executeTakeFirst()).numDeletedRows) await nextTurn();
      }
      if (!quota.isCrowded()) return;
      await makeRoom(database, config.quotas.visitors);
      quota.forgetVisitors();
    },
  };
}

/** Strangers must not fill the quota for good, so the visitors who were here longest ago go. */
async function makeRoom(database: Database, quota: number) {
  const db = database.tables();
  const tables = await userTables(db, database.dialect);
  let bytes = await bytesStored(db, tables, allVisitors);
  if (bytes < quota * CROWDED) return;
  const stored = tables.filter(({ name }) => !OUTLIVE_VISITORS.includes(name));
  const seen = await lastSeen(db);
  const visitors = await userIds(db, stored, allVisitors);
  for (const id of visitors.sort((a, b) => (seen.get(a) ?? 0) - (seen.get(b) ?? 0))) {
    if (bytes <= quota * ROOMY) return;
    bytes -= await bytesStored(db, stored, oneUser(id));
    await deleteRows(db, stored, id);
    await nextTurn();
  }
}

/** Each message puts off its thread's expiry, so that gives the order in which visitors last wrote. */
async function lastSeen(db: Kysely<AnyTables>) {
  const rows = await db
    .selectFrom("inlay_threads")
    .select(["user_id", sql<number>`max(expires_at)`.as("until")])
    .where("expires_at", "is not", null)
    .groupBy("user_id")
    .execute();
  return new Map(rows.map(({ user_id, until }) => [user_id, until]));
}
