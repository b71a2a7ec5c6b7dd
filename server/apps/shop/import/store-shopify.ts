import { ToolError, z } from "inlay-mcp";
import { isCurrency } from "../catalog/currency.ts";
import type { ProductDraft } from "../catalog/draft.ts";
import { createDrafts } from "../catalog/drafts.ts";
import type { Link, Remote } from "../catalog/link.ts";
import { LIMITS } from "./limits.ts";
import {
  changedMeanwhile,
  checkSize,
  getJson,
  rescale,
  type Source,
  type StoreCatalog,
  statusOf,
  tryJson,
} from "./store-pages.ts";
import { imageUrls, line, plainText } from "./values.ts";

const PAGE_SIZE = 250;
/** Shopify lists no more than this. */
const MOST = 25_000;

const text = z.string().nullish();
const Product = z.object({
  id: z.number(),
  handle: z.string(),
  title: z.string(),
  body_html: text,
  vendor: text,
  product_type: text,
  tags: z.union([z.array(z.string()), z.string()]).default([]),
  images: z.array(z.object({ src: z.string() })).default([]),
  options: z.array(z.object({ name: z.string() })).default([]),
  variants: z.array(
    z.object({
      id: z.int().min(1),
      ...{ option1: text, option2: text, option3: text, sku: text, compare_at_price: text },
      price: z.string(),
      available: z.boolean().default(true),
      requires_shipping: z.boolean().default(true),
      featured_image: z.object({ src: z.string() }).nullish(),
    }),
  ),
});
export const ShopifyPage = z.object({ products: z.array(Product) });
const Meta = z.object({ currency: z.string(), published_products_count: z.number().optional() });

function draftOf(product: z.output<typeof Product>, currency: string): ProductDraft {
  const money = (price?: string | null) => {
    const [, whole = "", fraction = ""] = /^(\d+)(?:\.(\d+))?$/.exec(price ?? "") ?? [];
    return rescale(whole + fraction, fraction.length, currency);
  };
  const single = product.variants.length === 1 && product.variants[0]?.option1 === "Default Title";
  const names = single ? [] : product.options.slice(0, 3).map(({ name }) => line(name));
  const variants = product.variants.slice(0, LIMITS.variantsPerProduct).flatMap((variant) => {
    const [price, former] = [money(variant.price), money(variant.compare_at_price)];
    if (!price) return [];
    const values = [variant.option1, variant.option2, variant.option3].slice(0, names.length);
    return {
      key: String(variant.id),
      values: values.map((value) => line(value ?? "") || "Standard"),
      sku: line(variant.sku ?? ""),
      price,
      compareAt: former > price ? former : undefined,
      stock: variant.available ? undefined : 0,
      ships: variant.requires_shipping,
      image: imageUrls(variant.featured_image?.src ?? "")[0],
      remote: JSON.stringify([variant.id] satisfies Remote),
    };
  });
  return {
    key: `shopify-store:${product.id}`,
    title: line(product.title),
    description: plainText(product.body_html ?? ""),
    brand: line(product.vendor ?? ""),
    categories: [line(product.product_type ?? "")].filter(Boolean),
    tags: [product.tags].flat().map((tag) => line(tag)),
    images: product.images.slice(0, LIMITS.images).flatMap(({ src }) => imageUrls(src)),
    options: names.map((name, index) => ({
      name,
      values: [...new Set(variants.map(({ values }) => values[index] ?? ""))],
    })),
    variants,
  };
}

/** The list of products names no currency. A store tells it in one of two other places. */
async function metaOf(source: Source, url: string): Promise<Partial<z.output<typeof Meta>>> {
  for (const path of ["meta.json", "cart.js"]) {
    const found = await tryJson(source, `${url}/${path}`, Meta).catch((error) =>
      statusOf(error) < 429 ? undefined : Promise.reject(error),
    );
    if (found?.data) return found.data;
  }
  return {};
}

export async function readShopify(source: Source, { url, options }: Link): Promise<StoreCatalog> {
  const { currency = options?.currency?.toUpperCase(), published_products_count: total } = await metaOf(
    source,
    url,
  );
  if (!currency || !isCurrency(currency))
    throw new ToolError("The store does not say what its currency is. Name it (--currency).");
  const tooMany = new ToolError(
    "Shopify lists only 25,000 products of a store, and this one has more. Import its export.",
  );
  if ((total ?? 0) > MOST) throw tooMany;

  const products = createDrafts();
  const seen = new Set<number>();
  for (let page = 1; seen.size < MOST; page++) {
    // Without a currency, a store with several markets gives the prices of wherever this server is.
    const listed = await getJson(
      source,
      `${url}/products.json?limit=${PAGE_SIZE}&page=${page}&currency=${currency}`,
      ShopifyPage,
    );
    if (!listed.products.length) break;
    for (const product of listed.products) {
      if (seen.has(product.id)) throw changedMeanwhile();
      seen.add(product.id);
      const draft = draftOf(product, currency);
      if (draft.variants.length < product.variants.length)
        source.skip(seen.size, `${draft.title} has a variant with no price that can be charged.`);
      if (draft.variants.length) products.add(draft);
    }
    checkSize(products.variants);
    source.onPage();
  }
  if (seen.size >= MOST && total === undefined) throw tooMany;
  // The count may include products that the list hides, so only a list that ends on a full page has broken off.
  if (seen.size < (total ?? 0) && seen.size % PAGE_SIZE === 0) throw changedMeanwhile();
  // A product that is removed meanwhile moves another from a page still to be read to one that has been.
  if (seen.size > PAGE_SIZE && total !== (await metaOf(source, url)).published_products_count)
    throw changedMeanwhile();
  return { currency, products };
}
