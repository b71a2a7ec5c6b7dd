import { type ColumnDefinitionBuilder, sql } from "kysely";
import type { Migration } from "../kit/app.ts";

/** What the chat spends, and what it fails to find. A `day` counts UTC days since 1970. */
export interface UsageTables {
  /** Tokens spent or reserved. `user_id` is a user's or a visitor's id, an address, or empty for the server. */
  inlay_budgets: {
    day: number;
    kind: "caller" | "address" | "server";
    user_id: string;
    tokens: number;
    expires_at: number;
  };
  /** One row for a reply, however many requests it made. It holds no text of the thread, and outlives it. */
  inlay_usage: {
    id: string;
    user_id: string;
    /** Null for what is not a reply, such as a recording. */
    thread_id: string | null;
    day: number;
    visitor: number;
    model: string;
    input_tokens: number;
    output_tokens: number;
    cached_tokens: number;
    /** Why the model failed, as the owner is told. */
    fault: string | null;
    expires_at: number;
  };
  /** A search that found nothing, and the visitor's message that led to it, with which it is deleted. */
  inlay_misses: { item_id: string; query: string; user_id: string; created_at: number };
}

/** What a visitor has used of the model stays on record when room is made, and goes when it expires. */
export const OUTLIVE_VISITORS: string[] = ["inlay_budgets", "inlay_usage"] satisfies (keyof UsageTables)[];

const required = (column: ColumnDefinitionBuilder) => column.notNull();

export const createUsageTables: Migration = async ({ db: { schema }, createTable }) => {
  await createTable("inlay_budgets")
    .addColumn("day", "integer", required)
    .addColumn("kind", "text", required)
    .addColumn("tokens", "bigint", required)
    .addColumn("expires_at", "bigint", required)
    .addPrimaryKeyConstraint("inlay_budgets_by_day", ["day", "kind", "user_id"])
    .execute();
  await createTable("inlay_usage")
    .addColumn("id", "text", (column) => column.notNull().primaryKey())
    .addColumn("thread_id", "text")
    .addColumn("day", "integer", required)
    .addColumn("visitor", "integer", required)
    .addColumn("model", "text", required)
    .addColumn("input_tokens", "bigint", required)
    .addColumn("output_tokens", "bigint", required)
    .addColumn("cached_tokens", "bigint", required)
    .addColumn("fault", "text")
    .addColumn("expires_at", "bigint", required)
    .execute();
  await createTable("inlay_misses")
    .addColumn("item_id", "text", (column) =>
      column.notNull().references("inlay_items.id").onDelete("cascade"),
    )
    .addColumn("query", "text", required)
    .addColumn("created_at", "bigint", required)
    .addPrimaryKeyConstraint("inlay_misses_by_item", ["item_id", "query"])
    .execute();
  const index = (table: string, name: string, column: string) =>
    schema.createIndex(`${table}_by_${name}`).on(table).column(column);
  await index("inlay_budgets", "expiry", "expires_at").execute();
  await index("inlay_usage", "expiry", "expires_at").execute();
  await index("inlay_usage", "day", "day").execute();
  await index("inlay_usage", "thread", "thread_id").execute();
  await index("inlay_misses", "age", "created_at").execute();
  await index("inlay_items", "feedback", "thread_id").where(sql.ref("feedback"), "is not", null).execute();
};
