import { type AppContext, newId, sql } from "inlay-mcp";
import type { Buyer } from "../buyer/details.ts";
import { removeOrdered } from "../cart/store.ts";
import { enqueue } from "../orders/outbox.ts";
import { claimOf, moveStock, ranLow } from "../orders/stock.ts";
import { type Order, saveOrder } from "../orders/store.ts";
import { MINUTE } from "../rules.ts";
import { dropHold } from "../sale/holds.ts";
import type { Checkout } from "../sale/store.ts";
import type { Db } from "../tables.ts";
import { inSupply } from "./refresh.ts";

/**
 * Turns a checkout into an order. A payment can arrive for goods that were not held and have since gone: that
 * order is cancelled from the start, with its refund due.
 */
export async function placeOrder(
  context: AppContext,
  db: Db,
  checkout: Checkout,
  buyer: Buyer,
  charge?: Order["charge"],
): Promise<Order> {
  const { id, key, buyerKey, buyerId, quoteId, shopperId, returnUrl, cartId, hold } = checkout;
  const { quote, items } = checkout.offer;
  const supplied = await inSupply(db, checkout);
  const claim = charge ? {} : await claimOf(db, items);
  if (supplied) {
    if (!claim.unreserved) await moveStock(db, items, -1);
    await removeOrdered(db, cartId, items, id);
  }
  await dropHold(db, hold);
  // Payment pages that are open for what has now run out are withdrawn when their checkouts are next looked at.
  if (supplied && (await ranLow(db, items)))
    await db
      .updateTable("shop_checkouts")
      .set({ check_at: Date.now() })
      .where("check_at", "<", Date.now() + MINUTE)
      .execute();
  await db.deleteFrom("shop_checkouts").where("id", "=", id).execute();
  const { last_number: number } = await db
    .updateTable("shop_counter")
    .set({ last_number: sql`last_number + 1` })
    .returning("last_number")
    .executeTakeFirstOrThrow();

  const order = await saveOrder(db, {
    ...claim,
    ...{ id, key, buyerKey, buyerId, quoteId, shopperId, returnUrl, number, quote, buyer, charge },
    version: 1,
    status: supplied ? "placed" : "cancelled",
    placedAt: Date.now(),
    paid: !!charge || !quote.total,
    test: charge ? charge.provider !== "stripe" : context.preview,
    refunded: 0,
    ...(!supplied && {
      note: context.t("@shop.soldOutRefund"),
      refundDue: { id: newId("refund"), amount: quote.total },
    }),
  });
  await enqueue(context, db, supplied ? "order.placed" : "order.cancelled", order);
  return order;
}
