import { expect, test } from "vitest";
import { productId } from "../../server/apps/shop/catalog/draft.ts";
import { saveCatalog } from "../../server/apps/shop/catalog/save.ts";
import { productSource } from "../../server/apps/shop/catalog/source.ts";
import app from "../../server/apps/shop/index.ts";
import { openShop } from "../support/shop.ts";

const shop = await openShop();
const id = productId({ key: "mug" });
const product = (key, title, price, stock) => ({ key, title, variants: [{ price, stock }] });
const OLD = {
  currency: "USD",
  products: [product("mug", "Old mug", 100, 1), product("a", "Any mug", 100, 1)],
};
const NEW = {
  currency: "EUR",
  products: [product("z", "Zinc mug", 200, 50), product("mug", "New mug", 200, 50)],
};
const save = (catalog) => saveCatalog(shop.context, { ...catalog, stock: "replace" });

/** A context in which the new catalog goes live straight after the reader's nth statement. */
function interruptedAt(nth) {
  const reader = { ...shop.context, hints: {}, statements: 0 };
  const plugin = {
    transformQuery: ({ node }) => node,
    async transformResult({ result }) {
      if (++reader.statements === nth) await save(NEW);
      return result;
    },
  };
  reader.sharedDb = () => shop.context.sharedDb().withPlugin(plugin);
  return reader;
}

const tool = (name, args) => (context) => {
  const { input, run } = app.tools.find((each) => each.name === name);
  return run(input.parse(args), context);
};

test.each([
  ["search_products", tool("search_products", { query: "mug" })],
  ["get_product", tool("get_product", { id })],
  ["list_products", tool("list_products", {})],
  ["find_stock", tool("find_stock", {})],
  ["export_products", tool("export_products", {})],
  ["a search for a mention", (context) => productSource.search("mug", context, 5)],
])("%s gives one whole catalog, whenever an import goes live", async (_name, read) => {
  // An export ends each row with the number of its edition.
  const shown = async (context) => JSON.stringify(await read(context)).replace(/,\d+\\r/g, "");
  for (let nth = 1; ; nth++) {
    await save(OLD);
    const before = await shown(interruptedAt(0));
    const reader = interruptedAt(nth);
    const during = await shown(reader);
    if (reader.statements < nth) return expect(nth).toBeGreaterThan(2);
    const after = await shown(interruptedAt(0));
    expect(after).not.toBe(before);
    expect([before, after]).toContain(during);
  }
});
