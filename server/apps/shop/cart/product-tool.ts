import { defineTool, ToolError, z } from "inlay-mcp";
import { Gallery, Product } from "../catalog/product.ts";
import { cartId, productResult, text } from "../catalog/tools.ts";
import { availableProduct } from "./availability.ts";
import { cartIdFor } from "./own-cart.ts";

export const getProduct = defineTool({
  name: "get_product",
  title: "Show a product",
  description: "Shows one product's description and options, and gives the variant ids for update_cart.",
  input: z.object({
    id: text(100).describe("From search_products"),
    values: z
      .array(text(300))
      .max(11)
      .optional()
      .describe('Only variants with these options, such as ["Green", "M"]'),
    cartId,
  }),
  output: z.object({
    product: Product,
    moreVariants: z.int().optional().describe("How many were left out. Send values to narrow them down."),
    notOffered: z.string().optional().describe("No variant has this, so all are listed"),
  }),
  meta: z.object({ view: Gallery }),
  effect: "read",
  access: "anyone",
  widget: "product-catalog",
  status: { running: "Opening the product", done: "Opened the product" },
  async run({ id, values, cartId }, context) {
    const found = await availableProduct(context, id, await cartIdFor(context, cartId));
    if (!found) throw new ToolError(context.t("@shop.productGone"));
    return productResult(found, values, context.hints.locale);
  },
});
