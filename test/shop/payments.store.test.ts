import fc from "fast-check";
import { expect, test } from "vitest";
import { LIMITS } from "../../server/apps/shop/rules.ts";
import { exclusively } from "../../server/apps/shop/tables.ts";
import { gate } from "../support/model.ts";
import { openShop, pass } from "../support/shop.ts";

const shop = await openShop();
const { stripe } = shop;
const times = (count, make) => Promise.all(Array.from({ length: count }, make));
const instances = [shop, shop.elsewhere(), shop.elsewhere(), shop.elsewhere(), shop.elsewhere()];
const on = (index) => instances[index % instances.length];
const CHARGE = "POST /payment_intents";

async function expectOneSale(left = 4) {
  expect(await shop.orders()).toMatchObject([{ status: "placed", payment: "paid", quote: { total: 2000 } }]);
  expect(stripe.charges()).toMatchObject([{ amount: 2000, currency: "usd" }]);
  expect(await shop.left()).toBe(left);
}

test("50 buyers racing to check out the last unit make one order", async () => {
  await shop.stock({ mug: { price: 2000, stock: 1 } });
  const carts = await times(50, () => shop.cart());
  const results = await Promise.all(
    carts
      .map(async (cartId, index) => {
        const { call } = on(index);
        const { data, meta } = await call("start_checkout", { cartId });
        const buyer = { name: "a", email: "a@example.com", country: "GB", line1: "a", city: "a" };
        const { form } = (await call("update_checkout", { orderId: data.orderId, key: meta.key, buyer }))
          .meta;
        const payment_data = { token: stripe.grantToken() };
        return (await call("complete_checkout", { checkout_session_id: form.sheet.id, payment_data })).data
          .status;
      })
      .map((attempt) => attempt.catch(({ message }) => expect(message).toContain("out of stock"))),
  );
  expect(results.filter((status) => status === "completed")).toHaveLength(1);
  await expectOneSale(0);
});

test("50 buyers who all reached the pay button for the last unit make one order and one charge", async () => {
  await shop.stock({ mug: { price: 2000, stock: 50 } });
  const sales = await times(50, (_, index) => on(index).checkout());
  await shop.stock({ mug: { price: 2000, stock: 1 } });
  pass(LIMITS.holdMinutes + 1);
  const results = await Promise.all(sales.map((sale) => sale.sheet()));
  expect(results.filter(({ messages }) => messages[0]?.code === "out_of_stock")).toHaveLength(49);
  await expectOneSale(0);
});

test.runIf(shop.context.dialect === "postgres")(
  "buyers who wait their turn leave the database's connections to others",
  async () => {
    const turn = gate();
    const rush = times(30, () => exclusively(shop.context, () => turn));
    const found = await shop.call("search_products").finally(turn.open);
    await rush;
    expect(found.data.products).toMatchObject([{ title: "mug" }]);
  },
);

test("when an import cuts the stock below what is held, the rest are not charged for it", async () => {
  await shop.stock({ mug: { price: 2000, stock: 10 } });
  const sales = await times(5, () => shop.checkout());
  await shop.stock({ mug: { price: 2000, stock: 1 } });
  await Promise.all(sales.map((sale) => sale.sheet()));
  await expectOneSale(0);
});

test("of two who pay Stripe at once for a unit that was not held, the second is refunded", async () => {
  await shop.checkout({ mug: 5 });
  pass(LIMITS.holdMinutes + 1);
  const sales = [await shop.checkout({ mug: 5 }), await shop.checkout({ mug: 5 })];
  for (const session of await Promise.all(sales.map((sale) => sale.openPage())))
    stripe.completeSession(session);
  await shop.deliver();
  expect(await shop.orders()).toMatchObject([
    { status: "cancelled", payment: "refunded", note: expect.stringContaining("sold out") },
    { status: "placed", payment: "paid" },
  ]);
  expect([await shop.left(), ...stripe.all("refund").map(({ amount }) => amount)]).toEqual([0, 10_000]);
});

test("repeated calls make one charge, with the same token or others, at once or later", async () => {
  const sale = await shop.checkout();
  const token = stripe.grantToken();
  await times(10, (_, index) => sale.sheet(index % 2 ? token : undefined));
  expect(await sale.sheet()).toMatchObject({
    status: "completed",
    order: { id: sale.orderId },
    messages: [],
  });
  expect(await sale.openPage()).toBeUndefined();
  await expect(shop.call("start_checkout", { cartId: sale.cartId })).rejects.toThrow(sale.orderId);
  await expectOneSale();
});

test("opening the payment page repeatedly gives one session, which paying another way closes", async () => {
  const sale = await shop.checkout();
  await times(5, sale.openPage);
  await sale.sheet();
  expect(stripe.all("checkout.session")).toMatchObject([{ status: "expired", amount_total: 2000 }]);
  await expectOneSale();
});

test("a page that is paid just as the shopper tries another way is the only charge", async () => {
  const sale = await shop.checkout();
  const session = await sale.openPage();
  stripe.before = (route) => void (route.endsWith("/expire") && stripe.completeSession(session));
  expect((await sale.sheet()).status).toBe("completed");
  await expectOneSale();
});

