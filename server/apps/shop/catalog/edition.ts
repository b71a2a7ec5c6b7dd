import { setImmediate as breathe, setTimeout as sleep } from "node:timers/promises";
import { type AppContext, type Kysely, sql, ToolError } from "inlay-mcp";
import { newSecret } from "../handles.ts";
import { exclusively, type Tables } from "../tables.ts";
import { type CatalogTables, current, LIVE, MERCHANT, productIndex } from "./tables.ts";

// A new edition is written beside the live one, in short transactions, and goes live by a change of one number.

export type CatalogDb = Kysely<CatalogTables & Pick<Tables, "shop_owed">>;
type Versioned = "shop_products" | "shop_variants" | "shop_listings" | "shop_categories";

/** About how many rows one transaction writes. */
export const BATCH = 200;
/** A writer that has been silent for this long has died, and its place can be taken. */
const SILENCE_MS = 10_000;
const POLL_MS = 100;

export interface Edition {
  number: number;
  /** Runs one short transaction. It throws if another writer has taken over. */
  write<Result>(apply: (db: CatalogDb) => Promise<Result>): Promise<Result>;
  /** Call it between reads. It lets other work run, and shows that this writer lives. */
  pause(): Promise<void>;
  /** Takes products' rows in these tables out of this edition. */
  retire(db: CatalogDb, tables: (keyof typeof PRODUCT_COLUMN)[], ids: string[]): Promise<void>;
  insert<Table extends Versioned>(
    db: CatalogDb,
    table: Table,
    rows: Omit<CatalogTables[Table], "since" | "until">[],
  ): Promise<void>;
}

const PRODUCT_COLUMN = {
  shop_products: "id",
  shop_variants: "product_id",
  shop_listings: "product_id",
} as const;

export function* batches<Item>(items: Iterable<Item>, size = BATCH, weigh = (_item: Item) => 1) {
  let batch: Item[] = [];
  let weight = 0;
  for (const item of items) {
    batch.push(item);
    weight += weigh(item);
    if (weight < size) continue;
    yield batch;
    batch = [];
    weight = 0;
  }
  if (batch.length) yield batch;
}

const locked = <Result>(context: AppContext, apply: (db: CatalogDb) => Promise<Result>) =>
  // The same connection, typed with the catalog's tables.
  exclusively(context, (db) => apply(db as unknown as CatalogDb));

/** Written by hand, since the query builder takes as long over a large insert as the database does. */
function insertText(dialect: AppContext["dialect"], table: Versioned, columns: string[], rows: number) {
  let count = 0;
  const row = () => `(${columns.map(() => (dialect === "postgres" ? `$${++count}` : "?")).join(", ")})`;
  return `insert into ${table} ("${columns.join('", "')}") values ${Array.from({ length: rows }, row).join(", ")}`;
}

async function takeTurn(context: AppContext, writer: string, patienceMs: number) {
  for (let waited = 0; ; waited += POLL_MS) {
    const isFree = (row?: CatalogTables["shop_editions"]) =>
      !row?.writer || row.seen_at < Date.now() - SILENCE_MS;
    const read = (db: CatalogDb) => db.selectFrom("shop_editions").selectAll().executeTakeFirst();
    const turn =
      isFree(await read(context.sharedDb())) &&
      (await locked(context, async (db) => {
        const before = await read(db);
        if (!isFree(before)) return undefined;
        const mine = { writer, seen_at: Date.now() };
        await db
          .insertInto("shop_editions")
          .values({ id: MERCHANT, live: 0, ...mine })
          .onConflict((on) => on.column("id").doUpdateSet(mine))
          .execute();
        return { live: before?.live ?? 0, interrupted: !!before?.writer };
      }));
    if (turn) return turn;
    if (waited >= patienceMs)
      throw new ToolError(
        "An import is being saved, so nothing was changed. Try again when it has finished.",
      );
    await sleep(POLL_MS);
  }
}

/** Leaves only the live edition of these products, and the last version of what it lacks. */
async function clearProducts(db: CatalogDb, ids: string[]) {
  const versions = await db
    .selectFrom("shop_products")
    .select(["words", sql<number>`case when ${current("shop_products")} then 1 else 0 end`.as("live")])
    .where("user_id", "=", MERCHANT)
    .where("id", "in", ids)
    .execute();
  const kept = new Set(versions.flatMap(({ words, live }) => (live ? words : [])));
  const unused = versions.flatMap(({ words }) => (kept.has(words) ? [] : words));
  await productIndex.remove(db, unused, MERCHANT);
  for (const [name, column] of Object.entries(PRODUCT_COLUMN))
    await clearRows(db, name, sql`${sql.ref(column)} in (${sql.join(ids)})`);
}

