import { setImmediate as breathe } from "node:timers/promises";
import { ToolError } from "inlay-mcp";
import { type ProductDraft, type VariantDraft, variantId } from "./draft.ts";
import type { Drafts } from "./drafts.ts";
import { batches, type CatalogDb } from "./edition.ts";
import type { Edit, Edits } from "./revise.ts";
import { current, MERCHANT } from "./tables.ts";

// A file that updates some products leaves alone whatever it does not mention: products, variants and blank cells.

/** A new price or count for the variant that has this SKU. */
export type Update = { sku: string } & Partial<Pick<VariantDraft, "price" | "compareAt" | "stock">>;

const given = <Draft extends object>(draft: Draft): Partial<Draft> =>
  Object.assign(
    {},
    ...Object.entries(draft).map(([name, value]) =>
      [value ?? []].flat().some((it) => it !== "") ? { [name]: value } : {},
    ),
  );

function mergeVariant(before: VariantDraft, changes: Partial<VariantDraft>): VariantDraft {
  const merged = { ...before, ...given(changes), key: before.key };
  if (changes.stock !== undefined || changes.stockWas !== undefined) merged.stockWas = changes.stockWas;
  if (changes.price !== undefined && changes.price !== before.price) merged.compareAt = changes.compareAt;
  return merged;
}

function merge(before: ProductDraft, draft: ProductDraft): ProductDraft {
  const named = new Map(draft.variants.map((variant) => [variantId(draft, variant), variant]));
  const names = ({ options = [] }: ProductDraft) => options.map(({ name }) => name).join("\n");
  const sameOptions = names(before) === names(draft);
  const variants = before.variants.flatMap((old) => {
    const variant = named.get(old.key ?? "");
    named.delete(old.key ?? "");
    // A variant of other options than the file's has no place among them.
    return variant ? { ...mergeVariant(old, variant), values: variant.values } : sameOptions ? old : [];
  });
  const options = draft.options?.map(({ name, values }, index) => ({
    name,
    values: [...new Set([...((sameOptions && before.options?.[index]?.values) || []), ...values])],
  }));
  const added = [...named].map(([key, variant]) => ({ ...variant, key }));
  return { ...before, ...given(draft), key: before.key, options, variants: [...variants, ...added] };
}

async function findSkus(db: CatalogDb, wanted: Set<string>) {
  const found = new Map<string, { id: string; product_id: string } | "many">();
  if (!wanted.size) return found;
  const variants = db.selectFrom("shop_variants as v").where("user_id", "=", MERCHANT).where(current("v"));
  for (let after: string | undefined = ""; after !== undefined; await breathe()) {
    const page = variants.select(["id", "product_id", "sku"]).orderBy("id").limit(2000);
    const rows: Awaited<ReturnType<typeof page.execute>> = await page.where("id", ">", after).execute();
    for (const row of rows)
      if (row.sku && wanted.has(row.sku)) found.set(row.sku, found.has(row.sku) ? "many" : row);
    after = rows.at(-1)?.id;
  }
  return found;
}

/** The products that the catalog lacks and whose variants all have SKUs, as updates, in the file's order. */
async function strangersIn(db: CatalogDb, { byId, places }: Drafts) {
  const stored = db
    .selectFrom("shop_products as p")
    .select("id")
    .where("user_id", "=", MERCHANT)
    .where(current("p"));
  const strangers: { id: string; place: number; updates: Update[] }[] = [];
  for (const batch of batches(byId)) {
    const ids = batch.map(({ id }) => id);
    const known = new Set((await stored.where("id", "in", ids).execute()).map(({ id }) => id));
    for (const { id, draft } of batch) {
      if (known.has(id) || !draft.variants.every(({ sku }) => sku)) continue;
      const updates = draft.variants.map(({ sku = "", price, compareAt, stock }) => ({
        sku,
        price,
        compareAt,
        stock,
      }));
      strangers.push({ id, place: places.get(id) ?? 0, updates });
    }
    await breathe();
  }
  return strangers.sort((a, b) => a.place - b.place);
}

/** An edit that then gives these variants, by id, their updates. */
function withUpdates(id: string, own: Map<string, Update> | undefined, first?: Edit): Edit {
  const make: Edit["make"] = (before) => {
    const draft = first ? first.make(before) : before;
    if (!draft) throw new ToolError("The catalog changed while the file was read. Import it again.");
    return {
      ...draft,
      variants: draft.variants.map((old) => mergeVariant(old, own?.get(old.key ?? "") ?? {})),
    };
  };
  return { id, size: first?.size ?? own?.size ?? 0, make };
}

/** A product that the catalog knows only by its SKUs, as when a sheet updates a Shopify export, is not added again. */
export async function partialEdits(db: CatalogDb, products: Drafts, updates: Update[]): Promise<Edits> {
  const strangers = await strangersIn(db, products);
  const named = [...updates, ...strangers.flatMap((stranger) => stranger.updates)];
  const skus = await findSkus(db, new Set(named.map(({ sku }) => sku)));
  const aliases = strangers.filter((stranger) => stranger.updates.every(({ sku }) => skus.has(sku)));
  const bySku = [...updates, ...aliases.flatMap((alias) => alias.updates)];

  const byProduct = new Map<string, Map<string, Update>>();
  for (const update of bySku) {
    const found = skus.get(update.sku);
    if (!found)
      throw new ToolError(
        `No product has the SKU "${update.sku}", so nothing was changed. Correct or remove its row.`,
      );
    if (found === "many")
      throw new ToolError(
        `Several variants have the SKU "${update.sku}", so nothing was changed. Update the shop's own export instead.`,
      );
    byProduct.set(found.product_id, (byProduct.get(found.product_id) ?? new Map()).set(found.id, update));
  }
  const dropped = new Set(aliases.map(({ id }) => id));
  const others = [...byProduct.keys()].filter((id) => !products.places.has(id)).sort();
  return {
    length: products.length - dropped.size + others.length,
    each: inOrder(products, dropped, others, byProduct),
  };
}

/** The file's products but those `dropped`, and among them the `others`, which only have updates. */
function* inOrder(
  { byId }: Drafts,
  dropped: Set<string>,
  others: string[],
  updates: Map<string, Map<string, Update>>,
): Generator<Edit> {
  let at = 0;
  for (const { id, draft } of byId) {
    if (dropped.has(id)) continue;
    for (let other = others[at]; other && other < id; other = others[++at])
      yield withUpdates(other, updates.get(other));
    const edit: Edit = {
      id,
      size: draft.variants.length,
      make: (before) => (before ? merge(before, draft) : draft),
    };
    yield updates.has(id) ? withUpdates(id, updates.get(id), edit) : edit;
  }
  for (const other of others.slice(at)) yield withUpdates(other, updates.get(other));
}
