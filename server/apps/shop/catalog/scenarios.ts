import type { AppContext } from "inlay-mcp";
import { type ProductDraft, productId, productRow, variantRows } from "./draft.ts";
import { categoryRows } from "./listings.ts";
import { SAMPLE_PRODUCTS } from "./sample.ts";
import { saveCatalog } from "./save.ts";
import { pageResult, productResult } from "./tools.ts";

const rows = (product: ProductDraft, currency: string) => ({
  product: productRow(product),
  variants: variantRows(product, currency),
});

function page(products: ProductDraft[], currency = "USD") {
  const categories = categoryRows(products).map(({ name }) => name);
  return {
    ...pageResult(
      { products: products.map((one) => rows(one, currency)), total: products.length },
      currency,
      categories,
      {},
    ),
    sample: (context: AppContext) => saveCatalog(context, { currency, products }),
  };
}

const LONG: ProductDraft[] = [
  {
    key: "long",
    title: "Hand-finished extra large serving platter with a raised rim ".repeat(4).trim(),
    description: "Every piece differs a little from the next. ".repeat(60).trim(),
    options: [{ name: "Width", values: Array.from({ length: 30 }, (_, index) => `${20 + index} cm`) }],
    variants: Array.from({ length: 30 }, (_, index) => ({
      values: [`${20 + index} cm`],
      price: 12_345_678 + index * 1000,
    })),
  },
  {
    key: "markup",
    title: '<img src=x onerror="alert(1)"> stays text',
    variants: [{ price: 1250, compareAt: 2500 }],
  },
  { key: "wide", title: "W".repeat(120), variants: [{ price: 5, stock: 0 }] },
  { key: "scripts", title: "إبريق شاي 茶壶", variants: [{ price: 9990 }] },
];

export const catalogScenarios = () => ({
  typical: page(SAMPLE_PRODUCTS),
  ...Object.fromEntries(
    SAMPLE_PRODUCTS.filter(({ options }) => options?.length === 2).map((product) => [
      "product",
      { tool: "get_product", input: { id: productId(product) }, ...productResult(rows(product, "USD")) },
    ]),
  ),
  empty: page([]),
  error: { error: "The database is not reachable. Try again in a moment." },
  long: page(LONG, "KWD"),
});
