import { type AppContext, type Kysely, type Migration, sql } from "inlay-mcp";
import type { CreateTableBuilder } from "kysely";
import { MERCHANT } from "./catalog/tables.ts";
import { Env } from "./env.ts";

// Shoppers need not sign in, so these tables belong to no user. Times are in milliseconds.
// Columns that hold JSON are read and written only by each table's store.

export interface Tables {
  /** One row, which every change to a checkout or an order locks first. */
  shop_counter: { id: string; last_number: number };
  shop_settings: { id: string; settings: string };
  shop_carts: { id: string; lines: string; last_order_id: string | null; touched_at: number };
  shop_checkouts: {
    id: string;
    cart_id: string;
    body: string;
    /** These three are set while a payment is under way. */
    payment_id: string | null;
    discount_code: string | null;
    check_at: number | null;
    touched_at: number;
  };
  /** `variant_id` is a variant's `stockId`. `peak` is the most that this hold has reserved, and `quantity` what it reserves now. */
  shop_holds: { hold_id: string; variant_id: string; quantity: number; peak: number; ends_at: number };
  shop_orders: {
    id: string;
    number: number;
    status: string;
    body: string;
    /** The buyer's name and email in lower case. */
    words: string;
    payment_reference: string | null;
    discount_code: string | null;
    /** When it was placed, for as long as no money has come and the owner has not dealt with it. */
    unpaid_since: number | null;
    /** Set while a refund is under way. */
    check_at: number | null;
    placed_at: number;
    /** When it was placed, if it was cancelled with no money having come. */
    void_at: number | null;
  };
  /** What orders that have not been sent are owed. `taken` is 0 until it has come out of stock. */
  shop_owed: { order_id: string; variant_id: string; quantity: number; taken: number; unpaid: number };
  shop_customers: { user_id: string; provider: string; customer: string };
  /** Webhooks and emails that have not yet been accepted. `send_at` is null once we have given up. */
  shop_outbox: {
    id: string;
    kind: "webhook" | "email";
    order_id: string;
    body: string;
    attempts: number;
    send_at: number | null;
  };
}

export type Db = Kysely<Tables>;

const COLUMNS = {
  shop_counter: { id: "text", last_number: "bigint" },
  shop_settings: { id: "text", settings: "text" },
  shop_carts: { id: "text", lines: "text", last_order_id: "text", touched_at: "bigint" },
  shop_checkouts: {
    id: "text",
    cart_id: "text",
    body: "text",
    payment_id: "text",
    discount_code: "text",
    check_at: "bigint",
    touched_at: "bigint",
  },
  shop_holds: { hold_id: "text", variant_id: "text", quantity: "bigint", peak: "bigint", ends_at: "bigint" },
  shop_orders: {
    id: "text",
    number: "bigint",
    status: "text",
    body: "text",
    words: "text",
    payment_reference: "text",
    discount_code: "text",
    unpaid_since: "bigint",
    check_at: "bigint",
    placed_at: "bigint",
  },
  shop_customers: { shopper_id: "text", provider: "text", customer: "text" },
  shop_outbox: { id: "text", body: "text", attempts: "bigint", send_at: "bigint" },
} as const;

const KEYS: Record<string, string[]> = {
  shop_holds: ["hold_id", "variant_id"],
  shop_customers: ["shopper_id", "provider"],
};

const INDEXES = [
  ["shop_carts", ["touched_at"]],
  ["shop_checkouts", ["cart_id"], "unique"],
  ["shop_checkouts", ["payment_id"]],
  ["shop_checkouts", ["discount_code"]],
  ["shop_checkouts", ["check_at"]],
  ["shop_checkouts", ["touched_at"]],
  ["shop_holds", ["variant_id", "ends_at"]],
  ["shop_holds", ["ends_at"]],
  ["shop_orders", ["number"], "unique"],
  ["shop_orders", ["status", "number"]],
  ["shop_orders", ["payment_reference"]],
  ["shop_orders", ["discount_code"]],
  ["shop_orders", ["unpaid_since"]],
  ["shop_orders", ["check_at"]],
  ["shop_outbox", ["send_at"]],
] as const;

export const salesMigration: Migration = async ({ db }) => {
  for (const [name, columns] of Object.entries(COLUMNS)) {
    let table: CreateTableBuilder<string, string> = db.schema.createTable(name);
    for (const [column, type] of Object.entries(columns)) table = table.addColumn(column, type);
    await table.addPrimaryKeyConstraint(`${name}_pk`, KEYS[name] ?? ["id"]).execute();
  }
  for (const [table, columns, unique] of INDEXES) {
    const index = db.schema
      .createIndex(`${table}_by_${columns[0]}`)
      .on(table)
      .columns([...columns]);
    await (unique ? index.unique() : index).execute();
  }
};

/**
 * The end of each server's queue. Waiting at the lock itself would take a connection, and a rush of buyers would
 * leave PostgreSQL's pool with none for anyone else. A server is known by its settings, since each call gets a
 * handle of its own on the database.
 */
const queues = new WeakMap<Env, Promise<unknown>>();

/** Runs a transaction that has the shop's stock, checkouts, holds and orders to itself. It must not call out. */
export function exclusively<Result>(
  context: AppContext,
  apply: (db: Db) => Promise<Result>,
): Promise<Result> {
  const shared: Db = context.sharedDb();
  const run = () =>
    shared.transaction().execute(async (db) => {
      await db
        .insertInto("shop_counter")
        .values({ id: MERCHANT, last_number: 1000 })
        .onConflict((on) => on.column("id").doUpdateSet({ last_number: sql`shop_counter.last_number` }))
        .execute();
      return apply(db);
    });
  // SQLite's writers queue for its one connection anyway.
  if (context.dialect === "sqlite") return run();
  const server = context.settings(Env);
  const result = (queues.get(server) ?? Promise.resolve()).then(run, run);
  queues.set(server, result);
  return result;
}

export const countOf = async (query: { executeTakeFirstOrThrow(): Promise<{ count: unknown }> }) =>
  Number((await query.executeTakeFirstOrThrow()).count);

export const COUNT = sql<number>`count(*)`.as("count");
