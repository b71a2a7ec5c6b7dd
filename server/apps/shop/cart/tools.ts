import { defineTool, z } from "inlay-mcp";
import { catalogInfo } from "../catalog/store.ts";
import { CartId } from "../handles.ts";
import { sum } from "../money/arithmetic.ts";
import { LIMITS } from "../rules.ts";
import type { Db, Tables } from "../tables.ts";
import { ownCartId } from "./own-cart.ts";
import * as store from "./store.ts";

const word = z.string().max(200);

/** Listed as pairs, since OpenAI's strict mode has no records. */
const Choices = z.union([
  z
    .array(z.strictObject({ option: word, value: word }))
    .max(20)
    .transform((pairs) => Object.fromEntries(pairs.map(({ option, value }) => [option, value]))),
  z
    .record(word, word)
    .refine((choices) => Object.keys(choices).length <= 20, "must have at most 20 entries")
    .meta({ deprecated: true }),
]);

const CartData = z.object({
  cartId: z.string(),
  currency: z.string(),
  lines: z.array(
    z.object({
      variantId: z.string(),
      choices: z.record(z.string(), z.string()).optional(),
      title: z.string(),
      variant: z.string().optional(),
      quantity: z.int(),
      unitPrice: z.int(),
      amount: z.int(),
      problem: z.string().optional().describe("Why it cannot be bought. Lower or remove it before checkout."),
    }),
  ),
  itemCount: z.int(),
  subtotal: z
    .int()
    .describe("In minor units, such as cents, like every amount. Before shipping and added tax."),
  lastOrderId: z.string().optional().describe("The order last placed from this cart"),
});
export type CartData = z.output<typeof CartData>;

/** By variant id. An image may be a long data URI. */
export const Images = z.record(z.string(), z.string());

const CartMeta = z.object({ images: Images, readAt: z.number().optional() });

export const imagesOf = (variants: Iterable<{ id: string; image?: string }>) =>
  Object.fromEntries([...variants].flatMap(({ id, image }) => (image ? [[id, image]] : [])));

async function cartResult(db: Db, { id: cartId, lastOrderId }: store.Cart, found: store.Line[]) {
  const lines = found.map(({ source, ...line }) => {
    const unitPrice = source.active ? source.price : 0;
    return { ...line, unitPrice, amount: unitPrice * line.quantity };
  });
  return {
    data: {
      cartId,
      currency: (await catalogInfo(db))?.currency ?? "USD",
      lines,
      itemCount: sum(lines.map(({ quantity }) => quantity)),
      subtotal: sum(lines.map(({ amount }) => amount)),
      lastOrderId,
    },
    meta: { images: imagesOf(found.map(({ source }) => source)), readAt: Date.now() },
  };
}

export const updateCart = defineTool({
  name: "update_cart",
  title: "Update the cart",
  description: "Adds, changes or removes cart items. It shows nothing: show_cart does.",
  input: z.object({
    cartId: CartId.optional(),
    items: z
      .array(
        z.strictObject({
          variantId: z.string().max(64).describe("From get_product or search_products"),
          choices: Choices.optional().describe("For options that the variant leaves open"),
          quantity: z.int().min(0).max(LIMITS.quantity),
        }),
      )
      .min(1)
      .max(LIMITS.cartLines),
    mode: z
      .enum(["set", "add"])
      .default("set")
      .describe("set replaces each quantity, and 0 removes; add adds to it"),
  }),
  output: CartData.extend({
    replaced: z
      .array(CartData.shape.lines.element.pick({ variantId: true, choices: true, quantity: true }))
      .optional()
      .describe("The lines that this call lowered or removed, as they were. Set them again to undo it."),
  }),
  meta: CartMeta,
  effect: "destroy",
  confirm: false,
  access: "anyone",
  status: { running: "Updating the cart", done: "Updated the cart" },
  async run({ cartId, items, mode }, context) {
    const { cart, lines, lowered } = await store.updateCart(context, cartId, items, mode === "add");
    const { data, meta } = await cartResult(context.sharedDb(), cart, lines);
    return { data: { ...data, ...(lowered.length > 0 && { replaced: lowered }) }, meta };
  },
});

export const showCart = defineTool({
  name: "show_cart",
  title: "Show the cart",
  description: "Shows the shopper their cart, to change or check out.",
  input: z.object({ cartId: CartId.optional() }),
  output: CartData,
  meta: CartMeta,
  effect: "read",
  access: "anyone",
  widget: "shopping-cart",
  status: { running: "Opening the cart", done: "Opened the cart" },
  async run({ cartId }, context) {
    const db = context.sharedDb<Tables>();
    const own = await ownCartId(context);
    const id = cartId || own || "";
    const found = await store.findCart(db, id);
    const cart = found ?? (cartId && cartId !== own ? store.required(found) : { id, items: [] });
    return cartResult(db, cart, await store.readLines(db, cart, context.t));
  },
});
