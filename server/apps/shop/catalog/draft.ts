import { createHash } from "node:crypto";
import type { CatalogTables } from "./tables.ts";

export interface Option {
  name: string;
  values: string[];
}

/** A product as it is saved. Prices are in minor units. */
export interface ProductDraft {
  /** What tells it from the others in every import, such as a handle. Its id is made from this, unless this is an id. */
  key: string;
  title: string;
  description?: string;
  brand?: string;
  /** Paths such as "Clothing > Hats". */
  categories?: string[];
  tags?: string[];
  images?: string[];
  options?: Option[];
  variants: VariantDraft[];
  /** Default: as it was. */
  hidden?: boolean;
}

export interface VariantDraft {
  /** What tells it from the product's other variants. Default: its values. */
  key?: string;
  /** One for each of the product's options; "" leaves that choice to the shopper. */
  values?: string[];
  sku?: string;
  price: number;
  /** The price before a sale. */
  compareAt?: number;
  /** Default: no limit. */
  stock?: number;
  /** Whether `stock` is one count for all of the product's variants that say so. */
  sharesStock?: boolean;
  /** The count that whoever gave `stock` started from, or null for no limit. Default: that of the last file. */
  stockWas?: number | null;
  /** The edition that it was exported from, where it comes from the shop's own export. */
  edition?: string;
  /** Default: true. */
  ships?: boolean;
  /** Default: true. */
  taxable?: boolean;
  image?: string;
  /** What the merchant's own store calls it. */
  remote?: string;
}

export const digestOf = (value: unknown) =>
  createHash("sha256").update(JSON.stringify(value)).digest("hex").slice(0, 16);

export const productId = ({ key }: Pick<ProductDraft, "key">) =>
  /^product_[0-9a-f]{16}$/.test(key) ? key : `product_${digestOf(key)}`;

/** It starts as its product's id does, so that the two sort alike. */
export function variantId(
  product: Pick<ProductDraft, "key">,
  { key, values = [] }: VariantDraft,
  id = productId(product),
): string {
  const start = `variant_${id.slice(8, 12)}`;
  return key?.startsWith(start) && /^\w{28}$/.test(key)
    ? key
    : `${start}${digestOf([product.key, key ?? values])}`;
}

/** Such as "Green / S". It is empty for a product that has no options. */
export const variantTitle = ({ values = [] }: VariantDraft) => values.filter(Boolean).join(" / ");

type Content<Table extends keyof CatalogTables> = Omit<CatalogTables[Table], "since" | "until" | "user_id">;
export type ProductRow = Content<"shop_products">;
export type VariantRow = Content<"shop_variants">;

/** The text that a search looks in. */
export function documentOf(product: ProductDraft, id: string) {
  const { title, brand, description, categories, tags, options = [] } = product;
  const values = options.flatMap((option) => option.values);
  const skus = product.variants.map(({ sku }) => sku);
  const body = [brand, categories, tags, values, skus, description].flat().filter(Boolean).join(" ");
  return { id: id + digestOf([title, body]), title, body };
}

export const productRow = (
  product: ProductDraft,
  id = productId(product),
  words = documentOf(product, id).id,
): ProductRow => ({
  id,
  title: product.title,
  description: product.description ?? "",
  brand: product.brand ?? "",
  categories: JSON.stringify(product.categories ?? []),
  tags: JSON.stringify(product.tags ?? []),
  images: JSON.stringify(product.images ?? []),
  options: JSON.stringify(product.options ?? []),
  words,
  active: Number(!product.hidden),
});

export function variantRows(
  product: ProductDraft,
  currency: string,
  product_id = productId(product),
): VariantRow[] {
  return product.variants.map((variant, position) => ({
    id: variantId(product, variant, product_id),
    product_id,
    position,
    title: variantTitle(variant),
    option_values: JSON.stringify(variant.values ?? []),
    sku: variant.sku ?? "",
    price: variant.price,
    compare_at: variant.compareAt ?? null,
    currency,
    stock: variant.stock ?? null,
    counted: variant.stock ?? null,
    recount: null,
    shared: Number(!!variant.sharesStock),
    ships: Number(variant.ships ?? true),
    taxable: Number(variant.taxable ?? true),
    image: variant.image ?? null,
    remote: variant.remote ?? null,
    active: Number(!product.hidden),
  }));
}

/** A draft that changes nothing when it is saved, stock included. */
export const draftOf = (product: ProductRow, variants: VariantRow[]): ProductDraft => ({
  key: product.id,
  title: product.title,
  description: product.description,
  brand: product.brand,
  categories: JSON.parse(product.categories),
  tags: JSON.parse(product.tags),
  images: JSON.parse(product.images),
  options: JSON.parse(product.options),
  hidden: !product.active,
  variants: variants.map((row) => ({
    key: row.id,
    values: JSON.parse(row.option_values),
    sku: row.sku,
    price: row.price,
    compareAt: row.compare_at ?? undefined,
    stockWas: null,
    sharesStock: !!row.shared,
    ships: !!row.ships,
    taxable: !!row.taxable,
    image: row.image ?? undefined,
    remote: row.remote ?? undefined,
  })),
});
