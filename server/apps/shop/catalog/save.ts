import { setImmediate as breathe } from "node:timers/promises";
import { type AppContext, sql, ToolError } from "inlay-mcp";
import { LIMITS, MINUTE } from "../rules.ts";
import { type Changes, NO_CHANGES, tallyChanges } from "./changes.ts";
import type { ProductDraft } from "./draft.ts";
import { createDrafts, type Drafts } from "./drafts.ts";
import { BATCH, batches, type CatalogDb, type Edition, publishEdition } from "./edition.ts";
import type { Link } from "./link.ts";
import { partialEdits, type Update } from "./partial.ts";
import { productPages, relist } from "./relist.ts";
import { type Edit, type Edits, type Revision, revise, type StockRule } from "./revise.ts";
import { catalogInfo } from "./store.ts";
import { LIVE, MERCHANT, productIndex } from "./tables.ts";

export interface Catalog {
  currency: string;
  products: Drafts | ProductDraft[];
  /** The name of the file that it came from, or the address. */
  source?: string;
  /** Whether to leave what `products` and `updates` do not name. Otherwise it is taken off sale. */
  partial?: boolean;
  updates?: Update[];
  /** Default: `changed`. */
  stock?: StockRule;
  /** The address that the catalog follows from now on. */
  link?: Link;
  /** Throws if the save is no longer wanted. It is called before the staging, and again at the switch. */
  check?(db: CatalogDb, catalog: Catalog): Promise<void>;
}

type Packed = Omit<Catalog, "products"> & { products: Drafts };
type Progress = (done: number) => unknown;

/** How long a save waits for the one before it. */
const PATIENCE_MS = { import: 10 * MINUTE, edit: 12_000 };

const packed = ({ products, ...catalog }: Catalog): Packed => ({
  ...catalog,
  products: Array.isArray(products) ? createDrafts(products) : products,
});

function* replacements({ byId }: Drafts): Generator<Edit> {
  for (const { id, draft } of byId) yield { id, size: draft.variants.length, make: () => draft };
}

async function editsOf(db: CatalogDb, { products, partial, updates = [], currency }: Packed): Promise<Edits> {
  if (partial) {
    const present = (await catalogInfo(db))?.currency ?? currency;
    if (present !== currency)
      throw new ToolError(
        `The file is in ${currency} and the catalog in ${present}. To change the currency, import the whole catalog.`,
      );
    return partialEdits(db, products, updates);
  }
  return { length: products.length, each: replacements(products) };
}

/** What a product's listings are made from. */
const listed = ({ product, variants }: Revision["after"]) =>
  JSON.stringify([product.words, product.categories, product.active, variants.map(({ price }) => price)]);

async function writeProducts(db: CatalogDb, edition: Edition, revisions: Revision[]) {
  const known = revisions.flatMap(({ known, after }) => (known ? after.product.id : []));
  await edition.retire(db, ["shop_products", "shop_variants"], known);
  await edition.insert(
    db,
    "shop_products",
    revisions.map(({ after }) => after.product),
  );
  await edition.insert(
    db,
    "shop_variants",
    revisions.flatMap(({ after }) => after.variants),
  );
  const reworded = revisions.filter(({ before, after }) => before?.product.words !== after.product.words);
  await productIndex.put(
    db,
    reworded.map(({ document }) => document),
    MERCHANT,
  );
}

/** Compares edits with the live edition. Given a new edition, it writes what differs there. */
async function apply(db: CatalogDb, catalog: Packed, edits: Edits, onProgress: Progress, edition?: Edition) {
  const { currency, stock = "changed", partial, products } = catalog;
  const tally = tallyChanges();
  const order = partial ? new Map<string, number>() : products.places;
  const stale = new Set<string>();
  let added = 0;
  const pause = edition?.pause ?? breathe;

  for await (const page of partial ? [] : productPages(db, LIVE)) {
    const gone = page.filter(({ id }) => !order.has(id));
    for (const { title } of gone) tally.removed(title);
    for (const batch of batches(gone, BATCH / 4)) {
      const ids = batch.map(({ id }) => id);
      await edition?.write((db) =>
        edition.retire(db, ["shop_products", "shop_variants", "shop_listings"], ids),
      );
    }
    await pause();
  }

  let done = 0;
  for (const batch of batches(edits.each, BATCH, ({ size }) => size + 1)) {
    let revisions = await revise(db, batch, currency, stock);
    if (edition && revisions.length) {
      const selling = new Set(revisions.flatMap(({ known, after }) => (known ? after.product.id : [])));
      const due = batch.filter(({ id }) => selling.has(id));
      const fresh = revisions.filter(({ known }) => !known);
      revisions = await edition.write(async (db) => {
        // Again, now that no sale can change the stock between reading and writing it.
        const exact = [...fresh, ...(await revise(db, due, currency, stock))];
        exact.sort((a, b) => (a.after.product.id < b.after.product.id ? -1 : 1));
        await writeProducts(db, edition, exact);
        return exact;
      });
    } else await pause();
    for (const revision of revisions) {
      const { before, after } = revision;
      tally.revised(revision);
      const { id } = after.product;
      if (!before) added++;
      else if (listed(before) !== listed(after)) stale.add(id);
      if (!before && partial) order.set(id, products.places.get(id) ?? 0);
    }
    done += batch.length;
    await onProgress(done / edits.length);
  }
  return { changes: tally.result(edits.length), stale, order, relisted: added + stale.size };
}