async function clearRows(db: CatalogDb, name: string, which = sql`1 = 1`) {
  const table = sql.table(name);
  const rows = sql`user_id = ${MERCHANT} and ${which}`;
  const replaced = /products|variants/.test(name)
    ? sql`and exists (select 1 from ${table} later where later.user_id = ${table}.user_id and later.id = ${table}.id
        and later.since > ${table}.since and later.since <= ${LIVE})`
    : sql``;
  await sql`delete from ${table} where ${rows} and (since > ${LIVE} or (until <= ${LIVE} ${replaced}))`.execute(
    db,
  );
  await sql`update ${table} set until = null where ${rows} and until > ${LIVE}`.execute(db);
}

/** The products that a writer which stopped half way may have left rows of. */
async function strays(db: CatalogDb): Promise<Set<string>> {
  const ids = new Set<string>();
  for (const [name, column] of Object.entries(PRODUCT_COLUMN)) {
    const { rows } = await sql<{
      id: string;
    }>`select distinct ${sql.ref(column)} as id from ${sql.table(name)}
      where since > ${LIVE} or until is not null`.execute(db);
    for (const { id } of rows) ids.add(id);
    await breathe();
  }
  return ids;
}

/**
 * Lets `stage` write the next edition, and makes it live in one transaction with the function that `stage` returns.
 * If either throws or the process dies, the live edition is untouched. Writers take turns.
 */
export async function publishEdition(
  context: AppContext,
  patienceMs: number,
  stage: (edition: Edition) => Promise<(db: CatalogDb) => Promise<unknown>>,
): Promise<void> {
  const writer = newSecret();
  const { live, interrupted } = await takeTurn(context, writer, patienceMs);
  const number = live + 1;
  const replaced = new Set<string>();
  const inserts = new Map<string, string>();
  let seenAt = Date.now();
  let restUntil = 0;
  const mine = (db: CatalogDb) => db.updateTable("shop_editions").where("writer", "=", writer);

  async function write<Result>(apply: (db: CatalogDb) => Promise<Result>) {
    // SQLite keeps no queue: another process gets its lock only by trying while it is free.
    const rest = restUntil - performance.now();
    await (rest > 1 ? sleep(rest) : breathe());
    let began = 0;
    const result = await locked(context, async (db) => {
      began = performance.now();
      seenAt = Date.now();
      if (!(await mine(db).set({ seen_at: seenAt }).executeTakeFirst()).numUpdatedRows)
        throw new ToolError("Another import took over from this one, which changed nothing. Try again.");
      return apply(db);
    });
    const ended = performance.now();
    if (context.dialect === "sqlite") restUntil = ended + Math.min((ended - began) / 3, 25);
    await breathe();
    return result;
  }

  async function clear(ids: Set<string>) {
    for (const batch of batches([...ids].sort(), BATCH / 4)) await write((db) => clearProducts(db, batch));
    await write((db) => clearRows(db, "shop_categories"));
  }

  const edition: Edition = {
    number,
    write,
    pause: () => (Date.now() - seenAt > SILENCE_MS / 5 ? write(async () => {}) : breathe()),
    async retire(db, tables, ids) {
      for (const id of ids) replaced.add(id);
      for (const name of ids.length ? tables : [])
        await sql`update ${sql.table(name)} set until = ${number} where user_id = ${MERCHANT} and until is null
          and ${sql.ref(PRODUCT_COLUMN[name])} in (${sql.join(ids)})`.execute(db);
    },
    async insert(db, table, rows) {
      // Few sizes of statement, since each is kept once it has been prepared.
      for (const some of batches<object>(rows, 25)) {
        const names = Object.keys(some[0] ?? {});
        const parameters: unknown[] = [];
        for (const row of some) parameters.push(MERCHANT, number, ...names.map((name) => Object(row)[name]));
        const kind = `${table} ${some.length} ${names}`;
        const text =
          inserts.get(kind) ??
          insertText(context.dialect, table, ["user_id", "since", ...names], some.length);
        inserts.set(kind, text);
        await db.executeQuery({ ...sql.raw(text).compile(db), parameters });
      }
    },
  };

  const finish = async (ids: () => Promise<Set<string>>) => {
    try {
      await clear(await ids());
      await write((db) => mine(db).set({ writer: null }).execute());
    } catch (error) {
      context.log.warn({ err: error }, "old catalog rows are left for the next save to clear");
    }
  };
  try {
    if (interrupted) await clear(await strays(context.sharedDb()));
    const last = await stage(edition);
    await write(async (db) => {
      await last(db);
      await mine(db).set({ live: number }).execute();
    });
  } catch (error) {
    await finish(() => strays(context.sharedDb()));
    throw error;
  }
  context.changed("shop", MERCHANT);
  await finish(async () => replaced);
}

/** Runs a read of several statements, and again if a new edition went live meanwhile, so that it never mixes two. */
export async function inOneEdition<Result>(
  context: AppContext,
  read: () => Promise<Result>,
): Promise<Result> {
  const db: CatalogDb = context.sharedDb();
  const live = async () => (await db.selectFrom("shop_editions").select("live").executeTakeFirst())?.live;
  for (let before = await live(); ; ) {
    const result = await read();
    const after = await live();
    if (after === before) return result;
    before = after;
  }
}
