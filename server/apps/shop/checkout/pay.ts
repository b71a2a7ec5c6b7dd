import { type AppContext, newId } from "inlay-mcp";
import type { Buyer } from "../buyer/details.ts";
import { sameSecret } from "../handles.ts";
import { lineName } from "../money/totals.ts";
import { announce } from "../orders/announce.ts";
import { cancelWithin } from "../orders/manage.ts";
import { findOrder, findSale, isOrder, type Sale } from "../orders/store.ts";
import { customerOf, providerOf, remembersCards } from "../payments/choose.ts";
import type { Method, Provider } from "../payments/provider.ts";
import { DAY, LIMITS } from "../rules.ts";
import { borrow, extendHold } from "../sale/holds.ts";
import { type Checkout, saveCheckout } from "../sale/store.ts";
import { shopperSettings } from "../settings/store.ts";
import { type Db, exclusively } from "../tables.ts";
import { placeOrder } from "./place-order.ts";
import { orderIdOf, refresh } from "./refresh.ts";
import { settle } from "./settle.ts";
import { orderUrl, reviewUrl } from "./urls.ts";

/** How the shopper asked to pay. `page` is the provider's page, or paying later where there is no provider. */
export type Choice = Exclude<Method, { kind: "hosted" }> | { kind: "page"; returnUrl?: string };

export interface Attempt {
  /** Undefined unless the quote's id was the current one. */
  sale?: Sale;
  /** Whether this call made the payment, so that the provider has not yet heard of it. */
  started?: boolean;
  /** Why no payment was started. The codes are the payment sheet's. */
  refusal?: { code: "invalid" | "missing" | "out_of_stock"; message: string };
}

const invalid = (message: string, sale?: Sale): Attempt => ({ sale, refusal: { code: "invalid", message } });

export async function findQuoted(db: Db, quoteId: string): Promise<Sale | undefined> {
  const sale = await findSale(db, orderIdOf(quoteId));
  return sale && sameSecret(sale.quoteId, quoteId) ? sale : undefined;
}

/** The one way to an order. It charges exactly the quote that `quoteId` names, at most once, or nothing. */
export async function pay(context: AppContext, quoteId: string, choice: Choice): Promise<Attempt> {
  const found = await findQuoted(context.sharedDb(), quoteId);
  if (!found) return invalid(context.t("@shop.orderChanged"));
  if (isOrder(found)) return { sale: found };
  if (found.payment) {
    const sale = await settle(context, found, { close: choice.kind !== "page" });
    if (isOrder(sale) || sale.payment) return { sale };
  }
  const attempt = await exclusively(context, (db) => begin(context, db, quoteId, choice));
  const { sale, refusal } = attempt;
  if (sale && isOrder(sale)) announce(context);
  return !sale || refusal || isOrder(sale)
    ? attempt
    : { sale: await settle(context, sale, { first: attempt.started }) };
}

async function begin(context: AppContext, db: Db, quoteId: string, choice: Choice): Promise<Attempt> {
  const found = await findQuoted(db, quoteId);
  if (!found) return invalid(context.t("@shop.orderChanged"));
  if (isOrder(found) || found.payment) return { sale: found };

  const returnUrl = (choice.kind === "page" && choice.returnUrl) || found.returnUrl;
  const sale = await refresh(context, db, { ...found, returnUrl });
  const { offer, details } = sale;
  if (offer.problem) return { sale, refusal: { code: "out_of_stock", message: offer.problem } };
  if (sale.quoteId !== quoteId) return invalid(context.t("@shop.orderChanged"), sale);
  if (!details.buyer || offer.buyerProblem)
    return {
      sale,
      refusal: { code: "missing", message: context.t("@shop.detailsIncomplete") },
    };

  const provider = offer.quote.total ? providerOf(context) : undefined;
  if (choice.kind !== "page") {
    if (!provider || (choice.kind === "token" && !provider.merchantId))
      return invalid(context.t("@shop.notThatWay"), sale);
    if (sale.cardAttempts >= LIMITS.cardAttempts) return invalid(context.t("@shop.tooManyCards"), sale);
  }
  if (provider)
    return { sale: await startPayment(context, db, provider, sale, details.buyer, choice), started: true };

  const unpaid = db.selectFrom("shop_orders").where("unpaid_since", "is not", null);
  // A name comes first in `words`, and an address has no spaces.
  const ending = ` ${details.buyer.email.toLowerCase()}`;
  const waiting = await unpaid.select(["id", "words"]).orderBy("unpaid_since").execute();
  const theirs = waiting.filter(({ words }) => words?.endsWith(ending));
  if (theirs.length >= LIMITS.unpaidOrdersEach) return invalid(context.t("@shop.tooManyUnpaid"), sale);
  // Refusing at the limit would let a stranger close the shop. The orders from before a flood are never the ones to go.
  const displaced = waiting.length >= LIMITS.unpaidOrdersAtMost && waiting[LIMITS.unpaidOrders];
  const old = displaced && (await findOrder(db, "id", displaced.id));
  if (old) await cancelWithin(context, db, old, context.t("@shop.tooManyOrders"));
  return { sale: await placeOrder(context, db, sale, details.buyer) };
}

async function startPayment(
  context: AppContext,
  db: Db,
  provider: Provider,
  checkout: Checkout,
  buyer: Buyer,
  choice: Choice,
): Promise<Checkout> {
  const { offer, hold } = checkout;
  const { items, quote } = offer;
  const shopperId = remembersCards(context, provider) ? checkout.shopperId : undefined;
  const urls = { successUrl: orderUrl(context, checkout), cancelUrl: reviewUrl(context, checkout) };
  const method: Method =
    choice.kind === "page" ? { kind: "hosted", ...urls, offerToSave: !!shopperId } : choice;
  const byCard = method.kind !== "hosted";
  const now = Date.now();

  // A card is charged within seconds, so it may reserve all that it needs. Opening a page costs nothing.
  if (byCard) await borrow(db, hold, items);
  await extendHold(db, hold, now + DAY);
  const listed = quote.lines.map((line) => `${line.quantity} × ${lineName(line)}`).join(", ");
  return saveCheckout(db, {
    ...checkout,
    cardAttempts: checkout.cardAttempts + Number(byCard),
    failure: undefined,
    payment: {
      id: newId("payment"),
      provider: provider.name,
      method,
      amount: quote.total,
      currency: quote.currency,
      title: context.t("@shop.paymentTitle", { shop: (await shopperSettings(context, db)).name }),
      description: [...listed].slice(0, 400).join(""),
      buyer,
      customer: shopperId && (await customerOf(db, provider, shopperId)),
      startedAt: now,
      state: "sent",
      checkedAt: now,
    },
  });
}
