import { type AppContext, sql } from "inlay-mcp";
import type { CatalogDb } from "../catalog/edition.ts";
import { HIDDEN } from "../catalog/listings.ts";
import { productRanges } from "../catalog/ranges.ts";
import { current, MERCHANT, productIndex } from "../catalog/tables.ts";
import { LIMITS } from "../rules.ts";
import { readProducts } from "./products.ts";

export interface ProductFilter {
  query?: string;
  show?: "low" | "hidden";
  /** The `next` of the page before. */
  after?: number;
}

const lowVariants = (db: CatalogDb) =>
  db
    .selectFrom("shop_variants as v")
    .where("v.user_id", "=", MERCHANT)
    .where(current("v"))
    .where("v.active", "=", 1)
    .where("v.stock", "<=", LIMITS.lowStock);

export async function countLow(db: CatalogDb): Promise<number> {
  const counted = lowVariants(db).select(sql<number | string>`count(distinct product_id)`.as("count"));
  let count = 0;
  for await (const within of productRanges(db))
    count += Number((await counted.where(within("v.product_id")).executeTakeFirstOrThrow()).count);
  return count;
}

type Fragment = ReturnType<typeof sql.raw>;
type Ranked = { product_id: string; name_rank: number };

/**
 * The first `limit` products by name, among others. What a word or low stock picks out may be most of the catalog, so
 * it is read in pieces, of which each gives its own first.
 */
async function firstByName(
  context: AppContext,
  { query = "", show, after = 0 }: ProductFilter,
  limit: number,
) {
  const db: CatalogDb = context.sharedDb();
  const categories = show === "hidden" ? [HIDDEN] : ["", HIDDEN];
  const first = async (from: Fragment) =>
    (
      await sql<Ranked>`select l.product_id, l.name_rank from ${from} order by l.name_rank limit ${limit}`.execute(
        db,
      )
    ).rows;
  const listings = (among: string[], which: Fragment) => sql`shop_listings l where l.user_id = ${MERCHANT}
    and l.category in (${sql.join(among)}) and l.below < 0 and ${current("l")} and ${which}`;
  /** Those of some products. The rank's test is one that no index serves, so that the products are looked up. */
  function listingsOf(which: Fragment) {
    const own = listings(categories, sql`${which} and l.name_rank + 0 > ${after}`);
    // PostgreSQL cannot tell how few products there are, and would read every listing to join them.
    return context.dialect === "postgres" ? sql`lateral (select l.* from ${own} limit 1) l` : own;
  }

  if (productIndex.matches(context.dialect, query)) {
    const isLow = lowVariants(db)
      .select("v.id")
      .where("v.product_id", "=", sql.ref<string>("l.product_id"))
      .limit(1);
    const own = sql`l.product_id = substr(hit.id, 1, 24) and l.words = hit.id ${show === "low" ? sql`and ${isLow} is not null` : sql``}`;
    const found = await productIndex.search(context, query, { among: [{ user: MERCHANT }] });
    return found.read("all", (hits) => first(sql`${hits} hit cross join ${listingsOf(own)}`));
  }
  const pieces: Ranked[][] = [];
  if (show === "low") {
    for await (const within of productRanges(db)) {
      const low = lowVariants(db).select("v.product_id").distinct().where(within("v.product_id"));
      pieces.push(await first(sql`${low} low cross join ${listingsOf(sql`l.product_id = low.product_id`)}`));
    }
  } else for (const one of categories) pieces.push(await first(listings([one], sql`l.name_rank > ${after}`)));
  return pieces.flat();
}

/** By name, hidden ones included. */
export async function findProducts(context: AppContext, filter: ProductFilter, limit: number) {
  const db: CatalogDb = context.sharedDb();
  const rows = (await firstByName(context, filter, limit + 1)).sort((a, b) => a.name_rank - b.name_rank);
  const ids = rows.slice(0, limit).map((row) => row.product_id);
  return {
    products: await readProducts(db, ids),
    next: rows.length > limit ? rows[limit - 1]?.name_rank : undefined,
  };
}
