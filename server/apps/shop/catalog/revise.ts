import { sum } from "../money/arithmetic.ts";
import {
  documentOf,
  draftOf,
  type ProductDraft,
  type ProductRow,
  productRow,
  type VariantRow,
  variantRows,
} from "./draft.ts";
import type { CatalogDb } from "./edition.ts";
import { LIVE, MERCHANT } from "./tables.ts";

/** `changed` takes only the counts that differ from the last file's. `replace` takes every count as it stands. */
export type StockRule = "changed" | "replace";

/** What to make of one product, given what it is now, if it is in the catalog. */
export interface Edit {
  id: string;
  /** About how many variants it has. */
  size: number;
  make(before: ProductDraft | undefined): ProductDraft;
}

/** The edits of one save, by rising id. They are made as they are read. */
export interface Edits {
  length: number;
  each: Iterable<Edit>;
}

interface Rows {
  product: ProductRow;
  variants: VariantRow[];
}

export interface Stored extends Partial<Rows> {
  /** The last version of each of its variants, those that are off sale included. */
  known: Map<string, VariantRow>;
  /** Units in orders that have not been sent, by variant. */
  unsent: Map<string, number>;
}

export interface Revision {
  /** Its text, for the search index. */
  document: ReturnType<typeof documentOf>;
  before?: Rows;
  /** Whether it has earlier versions, even if it is off sale. */
  known: boolean;
  after: Rows;
}

/** Products as the live edition has them. */
export async function readStored(db: CatalogDb, ids: string[]): Promise<Map<string, Stored>> {
  const stored = new Map<string, Stored>(ids.map((id) => [id, { known: new Map(), unsent: new Map() }]));
  if (!ids.length) return stored;
  const products = await db
    .selectFrom("shop_products")
    .selectAll()
    .select(LIVE.as("live"))
    .where("user_id", "=", MERCHANT)
    .where("id", "in", ids)
    .execute();
  if (!products.length) return stored;
  const live = products[0]?.live ?? 0;
  const isLive = (row: { since: number; until: number | null }) =>
    row.since <= live && (row.until ?? Infinity) > live;
  for (const product of products.filter(isLive))
    Object.assign(stored.get(product.id) ?? {}, { product, variants: [] });
  const variants = await db
    .selectFrom("shop_variants as v")
    .selectAll("v")
    .select((select) =>
      select
        .selectFrom("shop_owed")
        .select(({ fn }) => fn.sum<number | string | null>("quantity").as("units"))
        .whereRef("variant_id", "=", "v.id")
        .where("taken", "=", 1)
        .as("unsent"),
    )
    .where("user_id", "=", MERCHANT)
    .where("product_id", "in", ids)
    .execute();
  for (const row of variants.sort((a, b) => a.since - b.since || a.position - b.position)) {
    const own = row.since <= live ? stored.get(row.product_id) : undefined;
    own?.known.set(row.id, row);
    own?.unsent.set(row.id, Number(row.unsent));
    if (isLive(row)) own?.variants?.push(row);
  }
  return stored;
}

/** Units of a variant's count that are in orders not yet sent. */
export function unsentOf({ known, unsent }: Stored, row: VariantRow, fellows: VariantRow[] = []): number {
  const pool = row.shared ? [...known.values(), ...fellows].filter(({ shared }) => shared) : [row];
  return sum([...new Set(pool.map(({ id }) => id))].map((id) => unsent.get(id) ?? 0));
}

/**
 * A count says what is on the shelf, so units that are sold but not yet sent come off it. One that is the same as
 * last time says nothing new, and leaves the live stock alone.
 */
function applyStock(draft: ProductDraft, rows: VariantRow[], stored: Stored, rule: StockRule) {
  const sharers = rows.filter(({ shared }) => shared);
  const earlier = sharers.flatMap(({ id }) => stored.known.get(id) ?? []);
  // A count that had been divided among the variants is their sum.
  const total = (column: "stock" | "counted") =>
    earlier.length && earlier.every((row) => row[column] !== null)
      ? sum(earlier.map((row) => row[column] ?? 0))
      : null;
  // A variant that comes back on sale has missed the counts that were given meanwhile.
  const pool =
    stored.variants?.find(({ shared }) => shared) ??
    earlier.find(({ shared }) => shared) ??
    (earlier.length ? { stock: total("stock"), counted: total("counted") } : undefined);

  let poolCount: Pick<VariantRow, "stock" | "counted"> | undefined;
  for (const [index, row] of rows.entries()) {
    const { stock: count, id } = row;
    const { stockWas, edition } = draft.variants[index] ?? {};
    const own = stored.known.get(id);
    const was = row.shared ? pool : own?.shared ? undefined : own;
    const silent = count === null && stockWas === null;
    const unedited = count === (stockWas === undefined ? was?.counted : stockWas);
    const recount = edition === undefined || unedited ? undefined : `${edition}:${count}`;
    const same = unedited || (!!recount && recount === own?.recount);
    row.recount = recount ?? own?.recount ?? null;
    if (stockWas !== undefined) row.counted = was?.counted ?? null;
    if (was && (silent || (same && rule === "changed"))) {
      row.stock = was.stock;
      continue;
    }
    if (count !== null && rule === "changed") row.stock = count - unsentOf(stored, row, sharers);
    if (row.shared) poolCount ??= { stock: row.stock, counted: row.counted };
  }
  const { stock, counted } = poolCount ?? sharers[0] ?? {};
  for (const row of sharers) Object.assign(row, { stock, counted });
}

const sameRow = <Row extends object>(next: Row, stored: Row | undefined) =>
  !!stored && Object.entries(next).every(([column, value]) => value === Object(stored)[column]);

/** The products that these edits change, before and after. */
export async function revise(
  db: CatalogDb,
  edits: Edit[],
  currency: string,
  rule: StockRule,
): Promise<Revision[]> {
  const all = await readStored(
    db,
    edits.map(({ id }) => id),
  );
  return edits.flatMap(({ id, make }) => {
    const stored = all.get(id);
    if (!stored) return [];
    const { product, variants = [] } = stored;
    const made = make(product && draftOf(product, variants));
    const draft = made.hidden === undefined && product?.active === 0 ? { ...made, hidden: true } : made;
    const document = documentOf(draft, id);
    const after = { product: productRow(draft, id, document.id), variants: variantRows(draft, currency, id) };
    // A document from release 0.1.0 has tags that its row lacks, so it stays for as long as the text does.
    if (product?.words === id && documentOf(draftOf(product, variants), id).id === after.product.words)
      after.product.words = id;
    applyStock(draft, after.variants, stored, rule);
    const same =
      sameRow(after.product, product) &&
      after.variants.length === variants.length &&
      after.variants.every((row, index) => sameRow(row, variants[index]));
    return same
      ? []
      : { document, known: stored.known.size > 0, before: product && { product, variants }, after };
  });
}
