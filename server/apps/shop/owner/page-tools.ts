import { defineTool, ToolError, z } from "inlay-mcp";
import { text } from "../buyer/details.ts";
import { productId } from "../catalog/draft.ts";
import { inOneEdition } from "../catalog/edition.ts";
import { linkOf } from "../catalog/link.ts";
import { catalogInfo } from "../catalog/store.ts";
import { LIMITS as FILE } from "../import/limits.ts";
import { LIMITS } from "../rules.ts";
import { catalogCsv } from "./export.ts";
import { countLow, findProducts } from "./find-products.ts";
import { editProduct, OwnProduct } from "./products.ts";

const OWNERS = { access: "owner", visibility: "dashboard" } as const;

const ProductList = z.object({
  products: z.array(OwnProduct),
  next: z.int().optional(),
  currency: z.string(),
  /** How many products are low on stock, whatever the filter. */
  low: z.int(),
  follows: z.object({ source: z.string(), store: z.boolean(), problem: z.string().optional() }).optional(),
});
export type ProductList = z.output<typeof ProductList>;

const listProducts = defineTool({
  ...OWNERS,
  name: "list_products",
  title: "List products",
  description: "Lists the shop's products by name, hidden ones included.",
  input: z.object({
    query: text(200).optional(),
    show: z.enum(["low", "hidden"]).optional(),
    after: z.int().min(0).max(2e9).optional(),
  }),
  output: ProductList,
  effect: "read",
  widget: "shop-products",
  run: (filter, context) =>
    inOneEdition(context, async () => {
      const info = await catalogInfo(context.sharedDb());
      const link = linkOf(info);
      return {
        data: {
          ...(await findProducts(context, filter, LIMITS.productsPage)),
          currency: info?.currency ?? "USD",
          low: await countLow(context.sharedDb()),
          follows: info &&
            link && {
              source: info.source,
              store: link.kind !== "feed",
              problem: info.refresh_problem ?? undefined,
            },
        },
      };
    }),
});

const saveProduct = defineTool({
  ...OWNERS,
  name: "save_product",
  title: "Save a product",
  description: "Changes the fields that are given, or adds a product.",
  input: z.object({
    id: z.string().max(64).optional(),
    draftId: z
      .string()
      .max(64)
      .optional()
      .describe("In place of id, to add a product. A repeat adds no second one."),
    currency: z.string().regex(/^[A-Z]{3}$/),
    title: text(FILE.title).min(1, "must not be empty").optional(),
    description: z
      .string()
      .max(FILE.description)
      .regex(/^[\P{Cc}\n]*$/u, "must be plain text")
      .optional(),
    categories: z.array(text(FILE.title).min(1)).max(FILE.categories).optional(),
    image: z.string().max(2000).optional(),
    hidden: z.boolean().optional(),
    variants: z
      .array(
        z.strictObject({
          id: z.string().max(64).optional(),
          sku: text(FILE.title).optional(),
          price: z.int().min(1, "must be above zero").max(FILE.price).optional(),
          stock: z.int().min(0).max(FILE.stock).nullable().optional(),
        }),
      )
      .max(FILE.variantsPerProduct)
      .optional(),
  }),
  output: z.object({ product: OwnProduct }),
  effect: "destroy",
  idempotent: true,
  async run({ id, draftId, currency, ...changes }, context) {
    if (changes.image) {
      const { imageUrls } = await import("../import/values.ts");
      [changes.image] = imageUrls(changes.image);
      if (!changes.image)
        throw new ToolError(
          "The picture must be at a public web address, such as https://example.com/mug.jpg.",
        );
    }
    if (id) return { data: { product: await editProduct(context, id, currency, changes) } };
    const { title, variants: [{ price } = {}] = [] } = changes;
    if (!draftId || !title || !price) throw new ToolError("A new product needs a name and a price.");
    const fresh = { key: `own:${draftId}`, title, variants: [{ price }] };
    return { data: { product: await editProduct(context, productId(fresh), currency, changes, fresh) } };
  },
});

const exportProducts = defineTool({
  ...OWNERS,
  name: "export_products",
  title: "Export products",
  description: "Gives the catalog as CSV that can be imported again.",
  input: z.object({}),
  output: z.object({ products: z.int() }),
  meta: z.object({ csv: z.string() }),
  effect: "read",
  async run(_input, context) {
    const { csv, products } = await inOneEdition(context, () => catalogCsv(context.sharedDb()));
    return { data: { products }, meta: { csv } };
  },
});

export const productPageTools = [listProducts, saveProduct, exportProducts] as const;
