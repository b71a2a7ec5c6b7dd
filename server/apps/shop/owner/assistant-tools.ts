import { type AppContext, defineTool, ToolError, z } from "inlay-mcp";
import { text } from "../buyer/details.ts";
import { formatMoney, fromDecimal } from "../catalog/currency.ts";
import { inOneEdition } from "../catalog/edition.ts";
import { getVariants } from "../catalog/store.ts";
import { LIMITS as FILE } from "../import/limits.ts";
import { sum } from "../money/arithmetic.ts";
import { lineName } from "../money/totals.ts";
import { OrderStatus, PaymentStatus, paymentStatus } from "../orders/record.ts";
import { parseOrder } from "../orders/store.ts";
import { DAY, LIMITS } from "../rules.ts";
import { catalogCurrency } from "../settings/store.ts";
import { COUNT, countOf, type Db } from "../tables.ts";
import { findProducts } from "./find-products.ts";
import { editProduct, type OwnProduct, readProduct } from "./products.ts";

// What the owner's own assistant may do. Nothing here tells who a buyer is.

const OWNERS = { access: "owner", visibility: "model" } as const;
const SHOWN = { orders: 25, products: 20, variants: 50 };

/** Names the day of a moment, such as 2026-12-19, where the owner is. */
function calendar(zone = "UTC"): { timeZone: string; dayOf(time: number): string } {
  try {
    const format = new Intl.DateTimeFormat("sv", { timeZone: zone });
    return { timeZone: zone, dayOf: (time) => format.format(time) };
  } catch {
    return calendar();
  }
}

const getSales = defineTool({
  ...OWNERS,
  name: "get_sales",
  title: "Show sales",
  description: "The shop's orders and takings, for its owner.",
  input: z.object({ days: z.int().min(1).max(366).default(1).describe("Up to and including today") }),
  output: z.object({
    from: z.string(),
    timeZone: z.string(),
    count: z.int(),
    takings: z.array(z.string()).describe("Paid less refunded, without test orders"),
    toFulfil: z.int().describe("Of any day"),
    orders: z
      .array(
        z.object({
          ...{ number: z.int(), day: z.string(), status: OrderStatus, payment: PaymentStatus },
          ...{
            total: z.string(),
            items: z.string(),
            test: z.boolean().optional(),
            dispute: z.string().optional(),
          },
        }),
      )
      .describe("The latest"),
    url: z.string().describe("Where the owner sees buyers' details"),
  }),
  effect: "read",
  async run({ days }, context) {
    const { timeZone, dayOf } = calendar(context.hints.location?.timezone);
    const start = Date.parse(dayOf(Date.now())) - (days - 1) * DAY;
    const from = new Date(start).toISOString().slice(0, 10);
    const db: Db = context.sharedDb();
    const recent = db
      .selectFrom("shop_orders")
      .select("body")
      .where("placed_at", ">", start - DAY);
    const rows = await recent
      .orderBy("number", "desc")
      .limit(LIMITS.exportedOrders + 1)
      .execute();
    if (rows.length > LIMITS.exportedOrders)
      throw new ToolError(`That is over ${LIMITS.exportedOrders} orders. Ask for fewer days.`);
    const orders = rows.map(parseOrder).filter(({ placedAt }) => dayOf(placedAt) >= from);
    const paid = orders.filter(({ paid, test }) => paid && !test);
    const takings = [...new Set(paid.map(({ quote }) => quote.currency))].map((currency) => {
      const own = paid.filter(({ quote }) => quote.currency === currency);
      const lost = own.map(({ dispute }) => (dispute?.state === "lost" ? dispute.amount : 0));
      return formatMoney(sum(own.map(({ quote, refunded }) => quote.total - refunded)) - sum(lost), currency);
    });
    return {
      data: {
        ...{ from, timeZone, count: orders.length, takings },
        toFulfil: await countOf(db.selectFrom("shop_orders").where("status", "=", "placed").select(COUNT)),
        orders: orders.slice(0, SHOWN.orders).map((order) => ({
          ...{
            number: order.number,
            day: dayOf(order.placedAt),
            status: order.status,
            payment: paymentStatus(order),
          },
          total: formatMoney(order.quote.total, order.quote.currency),
          items: order.quote.lines.map((line) => `${line.quantity} × ${lineName(line)}`).join(", "),
          test: order.test || undefined,
          dispute: order.dispute?.state,
        })),
        url: `${context.baseUrl}/dashboard/shop-orders`,
      },
    };
  },
});