/** What `saveCatalog` would do. */
export async function previewChanges(context: AppContext, given: Catalog): Promise<Changes> {
  const catalog = packed(given);
  const db: CatalogDb = context.sharedDb();
  return (await apply(db, catalog, await editsOf(db, catalog), () => {})).changes;
}

async function save(
  context: AppContext,
  catalog: Packed,
  onProgress: Progress,
  edit?: Edit,
): Promise<Changes> {
  const db: CatalogDb = context.sharedDb();
  const { currency, products, source = "", partial, link } = catalog;
  let changes = NO_CHANGES;
  await publishEdition(context, edit ? PATIENCE_MS.edit : PATIENCE_MS.import, async (edition) => {
    await catalog.check?.(db, catalog);
    const before = await catalogInfo(db);
    if (partial && !edit && before?.link)
      throw new ToolError(
        `The catalog follows ${before.source}, which would undo this. Make the change there, or stop following it.`,
      );
    const edits = edit ? { length: 1, each: [edit] } : await editsOf(db, catalog);
    const applied = await apply(db, catalog, edits, (done) => onProgress(0.6 * done), edition);
    changes = applied.changes;
    // Until PostgreSQL has counted the new rows, it plans for the old ones.
    const analyze = async () =>
      context.dialect === "postgres" &&
      applied.relisted > BATCH &&
      sql`analyze shop_products, shop_variants, shop_listings, shop_product_words`.execute(db);
    await analyze();
    const counts =
      partial && before && !applied.relisted
        ? { products: before.products, variants: before.variants }
        : await relist(db, edition, applied, (done) => onProgress(0.6 + 0.4 * done));
    await analyze();

    const kept = partial ? JSON.parse(before?.image_origins ?? "[]") : [];
    const always = { ...counts, currency, image_origins: JSON.stringify(products.imageOrigins(kept)) };
    const whole = {
      source,
      saved_at: new Date().toISOString(),
      link: link ? JSON.stringify(link) : null,
      refresh_at: link ? Date.now() + LIMITS.refreshMinutes * MINUTE : null,
      refresh_problem: null,
    };
    return async (db) => {
      await catalog.check?.(db, catalog);
      await db
        .insertInto("shop_catalog")
        .values({ user_id: MERCHANT, ...always, ...whole })
        .onConflict((on) => on.column("user_id").doUpdateSet(partial ? always : { ...always, ...whole }))
        .execute();
    };
  });
  return changes;
}

/**
 * Makes these products the catalog, all at once, while shoppers go on buying. Those that it had before keep their
 * ids. `onProgress` gets a fraction and is awaited, between transactions. It may throw to undo it all.
 */
export const saveCatalog = (context: AppContext, catalog: Catalog, onProgress: Progress = () => {}) =>
  save(context, packed(catalog), onProgress);

/** Changes or adds one product. `images` are those that it may bring. */
export function saveEdit(
  context: AppContext,
  currency: string,
  edit: Edit,
  images?: string[],
): Promise<Changes> {
  const products = createDrafts([{ key: edit.id, title: "", variants: [], images }]);
  const check = async (db: CatalogDb) => {
    if (((await catalogInfo(db))?.currency ?? currency) !== currency)
      throw new ToolError("An import has just changed the shop's currency. Reload, and check the prices.");
  };
  return save(
    context,
    { currency, products, partial: true, source: "Products and stock", check },
    () => {},
    edit,
  );
}
