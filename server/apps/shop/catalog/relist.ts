import { sql } from "inlay-mcp";
import { BATCH, batches, type CatalogDb, type Edition } from "./edition.ts";
import { categoryRows, HIDDEN, listingRows, renumber } from "./listings.ts";
import { productRanges } from "./ranges.ts";
import { current, type LIVE, MERCHANT } from "./tables.ts";

const PAGE = 500;

/** Every product of an edition, a page at a time, with the place that it has in the live one. */
export async function* productPages(db: CatalogDb, edition: number | typeof LIVE) {
  const place = (column: string) =>
    sql<number | null>`(select ${sql.ref(column)} from shop_listings l where l.user_id = p.user_id
      and l.product_id = p.id and l.category in ('', ${HIDDEN}) and ${current("l")} limit 1)`;
  for (let after: string | undefined = ""; after !== undefined; ) {
    const query = db
      .selectFrom("shop_products as p")
      .select(["id", "title", "categories", "active"])
      .select([place("position").as("position"), place("name_rank").as("name_rank")])
      .where("user_id", "=", MERCHANT)
      .where(current("p", edition))
      .orderBy("id")
      .limit(PAGE);
    const rows: Awaited<ReturnType<typeof query.execute>> = await query.where("id", ">", after).execute();
    yield rows;
    after = rows[PAGE - 1]?.id;
  }
}

/** A merge sort that lets other work run, since comparing names takes a second in a large catalog. */
async function sortGently<Item>(
  items: Item[],
  compare: (a: Item, b: Item) => number,
  pause: () => Promise<void>,
) {
  if (items.length <= PAGE) return items.toSorted(compare);
  const half = items.length >> 1;
  const left: Item[] = await sortGently(items.slice(0, half), compare, pause);
  const right: Item[] = await sortGently(items.slice(half), compare, pause);
  const merged: Item[] = [];
  for (let a = 0, b = 0; merged.length < items.length; ) {
    if (merged.length % (10 * PAGE) === 0) await pause();
    const [x, y] = [left[a], right[b]];
    if (x !== undefined && (y === undefined || compare(x, y) <= 0)) {
      merged.push(x);
      a++;
    } else if (y !== undefined) {
      merged.push(y);
      b++;
    }
  }
  return merged;
}

async function writeCategories(db: CatalogDb, edition: Edition, rows: ReturnType<typeof categoryRows>) {
  const live = db.selectFrom("shop_categories").where("user_id", "=", MERCHANT).where("until", "is", null);
  const before = await live.select(["key", "name", "products", "rank"]).orderBy("rank").execute();
  if (JSON.stringify(before) === JSON.stringify(rows)) return;
  await edition.write((db) => db.updateTable("shop_categories").set({ until: edition.number }).execute());
  for (const batch of batches(rows))
    await edition.write((db) => edition.insert(db, "shop_categories", batch));
}

/**
 * Brings an edition's listings and categories into line with its products, and counts what is on sale.
 * `stale` names the listed products whose listings have changed. `order` gives places in the shop's own order; a product
 * that it leaves out comes first, as it did before.
 */
export async function relist(
  db: CatalogDb,
  edition: Edition,
  { stale, order }: { stale: Set<string>; order: Map<string, number> },
  onProgress: (done: number) => unknown,
): Promise<{ products: number; variants: number }> {
  const products = [];
  const paths = new Map<string, string[]>();
  for await (const page of productPages(db, edition.number)) {
    for (const row of page) {
      const categories: string[] = paths.get(row.categories) ?? JSON.parse(row.categories);
      paths.set(row.categories, categories);
      const at = order.get(row.id) ?? (row.position ?? 0) - 2 ** 30;
      const [position, name_rank] = [row.position ?? 0, row.name_rank ?? 0];
      const { id, title, active } = row;
      const listed = position > 0;
      products.push({ id, title, active, categories, at, position, name_rank, listed, due: stale.has(id) });
    }
    await edition.pause();
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  const inOrder = await sortGently(products, (a, b) => a.at - b.at, edition.pause);
  const byName = await sortGently(inOrder, (a, b) => compare(a.title, b.title), edition.pause);
  for (const [column, list] of [
    ["position", inOrder],
    ["name_rank", byName],
  ] as const) {
    const places = renumber(list.map((product) => product[column] || undefined));
    for (const [index, product] of list.entries()) {
      if (product[column] !== places[index]) product.due = true;
      product[column] = places[index] ?? 0;
    }
    await edition.pause();
  }

  const variants = db
    .selectFrom("shop_variants as v")
    .where("user_id", "=", MERCHANT)
    .where(current("v", edition.number));
  const documents = db
    .selectFrom("shop_products as p")
    .select(["id", "words"])
    .where("user_id", "=", MERCHANT)
    .where(current("p", edition.number));
  const due = inOrder.filter((product) => product.due);
  let written = 0;
  for (const batch of batches(due, BATCH / 2)) {
    const ids = batch.map(({ id }) => id);
    const prices = new Map(ids.map((id): [string, number[]] => [id, []]));
    for (const row of await variants.select(["product_id", "price"]).where("product_id", "in", ids).execute())
      prices.get(row.product_id)?.push(row.price);
    const named = await documents.where("id", "in", ids).execute();
    const words = new Map(named.map((row) => [row.id, row.words]));
    const listed = batch.map((product) => ({
      product,
      rows: listingRows(product, words.get(product.id) ?? "", prices.get(product.id) ?? []),
    }));
    for (const some of batches(listed, 2 * BATCH, ({ rows }) => rows.length)) {
      const known = some.flatMap(({ product }) => (product.listed ? product.id : []));
      const rows = some.flatMap((each) => each.rows);
      await edition.write(async (db) => {
        await edition.retire(db, ["shop_listings"], known);
        await edition.insert(db, "shop_listings", rows);
      });
    }
    written += batch.length;
    await onProgress(written / due.length);
  }

  const shown = inOrder.filter(({ active }) => active);
  await writeCategories(db, edition, categoryRows(shown));
  const counted = variants.select(({ fn }) => fn.countAll().as("count")).where("active", "=", 1);
  let count = 0;
  for await (const within of productRanges(db))
    count += Number((await counted.where(within("product_id")).executeTakeFirstOrThrow()).count);
  return { products: shown.length, variants: count };
}
