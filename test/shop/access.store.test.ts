import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Env } from "../../server/apps/shop/env.ts";
import { ROOT } from "../support/server.ts";
import { BUYER, openShop } from "../support/shop.ts";
import { PARAMETERS } from "../support/stripe-api.ts";

const shop = await openShop({ STRIPE_SECRET_KEY: "sk_live_fake" });
const open = await openShop({ STRIPE_SECRET_KEY: "sk_live_fake", AUTH: "None" });
const { stripe } = shop;

/** A customer who has paid once on Stripe's page, and ticked the box. */
async function customer(id, save = "ok") {
  const user = shop.as(id);
  stripe.completeSession(await (await user.checkout()).openPage(), { save });
  await shop.deliver();
  return user;
}

test("a card is offered again only if its owner asked to save it, and only to them", async () => {
  const [a, b] = [await customer("a"), await customer("b", false)];
  const [mine, theirs] = [await a.checkout(), await b.checkout()];
  expect([mine.meta.cards, theirs.meta.cards]).toMatchObject([
    [{ brand: "visa", last4: "4242", expires: "12/40" }],
    [],
  ]);
  const card = mine.meta.cards[0].id;
  await expect(theirs.confirm(card)).rejects.toThrow("not one of your saved cards");
  await expect((await shop.checkout()).confirm(card)).rejects.toThrow("not one of your saved cards");
  await expect(b.call("start_checkout", { cartId: mine.cartId })).rejects.toThrow("started while signed in");
  await expect(shop.call("get_checkout", { orderId: mine.orderId, key: mine.key })).rejects.toThrow(
    "signed in",
  );
  await Promise.all([mine.confirm(card), mine.confirm(card), mine.confirm(card)]);
  expect((await mine.read()).data).toMatchObject({ status: "placed", payment: "paid" });
  expect(stripe.charges()).toHaveLength(3);
});

test("where everyone is the same user, no live card is saved", async () => {
  const session = open.stripe.completeSession(await (await open.owner.checkout()).openPage(), { save: "ok" });
  await open.deliver();
  expect([session.customer, (await open.owner.checkout()).meta.cards]).toEqual([null, []]);
});

test("a customer who was deleted at Stripe can still pay", async () => {
  const user = await customer("a");
  stripe.objects.delete(stripe.all("customer")[0].id);
  expect(await (await user.checkout()).openPage()).toMatch(/^cs_/);
});

test("nothing that the model sees holds the buyer's details or is enough to pay", async () => {
  const user = await customer("a");
  const sale = await user.checkout();
  const { orderId, cartId, key, quoteId } = sale;
  const card = sale.meta.cards[0].id;
  const seen = [sale.text, (await user.call("start_checkout", { cartId })).text, (await sale.read()).text];
  seen.push(
    await (await fetch(sale.data.url)).text(),
    JSON.stringify(await user.call("get_order", { orderId })),
  );

  for (const guess of [orderId, cartId, `${orderId}-`, ""]) {
    const confirm = (args) => user.call("confirm_checkout", { orderId, card, quoteId: guess, ...args });
    await expect(confirm({ key: guess })).rejects.toThrow("no such order");
    const payment_data = { token: stripe.grantToken() };
    const { data } = await user.call("complete_checkout", { checkout_session_id: guess, payment_data });
    expect(data.status).toBe("not_ready_for_payment");
    expect((await fetch(`${shop.url}/apps/shop/pay/${guess}`, { method: "POST" })).status).toBe(404);
  }
  expect(stripe.charges()).toHaveLength(1);

  seen.push((await sale.confirm(card)).text, await (await fetch(sale.data.url)).text());
  const details = [BUYER.name, BUYER.email, BUYER.line1, BUYER.city];
  for (const secret of [...details, key, quoteId, card]) expect(seen.join()).not.toContain(secret);
  const completed = JSON.stringify(await sale.sheet());
  for (const secret of [...details, key]) expect(completed).not.toContain(secret);
});

