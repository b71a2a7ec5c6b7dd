import { defineWidget } from "inlay-mcp";
import { getProduct } from "./cart/product-tool.ts";
import { SAMPLE_PRODUCTS } from "./catalog/sample.ts";
import { catalogScenarios } from "./catalog/scenarios.ts";
import { productSource } from "./catalog/source.ts";
import { imageCsp } from "./catalog/store.ts";
import { searchProducts } from "./catalog/tools.ts";
import { importCommand } from "./import/command.ts";
import { importCatalog, loadSampleCatalog, previewImport, showCatalogImport } from "./import/tools.ts";

export { catalogMigration } from "./catalog/tables.ts";

export const catalogTools = [
  searchProducts,
  getProduct,
  showCatalogImport,
  previewImport,
  importCatalog,
  loadSampleCatalog,
] as const;

const sampleStatus = {
  source: "Sample catalog",
  savedAt: "2026-01-15T09:30:00.000Z",
  currency: "USD",
  products: SAMPLE_PRODUCTS.length,
  variants: SAMPLE_PRODUCTS.flatMap(({ variants }) => variants).length,
};

export const catalogWidgets = [
  defineWidget({
    id: "product-catalog",
    title: "Products",
    description:
      "Products with pictures and prices. The user can open one, choose its options and add it to their cart here.",
    entry: new URL("./widgets/catalog.ts", import.meta.url),
    displayModes: ["fullscreen"],
    csp: imageCsp,
    get scenarios() {
      return catalogScenarios();
    },
  }),
  defineWidget({
    id: "catalog-import",
    title: "Import products",
    description: "Where the owner uploads a product export, checks it and imports it.",
    entry: new URL("./widgets/import.ts", import.meta.url),
    displayModes: ["fullscreen"],
    scenarios: {
      typical: { data: { catalog: sampleStatus } },
      empty: { data: {}, sample: async () => {} },
      error: { error: "The database is not reachable. Try again in a moment." },
    },
  }),
];

export const catalogCommands = { import: importCommand };
export const catalogSources = [productSource];
