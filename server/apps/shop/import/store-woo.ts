import { ToolError, z } from "inlay-mcp";
import { isCurrency } from "../catalog/currency.ts";
import type { VariantDraft } from "../catalog/draft.ts";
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
} from "./store-pages.ts";
import { decodedLine, imageUrls, plainText } from "./values.ts";

const PAGE_SIZE = 100;

const named = z.array(z.object({ name: z.string() })).default([]);
const Id = z.object({ id: z.int().min(1) });
const Product = Id.extend({
  name: z.string(),
  type: z.string().optional(),
  sku: z.string().default(""),
  description: z.string().default(""),
  short_description: z.string().default(""),
  prices: z.object({
    price: z.string().nullable(),
    regular_price: z.string().nullish(),
    currency_code: z.string(),
    currency_minor_unit: z.int(),
  }),
  images: z.array(z.object({ src: z.string() })).default([]),
  ...{ categories: named, tags: named, brands: named },
  attributes: z
    .array(
      z.object({
        name: z.string(),
        taxonomy: z.string().nullish(),
        has_variations: z.boolean().default(true),
        terms: z.array(z.object({ name: z.string(), slug: z.string() })),
      }),
    )
    .default([]),
  variations: z
    .array(Id.extend({ attributes: z.array(z.object({ name: z.string(), value: z.string().nullable() })) }))
    .default([]),
  is_purchasable: z.boolean().default(true),
  is_in_stock: z.boolean(),
  is_on_backorder: z.boolean().default(false),
  is_password_protected: z.boolean().default(false),
  low_stock_remaining: z.number().nullish(),
});
type Product = z.output<typeof Product>;
export const WooPage = z.array(Product);

export const wooProducts = ({ url, plain }: Pick<Link, "url" | "plain">) =>
  plain ? `${url}/?rest_route=/wc/store/v1/products&` : `${url}/wp-json/wc/store/v1/products?`;

/** Reads a whole list. Its total comes only in a header, so a second look at the ids shows that none was missed. */
async function readList(source: Source, link: Link, filter: string, take: (product: Product) => void) {
  async function idsOf<Item extends { id: number }>(
    query: string,
    schema: z.ZodType<Item[]>,
    each?: (item: Item) => void,
  ) {
    const ids = new Set<number>();
    for (let page = 1; ids.size === (page - 1) * PAGE_SIZE; page++) {
      const url = `${wooProducts(link)}${query}&orderby=id&order=asc&per_page=${PAGE_SIZE}&page=${page}`;
      for (const item of await getJson(source, url, schema)) {
        if (ids.has(item.id)) throw changedMeanwhile();
        ids.add(item.id);
        each?.(item);
      }
      checkSize(ids.size);
      source.onPage();
    }
    return [...ids];
  }
  const ids = await idsOf(filter, WooPage, take);
  if (ids.length >= PAGE_SIZE && String(ids) !== String(await idsOf(`${filter}&_fields=id`, z.array(Id))))
    throw changedMeanwhile();
}

/** Its price is zero if it cannot be bought. */
function variantOf({ id, sku, prices, images, ...state }: Product): VariantDraft {
  const money = (amount?: string | null) =>
    rescale(amount ?? "", prices.currency_minor_unit, prices.currency_code);
  const [price, former] = [state.is_purchasable ? money(prices.price) : 0, money(prices.regular_price)];
  // The store tells a count only when it is low.
  const left = state.is_on_backorder
    ? undefined
    : Math.max(0, Math.floor(state.low_stock_remaining ?? 0)) || undefined;
  return {
    key: String(id),
    sku: decodedLine(sku),
    price,
    compareAt: former > price ? former : undefined,
    stock: state.is_in_stock ? left : 0,
    image: imageUrls(images[0]?.src ?? "")[0],
    remote: JSON.stringify([id] satisfies Remote),
  };
}

function variationsOf(product: Product, found: Map<number, VariantDraft>) {
  const attributes = product.attributes
    .filter(({ has_variations }) => has_variations)
    .slice(0, LIMITS.options);
  const variants = product.variations
    .slice(0, LIMITS.variantsPerProduct)
    .flatMap(({ id, attributes: given }) => {
      const variant = found.get(id);
      if (!variant) throw changedMeanwhile();
      const open: NonNullable<Remote[1]> = {};
      const values = attributes.map(({ name, taxonomy, terms }) => {
        const value = given.find((each) => each.name === name)?.value;
        if (value) return decodedLine(terms.find(({ slug }) => slug === value)?.name ?? value);
        const slugs = Object.fromEntries(terms.map((term) => [decodedLine(term.name), term.slug]));
        open[decodedLine(name)] = {
          key: `attribute_${taxonomy ?? name.toLowerCase().replaceAll(" ", "-")}`,
          slugs,
        };
        return "";
      });
      const remote: Remote = values.includes("") ? [id, open] : [id];
      return variant.price ? { ...variant, values, remote: JSON.stringify(remote) } : [];
    });
  const options = attributes.map(({ name, terms }, index) => {
    const taken = new Set(variants.map(({ values }) => values[index] ?? ""));
    const listed = terms
      .map((term) => decodedLine(term.name))
      .filter((value) => taken.has("") || taken.has(value));
    return { name: decodedLine(name), values: [...new Set([...listed, ...taken])].filter(Boolean) };
  });
  return { options, variants };
}

export async function readWooCommerce(source: Source, link: Link): Promise<StoreCatalog> {
  const currencies = new Set<string>();
  const variations = new Map<number, VariantDraft>();
  await readList(source, link, "type=variation", (variation) => {
    currencies.add(variation.prices.currency_code);
    variations.set(variation.id, variantOf(variation));
  });

  const products = createDrafts();
  let row = 0;
  await readList(source, link, "catalog_visibility=catalog", (product) => {
    row++;
    currencies.add(product.prices.currency_code);
    const title = decodedLine(product.name);
    const type = product.type ?? (product.variations.length ? "variable" : "simple");
    if (product.is_password_protected) return source.skip(row, `${title} is behind a password.`);
    if (type !== "simple" && type !== "variable")
      return source.skip(
        row,
        `${title} is of the type "${decodedLine(type)}". Only simple and variable products can be sold here.`,
      );
    const own =
      type === "simple"
        ? { variants: [variantOf(product)].filter(({ price }) => price) }
        : variationsOf(product, variations);
    if (!own.variants.length) return source.skip(row, `${title} has no price that can be charged.`);
    const names = (terms: { name: string }[]) => terms.map(({ name }) => decodedLine(name));
    products.add({
      key: `woo:${product.id}`,
      title,
      description: plainText(product.description) || plainText(product.short_description),
      brand: names(product.brands)[0],
      categories: names(product.categories).slice(0, LIMITS.categories),
      tags: names(product.tags),
      images: product.images.slice(0, LIMITS.images).flatMap(({ src }) => imageUrls(src)),
      ...own,
    });
  });
  checkSize(products.variants);
  const [currency = "USD", other] = currencies;
  if (other || !isCurrency(currency))
    throw new ToolError(
      "The store's prices are not all in one known currency. Import its export, and name the currency.",
    );
  return { currency, products };
}