test("the cart's id, which a shared chat holds, does not lead to the buyer's details", async () => {
  const sale = await shop.checkout();
  const { orderId, cartId } = sale;
  const opened = await shop.call("start_checkout", { cartId });
  const { key } = opened.meta;
  const read = () => shop.call("get_checkout", { orderId, key, whole: true });
  const seen = [opened, await read(), await shop.call("update_checkout", { orderId, key, code: "" })];
  seen.push(await shop.call("confirm_checkout", { orderId, key, quoteId: `${orderId}-` }));
  expect((await sale.read()).meta.buyer).toEqual(BUYER);
  await sale.sheet();
  seen.push(await read());
  for (const secret of [BUYER.name, BUYER.email, BUYER.line1, sale.key, sale.quoteId])
    expect(JSON.stringify(seen)).not.toContain(secret);
  // Its digits can turn up inside an id or a time.
  expect(JSON.stringify(seen)).not.toMatch(new RegExp(`\\b${BUYER.postalCode}\\b`));
  expect((await sale.read()).meta.buyer).toEqual(BUYER);
});

test("signing in shows a shopper the details that they gave, and nobody else's", async () => {
  const { cartId } = await shop.as("a").checkout();
  expect((await shop.as("a").call("start_checkout", { cartId })).meta.buyer).toEqual(BUYER);
  const guests = await shop.checkout();
  expect((await shop.as("b").call("start_checkout", { cartId: guests.cartId })).meta.buyer).toBeUndefined();
});

test("whoever fills in the order's page gets a checkout without the signed-in customer's cards", async () => {
  const sale = await (await customer("a")).checkout();
  const review = await fetch(sale.data.url, { method: "POST", body: new URLSearchParams(BUYER) });
  expect(review.url).not.toContain(sale.quoteId);
  await fetch(review.url, { method: "POST" });
  expect(stripe.all("checkout.session").at(-1)).toMatchObject({ status: "open", customer: null });
});

test("the preview's tokens do nothing with a live key", async () => {
  const sale = await shop.checkout();
  expect(sale.meta.form.sheet.payment_mode).toBe("live");
  expect((await sale.sheet("spt_preview_success")).messages[0].code).toBe("payment_declined");
  expect(stripe.requests).toEqual([]);
});

test("calls from the preview never reach Stripe, and leave real payments and orders alone", async () => {
  const [paid, paying] = [await shop.checkout(), await shop.checkout()];
  await paid.sheet();
  await paying.openPage();
  stripe.requests.length = 0;
  const { inPreview } = shop;
  await expect(inPreview.call("cancel_order", { id: paid.orderId })).rejects.toThrow(
    "does not change real orders",
  );
  const change = { orderId: paying.orderId, key: paying.key, code: "" };
  await expect(inPreview.call("update_checkout", change)).rejects.toThrow("under way");

  const pretend = await inPreview.checkout();
  expect((await pretend.sheet("spt_preview_3ds")).messages[0].code).toBe("requires_3ds");
  await pretend.sheet("spt_preview_success");
  const { order } = (await shop.owner.call("cancel_order", { id: pretend.orderId })).data;
  expect([order.test, order.payment, stripe.requests]).toEqual([true, "refunded", []]);
});

test("only the owner can see or change orders and settings", async () => {
  const tools = [...shop.runtime.catalog.tools.values()].map(({ tool }) => tool);
  const admin = tools.filter(
    ({ name }) => /_order|settings|(list|save|export)_product|following/.test(name) && name !== "get_order",
  );
  expect(admin).toHaveLength(14);
  for (const { name, visibility } of admin) {
    expect(visibility).toBe("dashboard");
    await expect(shop.as("a").call(name)).rejects.toThrow("owner");
  }
});

test.each([
  [{ STRIPE_SECRET_KEY: "pk_test_a" }, "secret or restricted"],
  [{ STRIPE_API_URL: "http://example.com" }, "stand-in"],
  [{ SHOP_WEBHOOK_URL: "http://example.com" }, "https"],
  [{ SHOP_WEBHOOK_URL: "https://example.com" }, "along with"],
])("the setting %j is refused", (env, reason) => {
  expect(Env.safeParse(env).error.issues[0].message).toContain(reason);
});

test("the Stripe fake accepts no parameter that the SDK does not declare", () => {
  const files = {
    SessionCreateParams: "Checkout/Sessions",
    PaymentIntentCreateParams: "PaymentIntents",
    RefundCreateParams: "Refunds",
  };
  for (const [type, names] of Object.entries(PARAMETERS)) {
    const source = readFileSync(`${ROOT}/node_modules/stripe/esm/resources/${files[type]}.d.ts`, "utf8");
    const [body] = new RegExp(`interface ${type} \\{.*?\\n *\\}`, "s").exec(source);
    expect(names.filter((name) => !new RegExp(`\\n +${name}\\??:`).test(body))).toEqual([]);
  }
});
