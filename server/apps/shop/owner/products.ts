import { type AppContext, ToolError, z } from "inlay-mcp";
import type { ProductDraft, VariantDraft } from "../catalog/draft.ts";
import { type CatalogDb, inOneEdition } from "../catalog/edition.ts";
import { storeOf } from "../catalog/link.ts";
import { readStored, type Stored, unsentOf } from "../catalog/revise.ts";
import { saveEdit } from "../catalog/save.ts";
import { catalogInfo } from "../catalog/store.ts";

/** A product as its owner sees it. */
export const OwnProduct = z.object({
  id: z.string(),
  title: z.string(),
  description: z.string(),
  categories: z.array(z.string()),
  image: z.string().optional(),
  hidden: z.boolean(),
  variants: z.array(
    z.object({
      id: z.string(),
      title: z.string(),
      sku: z.string(),
      price: z.int(),
      /** On the shelf, those in `unsent` included. Null if there is no limit. */
      stock: z.int().nullable(),
      unsent: z.int(),
      shared: z.boolean(),
    }),
  ),
});
export type OwnProduct = z.output<typeof OwnProduct>;

export function ownProduct(stored: Stored): OwnProduct[] {
  const { product, variants = [] } = stored;
  if (!product) return [];
  const { id, title, description } = product;
  const [categories, images] = [JSON.parse(product.categories), JSON.parse(product.images)];
  const own = variants.map((row) => {
    const unsent = unsentOf(stored, row);
    const stock = row.stock === null ? null : Math.max(0, row.stock + unsent);
    return {
      id: row.id,
      title: row.title,
      sku: row.sku,
      price: row.price,
      stock,
      unsent,
      shared: !!row.shared,
    };
  });
  return [{ id, title, description, categories, image: images[0], hidden: !product.active, variants: own }];
}

export const readProducts = async (db: CatalogDb, ids: string[]) =>
  [...(await readStored(db, ids)).values()].flatMap(ownProduct);

export async function readProduct(context: AppContext, id: string) {
  const [product] = await inOneEdition(context, () => readProducts(context.sharedDb(), [id]));
  return product;
}

export interface ProductChanges
  extends Partial<Pick<ProductDraft, "title" | "description" | "categories" | "hidden">> {
  /** The first picture. "" removes it. */
  image?: string;
  /** `stock` is what is on the shelf, or null for no limit. */
  variants?: { id?: string; sku?: string; price?: number; stock?: number | null }[];
}

function changeVariant(
  variant: VariantDraft,
  { sku = variant.sku, price = variant.price, stock }: NonNullable<ProductChanges["variants"]>[number],
) {
  const compareAt = (variant.compareAt ?? 0) > price ? variant.compareAt : undefined;
  // No count is -1, so this one is always taken, and the last file's is still remembered.
  return {
    ...variant,
    sku,
    price,
    compareAt,
    ...(stock !== undefined && { stock: stock ?? undefined, stockWas: -1 }),
  };
}

/** Changes what is named and nothing else, so an edit undoes no sale and no other edit. `fresh` is a product to add. */
export async function editProduct(
  context: AppContext,
  id: string,
  currency: string,
  changes: ProductChanges,
  fresh?: ProductDraft,
) {
  const db: CatalogDb = context.sharedDb();
  const info = await catalogInfo(db);
  if (
    storeOf(info) &&
    Object.entries(changes).some(([name, value]) => name !== "hidden" && value !== undefined)
  )
    throw new ToolError(
      `The products are those of ${info?.source}. Change them there; here they can only be hidden.`,
    );
  const make = (stored: ProductDraft | undefined): ProductDraft => {
    const before = stored ?? fresh;
    if (!before) throw new ToolError("That product is no longer in the catalog. Look for it again.");
    const {
      title = before.title,
      description = before.description,
      categories = before.categories,
    } = changes;
    const { hidden = before.hidden, image, variants: edits = [] } = changes;
    if (!fresh && edits.some((edit) => !before.variants.some(({ key }) => key === edit.id)))
      throw new ToolError("That variant is no longer in the catalog. Look for the product again.");
    const variants = before.variants.map((variant) => {
      const edit = fresh ? edits[0] : edits.find((each) => each.id === variant.key);
      return edit ? changeVariant(variant, edit) : variant;
    });
    const images =
      image === undefined ? before.images : [image, ...(before.images ?? []).slice(1)].filter(Boolean);
    return { ...before, title, description, categories, hidden, images, variants };
  };
  await saveEdit(context, currency, { id, size: 1, make }, changes.image ? [changes.image] : []);
  const product = await readProduct(context, id);
  if (!product) throw new ToolError("An import has just taken that product off sale.");
  return product;
}
