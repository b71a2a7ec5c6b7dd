import { defineTool, ToolError, z } from "inlay-mcp";
import { Details } from "../buyer/details.ts";
import { cartIdFor } from "../cart/own-cart.ts";
import { CartId, OrderId } from "../handles.ts";
import { findSale } from "../orders/store.ts";
import { savedCards } from "../payments/choose.ts";
import { storeCheckout } from "./at-store.ts";
import { newKey } from "./keys.ts";
import { pay } from "./pay.ts";
import { watch } from "./settle.ts";
import * as flow from "./start.ts";
import { SaleData, SaleMeta, saleResult } from "./view.ts";

// Any client can call a tool that is visible to widgets only. What keeps the model out of these is the key and the
// quote's id, which it never sees.

const Keyed = z.object({ orderId: OrderId, key: z.string().max(64) });
const RESULT = { output: SaleData, meta: SaleMeta } as const;

export const startCheckout = defineTool({
  name: "start_checkout",
  title: "Start checkout",
  description:
    "Use this when the shopper wants to buy what is in their cart. It holds the stock and shows the checkout, " +
    "where they give their address and pay. It charges nothing. Never ask for an address or card in the chat.",
  input: z.object({ cartId: CartId.optional() }),
  output: SaleData.extend({ cartId: z.string() }),
  meta: SaleMeta,
  effect: "write",
  idempotent: true,
  access: "anyone",
  widget: "checkout",
  status: { running: "Opening checkout", done: "Opened checkout" },
  async run(input, context) {
    const cartId = (await cartIdFor(context, input.cartId)) ?? "";
    const atStore = await storeCheckout(context, cartId);
    if (atStore) return { ...atStore, data: { ...atStore.data, cartId } };
    const sale = await flow.startCheckout(context, cartId);
    const { data, meta } = await saleResult(context, sale, { key: newKey(sale), images: true, cards: true });
    return { data: { ...data, cartId }, meta: { ...meta, country: context.hints.location?.country } };
  },
});

export const getOrder = defineTool({
  ...RESULT,
  name: "get_order",
  title: "Show an order",
  description: "Tells whether a checkout is paid, or where an order stands. It shows a receipt.",
  input: z.object({ orderId: OrderId }),
  effect: "read",
  access: "anyone",
  widget: "checkout",
  status: { running: "Looking up the order", done: "Looked up the order" },
  async run({ orderId }, context) {
    const sale = await findSale(context.sharedDb(), orderId);
    if (!sale) throw new ToolError(context.t("@shop.noSuchOrder"));
    return saleResult(context, await watch(context, sale), { images: true });
  },
});

export const getCheckout = defineTool({
  ...RESULT,
  name: "get_checkout",
  title: "Read a checkout",
  description: "Gives the checkout widget the current state of its checkout.",
  input: Keyed.extend({ whole: z.boolean().optional().describe("With pictures and saved cards") }),
  effect: "read",
  access: "anyone",
  visibility: "widget",
  async run({ orderId, key, whole }, context) {
    return saleResult(context, await watch(context, await flow.openSale(context, orderId, key)), {
      key,
      images: whole,
      cards: whole,
    });
  },
});

export const updateCheckout = defineTool({
  ...RESULT,
  name: "update_checkout",
  title: "Update a checkout",
  description:
    "Takes the address, shipping choice or discount code from the checkout widget, and quotes again.",
  input: Keyed.extend(Details.shape),
  effect: "destroy",
  idempotent: true,
  access: "anyone",
  visibility: "widget",
  async run({ orderId, key, ...changes }, context) {
    const before = await flow.openSale(context, orderId, key);
    const sale = await flow.changeDetails(context, before, changes, context.user?.id, key);
    return saleResult(context, sale, { key, cards: !!changes.buyer });
  },
});

export const confirmCheckout = defineTool({
  ...RESULT,
  name: "confirm_checkout",
  title: "Confirm a checkout",
  description: "Pays the quote that the checkout widget showed, once the shopper has pressed its button.",
  input: Keyed.extend({
    quoteId: z.string().max(128),
    card: z
      .string()
      .max(255)
      .optional()
      .describe("A saved card. Without one it does what the payment page does."),
  }),
  effect: "destroy",
  idempotent: true,
  openWorld: true,
  access: "anyone",
  visibility: "widget",
  async run({ orderId, key, quoteId, card }, context) {
    const { shopperId } = await flow.openSale(context, orderId, key);
    if (!quoteId.startsWith(`${orderId}-`)) throw new ToolError(context.t("@shop.wrongQuote"));
    if (card !== undefined && !(shopperId && (await savedCards(context)).some(({ id }) => id === card)))
      throw new ToolError(context.t("@shop.notYourCard"));
    const { refusal } = await pay(context, quoteId, card ? { kind: "saved", card } : { kind: "page" });
    const { data, meta } = await saleResult(context, await flow.openSale(context, orderId, key), {
      key,
    });
    return { data, meta: { ...meta, refusal: refusal?.message } };
  },
});