const Item = z.object({
  variantId: z.string(),
  name: z.string(),
  price: z.string(),
  stock: z.int().optional().describe("On the shelf, unsent orders included. Absent: no limit."),
  unsent: z.int().optional(),
  hidden: z.boolean().optional(),
});

const itemsOf = ({ title, hidden, variants }: OwnProduct, currency: string) =>
  variants.map((variant) => ({
    variantId: variant.id,
    name: lineName({ title, variant: variant.title }),
    price: formatMoney(variant.price, currency),
    stock: variant.stock ?? undefined,
    unsent: variant.unsent || undefined,
    hidden: hidden || undefined,
  }));

const findStock = defineTool({
  ...OWNERS,
  name: "find_stock",
  title: "Find stock",
  description: "Prices and stock counts, for the shop's owner.",
  input: z.object({ query: text(200).optional(), show: z.enum(["low", "hidden"]).optional() }),
  output: z.object({ items: z.array(Item), more: z.boolean() }),
  effect: "read",
  async run(filter, context) {
    const [{ products, next }, currency] = await inOneEdition(context, () =>
      Promise.all([findProducts(context, filter, SHOWN.products), catalogCurrency(context.sharedDb())]),
    );
    const items = products
      .flatMap((product) => itemsOf(product, currency))
      .filter(
        ({ stock = Infinity, unsent = 0 }) => filter.show !== "low" || stock - unsent <= LIMITS.lowStock,
      );
    return { data: { items: items.slice(0, SHOWN.variants), more: !!next || items.length > SHOWN.variants } };
  },
});

const Change = z.object({
  variantId: z.string().max(64).describe("From find_stock"),
  price: z.number().positive().max(1e9).optional().describe("Such as 19.99"),
  stock: z.int().min(0).max(FILE.stock).optional().describe("On the shelf"),
  hidden: z.boolean().optional().describe("The whole product"),
});

async function plan(
  context: AppContext,
  { variantId, price: asked, stock, hidden }: z.output<typeof Change>,
) {
  const variant = (await getVariants(context.sharedDb(), [variantId])).get(variantId);
  const product = variant && (await readProduct(context, variant.productId));
  const before =
    variant && product && itemsOf(product, variant.currency).find((item) => item.variantId === variantId);
  if (!variant || !before) throw new ToolError("There is no such variant. Get its id from find_stock.");
  const { currency, productId } = variant;
  const price = asked && fromDecimal(String(asked), currency);
  if (asked && !price) throw new ToolError(`${asked} is not an amount of ${currency}. Give fewer decimals.`);
  const words = [
    price && `price from ${before.price} to ${formatMoney(price, currency)}`,
    stock !== undefined && `stock from ${before.stock ?? "no limit"} to ${stock}`,
    hidden !== undefined && (hidden ? "hide the product" : "show the product"),
  ].filter(Boolean);
  if (!words.length) throw new ToolError("Give a price, a stock or hidden.");
  const variants = price || stock !== undefined ? [{ id: variantId, price, stock }] : undefined;
  return {
    productId,
    currency,
    before,
    changes: { hidden, variants },
    question: `Change ${before.name}: ${words.join(", ")}?`,
  };
}

const updateProduct = defineTool({
  ...OWNERS,
  name: "update_product",
  title: "Update a product",
  description: "Changes a price or stock, or hides a product, when the shop's owner asks.",
  input: Change,
  output: z.object({ before: Item, after: Item.optional() }),
  effect: "destroy",
  idempotent: true,
  confirm: async (input, context) => (await plan(context, input)).question,
  async run(input, context) {
    const { productId, currency, before, changes } = await plan(context, input);
    const product = await editProduct(context, productId, currency, changes);
    return {
      data: { before, after: itemsOf(product, currency).find((item) => item.variantId === input.variantId) },
    };
  },
});

export const assistantTools = [getSales, findStock, updateProduct] as const;
