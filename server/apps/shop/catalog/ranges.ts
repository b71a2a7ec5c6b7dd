import { setImmediate as breathe } from "node:timers/promises";
import { sql } from "inlay-mcp";
import type { CatalogDb } from "./edition.ts";
import { MERCHANT } from "./tables.ts";

/** About how many variants a range has. */
const SIZE = 2000;

/**
 * Divides the products into ranges of ids, so that a look at every variant is many short queries, with a turn for other
 * requests after each. A range gives the condition that a column of product ids is in it.
 */
export async function* productRanges(db: CatalogDb) {
  for (let from = ""; ; await breathe()) {
    const { rows } = await sql<{ product_id: string }>`select product_id from shop_variants
      where user_id = ${MERCHANT} and product_id > ${from} order by product_id limit 1 offset ${sql.lit(SIZE)}`.execute(
      db,
    );
    const [after, last] = [from, rows[0]?.product_id];
    yield (column: string) =>
      sql<boolean>`${sql.ref(column)} > ${after} ${last ? sql`and ${sql.ref(column)} <= ${last}` : sql``}`;
    if (!last) return;
    from = last;
  }
}
