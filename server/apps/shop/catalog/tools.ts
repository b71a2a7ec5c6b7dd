import { defineTool, ToolError, z } from "inlay-mcp";
import { exponentOf } from "./currency.ts";
import { inOneEdition } from "./edition.ts";
import { categoryKey } from "./listings.ts";
import { detail, ProductSummary, summarize } from "./product.ts";
import { type Page, SORTS, searchCatalog, topCategories } from "./search.ts";
import { catalogInfo } from "./store.ts";

/** How many the model is told of. The widget gets more. */
const SHOWN = { categories: 20, variants: 50 };
const WIDGET_CATEGORIES = 100;

export const text = (length: number) =>
  z
    .string()
    .max(length)
    .regex(/^[^\0]*$/, "must not hold a NUL character");
const price = z.number().min(0).max(1e12);
export const cartId = z.string().max(100).optional().describe("Send it once you know it");

const Filters = z.object({
  query: text(200).optional().describe("A few key words. Leave out to browse."),
  category: text(300).optional(),
  minPrice: price.optional().describe("As people say it, such as 19.99, in the shop's currency"),
  maxPrice: price.optional().describe("As people say it, such as 50"),
  inStock: z.boolean().optional().describe("true leaves out what is sold out"),
  sort: z.enum(SORTS).optional().describe("Default: relevance, or the shop's own order"),
});
export type Filters = z.output<typeof Filters>;

export function pageResult(
  page: Page,
  currency: string,
  categories: string[],
  filters: Filters,
  locale?: string,
) {
  const { products, total, capped, approximate, searchedFor, priceRange, nextCursor } = page;
  const images = products.flatMap(({ product }) =>
    JSON.parse(product.images)
      .slice(0, 1)
      .map((image: string) => [product.id, image]),
  );
  return {
    data: {
      products: products.map(({ product, variants }) => summarize(product, variants, locale)),
      currency,
      total,
      ...(capped && { moreThanTotal: true }),
      ...(approximate && { approximate }),
      searchedFor,
      priceRange,
      nextCursor,
      categories: categories.slice(0, SHOWN.categories),
    },
    meta: { view: { filters, categories, images: Object.fromEntries(images) } },
  };
}

export const searchProducts = defineTool({
  name: "search_products",
  title: "Search products",
  description:
    "Finds or browses the shop's products, and shows them with pictures and prices, to add to a cart.",
  input: Filters.extend({
    cursor: z
      .string()
      .regex(/^(\d{1,15}\.\d{1,9})?$/, "must be the nextCursor of an earlier call")
      .optional()
      .describe("The last nextCursor, with the same filters"),
    limit: z.int().min(1).max(48).default(12),
    cartId,
  }),
  output: z.object({
    products: z.array(ProductSummary),
    currency: z.string(),
    total: z.int(),
    moreThanTotal: z.boolean().optional().describe("Counting stopped at total"),
    approximate: z.boolean().optional().describe("Nothing had every word, so these have only some"),
    searchedFor: z.string().optional().describe("The query, corrected"),
    priceRange: z
      .object({ min: z.int().optional(), max: z.int().optional() })
      .optional()
      .describe("Read from the query"),
    nextCursor: z.string().optional(),
    categories: z.array(z.string()).describe("The shop's largest categories"),
  }),
  meta: z.object({
    view: z.object({
      filters: Filters,
      categories: z.array(z.string()),
      images: z.record(z.string(), z.string()),
    }),
  }),
  effect: "read",
  access: "anyone",
  widget: "product-catalog",
  status: { running: "Searching the shop", done: "Searched the shop" },
  async run({ cursor, limit, cartId: _forTheWidget, ...filters }, context) {
    const { minPrice = 0, maxPrice } = filters;
    if (maxPrice !== undefined && minPrice > maxPrice)
      throw new ToolError("minPrice is above maxPrice. Swap them or leave one out.");
    return inOneEdition(context, async () => {
      const { currency = "USD", products: size = 0 } = (await catalogInfo(context.sharedDb())) ?? {};
      // 19.99 * 100 is a hair under 1999.
      const minor = (amount: number) => Number((amount * 10 ** exponentOf(currency)).toPrecision(15));
      const range = {
        min: Math.ceil(minor(minPrice)),
        max: maxPrice === undefined ? undefined : Math.floor(minor(maxPrice)),
      };
      const [page, categories] = await Promise.all([
        searchCatalog(context, { ...filters, ...range, currency, cursor: cursor || undefined, limit }, size),
        topCategories(context, WIDGET_CATEGORIES),
      ]);
      return pageResult(page, currency, categories, filters, context.hints.locale);
    });
  },
});

export function productResult(
  { product: row, variants: rows }: Page["products"][number],
  wanted: string[] = [],
  locale?: string,
) {
  const { product, gallery } = detail(row, rows, locale);
  const offered = product.options.map(
    ({ values }) => new Map(values.map((value) => [categoryKey(value), value])),
  );
  const unknown = wanted.find((value) => !offered.some((values) => values.has(categoryKey(value))));
  const fitting = product.variants.filter(({ values }) =>
    wanted
      .map(categoryKey)
      .every((key) =>
        values.some((value, index) => (value ? categoryKey(value) === key : offered[index]?.has(key))),
      ),
  );
  const matching = unknown === undefined && fitting.length ? fitting : product.variants;
  return {
    data: {
      product: { ...product, variants: matching.slice(0, SHOWN.variants) },
      ...(matching.length > SHOWN.variants && { moreVariants: matching.length - SHOWN.variants }),
      ...(wanted.length && matching !== fitting && { notOffered: unknown ?? wanted.join(" / ") }),
    },
    meta: { view: gallery },
  };
}
