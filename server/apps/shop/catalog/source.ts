import type { AppContext, Source } from "inlay-mcp";
import { inOneEdition } from "./edition.ts";
import { detail, summarize } from "./product.ts";
import { loadProducts, type Page, searchCatalog } from "./search.ts";

const MAX_VARIANTS = 50;

function describe({ product, variants }: Page["products"][number], { baseUrl, t, language }: AppContext) {
  const { id, title, priceText, inStock } = summarize(product, variants, language.tag);
  return {
    id,
    title,
    url: `${baseUrl}/apps/shop/products/${id}`,
    preview: inStock ? priceText : t("@shop.priceSoldOut", { amount: priceText }),
  };
}

export const productSource: Source = {
  kind: "product",
  label: "Products",
  icon: "cube",
  access: "anyone",
  mentionOnly: true,
  async search(query, context, limit) {
    const { products } = await inOneEdition(context, () => searchCatalog(context, { query, limit }, 0));
    return products.map((found) => describe(found, context));
  },
  async fetch(id, context) {
    const [found] = /^\w+$/.test(id) ? await inOneEdition(context, () => loadProducts(context, [id])) : [];
    if (!found) return undefined;
    const { title, description, variants } = detail(
      found.product,
      found.variants.slice(0, MAX_VARIANTS),
    ).product;
    const lines = variants.map((variant) =>
      [
        variant.id,
        variant.values.filter(Boolean).join(" / "),
        variant.priceText,
        variant.inStock ? "in stock" : "sold out",
      ]
        .filter(Boolean)
        .join(", "),
    );
    return { ...describe(found, context), text: [title, description, ...lines].filter(Boolean).join("\n") };
  },
};