test("a decline and a challenge charge nothing, and another card can follow", async () => {
  const sale = await shop.checkout();
  const codeOf = async (token) => (await sale.sheet(token)).messages[0]?.code;
  expect(await codeOf(stripe.grantToken("declined"))).toBe("payment_declined");
  expect(await codeOf(stripe.grantToken("3ds"))).toBe("requires_3ds");
  expect(await codeOf(stripe.grantToken("ok", 1999))).toBe("payment_declined");
  await expect(codeOf("4242424242424242")).rejects.toThrow("never a card number");
  expect(stripe.all("payment_intent").map(({ status }) => status)).toEqual([
    "requires_payment_method",
    "canceled",
  ]);
  await sale.sheet();
  await expectOneSale();
});

test("a checkout cannot be used to try card after card", async () => {
  const sale = await shop.checkout();
  for (let tried = 0; tried < LIMITS.cardAttempts; tried++) await sale.sheet(stripe.grantToken("declined"));
  expect((await sale.sheet()).messages[0].content).toContain("Too many cards");
  expect(await sale.openPage()).toMatch(/^cs_/);
});

test("webhooks in any order and any number make one order of each payment", async () => {
  await shop.stock({ mug: { price: 2000, stock: 100 } });
  const picks = fc.array(fc.nat(), { minLength: 4, maxLength: 10 });
  const property = fc.asyncProperty(picks, fc.boolean(), fc.boolean(), async (order, delayed, together) => {
    const sale = await shop.checkout();
    await sale.openPage();
    await sale.update({ shipping: "Standard shipping" });
    const session = stripe.completeSession(await sale.openPage(), { delayed });
    if (delayed) stripe.clearSession(session.id, true);
    const events = stripe.events.splice(0);
    const sent = [...order.map((pick) => events[pick % events.length]), ...events.toReversed()];
    const statuses = await (together
      ? Promise.all(sent.map((event) => shop.deliver([event])))
      : shop.deliver(sent));
    expect(new Set(statuses.flat())).toEqual(new Set([200]));
    const orders = await shop.orders();
    expect(orders[0]).toMatchObject({ id: sale.orderId, payment: "paid", version: 1 });
    expect([stripe.charges().length, 100 - (await shop.left())]).toEqual([orders.length, orders.length]);
  });
  await fc.assert(property, { seed: 7, numRuns: 12 });
});

test("a webhook must be signed and recent, and is believed only as far as Stripe confirms it", async () => {
  const sale = await shop.checkout();
  const session = stripe.get(await sale.openPage());
  const claim = {
    type: "checkout.session.completed",
    data: { object: { ...session, payment_status: "paid" } },
  };
  expect(await shop.deliver([claim])).toEqual([503]);
  stripe.completeSession(session.id);
  expect(await shop.deliver([claim], { secret: "whsec_other" })).toEqual([400]);
  expect(await shop.deliver([claim], { age: 600 })).toEqual([400]);
  stripe.before = () => 500;
  expect(await shop.deliver([claim])).toEqual([503]);
  expect(await shop.orders()).toEqual([]);
  stripe.before = undefined;
  expect(await shop.deliver([claim, { type: "customer.created", data: { object: {} } }])).toEqual([200, 200]);
  await expectOneSale();
});

test("a bank payment keeps its stock for days, and frees it if it bounces", async () => {
  const sale = await shop.checkout({ mug: 5 });
  const session = stripe.completeSession(await sale.openPage(), { delayed: true });
  await shop.deliver();
  for (const _ of [1, 2, 3]) {
    pass(20 * 60);
    await shop.run("heal");
  }
  expect((await sale.sheet()).status).toBe("in_progress");
  await expect(sale.update({ code: "" })).rejects.toThrow("under way");
  await expect(shop.cart()).rejects.toThrow("out of stock");
  stripe.clearSession(session.id, false);
  await shop.deliver();
  expect((await sale.read()).meta.form.failure.message).toContain("bank did not complete");
  await (await shop.checkout()).sheet();
  await expectOneSale();
});

test("a payment whose webhook never comes is found by the job", async () => {
  stripe.completeSession(await (await shop.checkout()).openPage());
  pass(2);
  await times(3, () => shop.run("heal"));
  await expectOneSale();
});

test.each([
  ["is lost, and healing follows at once", "drop", 1],
  ["is lost, and healing follows after Stripe has forgotten the key", "drop", 25 * 60],
  ["is a 500, which Stripe replays for ever", 500, 11],
])("a charge whose answer %s becomes one paid order", async (_name, fault, minutes) => {
  const sale = await shop.checkout();
  stripe.after = () => {
    stripe.before = () => 503;
    return fault;
  };
  expect((await sale.sheet()).status).toBe("in_progress");
  expect((await sale.sheet()).status).toBe("in_progress");
  expect([stripe.charges().length, await shop.orders()]).toEqual([1, []]);
  Object.assign(stripe, { before: undefined, after: undefined });
  pass(minutes);
  await times(3, () => shop.run("heal"));
  await expectOneSale();
});

test("a charge that never reached Stripe is not made once the shopper has left", async () => {
  const sale = await shop.checkout();
  stripe.before = (route) => route === CHARGE && 503;
  await sale.sheet();
  stripe.before = undefined;
  pass(11);
  await shop.run("heal");
  expect((await sale.read()).data.status).toBe("processing_payment");
  pass(5);
  await shop.run("heal");
  expect([(await sale.read()).data.status, stripe.charges()]).toEqual(["awaiting_shopper", []]);
});
