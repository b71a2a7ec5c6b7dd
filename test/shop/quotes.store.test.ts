import fc from "fast-check";
import { expect, test } from "vitest";
import { BUYER, openShop, pass } from "../support/shop.ts";

const shop = await openShop();
const { stripe } = shop;
const rate = (percent, region = undefined, country = "US") => ({
  name: "Tax",
  country,
  region,
  percent,
  onShipping: false,
});
const post = (price, more = {}) => ({ name: "Post", price, countries: [], ...more });
const charged = () => stripe.charges().map(({ amount }) => amount);

test("shipping and tax follow the address, and a place that is not served is refused", async () => {
  const shipping = [post(500, { freeFrom: 6000 }), post(1500, { name: "Express", countries: ["US"] })];
  await shop.configure({ countries: ["US", "DE"], shipping, taxes: [rate(5), rate(7.25, "CA")] });
  const sale = await shop.checkout();
  expect(sale.data.quote.total).toBe(2000 + 500 + 145);
  const total = async (changes) => (await sale.update(changes)).data.quote.total;
  expect(await total({ shipping: "Express" })).toBe(2000 + 1500 + 145);
  expect(await total({ buyer: { ...BUYER, region: "OR" } })).toBe(2000 + 1500 + 100);
  expect(await total({ buyer: { ...BUYER, country: "DE" } })).toBe(2000 + 500);
  await expect(total({ buyer: { ...BUYER, country: "FR" } })).rejects.toThrow("does not deliver to France");
  await expect(total({ buyer: { ...BUYER, region: "Calif." } })).rejects.toThrow("two-letter code");
  await expect(total({ buyer: { ...BUYER, line1: "" } })).rejects.toThrow("street address");
  await expect(total({ total: 1 })).rejects.toThrow("Invalid arguments");
  expect((await shop.checkout({ mug: 3 })).data.quote.shipping.amount).toBe(0);
});

test("optional fields that were left empty do not stop a payment", async () => {
  const buyer = { ...BUYER, country: "IE", line2: " ", phone: "", region: "", postalCode: "" };
  const sale = await shop.checkout(undefined, { buyer });
  expect(await sale.openPage()).toMatch(/^cs_/);
  expect((await sale.sheet()).status).toBe("completed");
  expect(stripe.charges()[0].shipping).toEqual({
    name: BUYER.name,
    address: { line1: BUYER.line1, city: BUYER.city, country: "IE" },
  });
});

test("an email address that cannot receive a receipt is refused where it can be corrected", async () => {
  const buyer = { ...BUYER, email: "buyer@example" };
  await expect(shop.checkout(undefined, { buyer })).rejects.toThrow("must be an email address");
});

test("a download needs no street and no shipping, and an exempt item bears no tax", async () => {
  await shop.stock({
    guide: { price: 600, ships: false },
    book: { price: 900, ships: false, taxable: false },
  });
  await shop.configure({ shipping: [post(500)], taxIncluded: true, taxes: [rate(20, undefined, "GB")] });
  const sale = await shop.checkout(
    { guide: 1, book: 1 },
    { buyer: { name: "a", email: "a@example.com", country: "GB" } },
  );
  expect(sale.data.quote).toMatchObject({ total: 1500, tax: { amount: 100, included: true } });
  await sale.sheet();
  expect(charged()).toEqual([1500]);
});

test("a discount code keeps to its minimum, its last day and its number of uses, even in a race", async () => {
  // Stops the clock, so that the last day cannot end before the test says so.
  pass(0);
  const lastDay = new Date().toISOString().slice(0, 10);
  const discounts = [
    { code: "ONCE", amount: 500, maxUses: 1 },
    { code: "BIG", percent: 10, minimum: 4000, lastDay },
  ];
  await shop.configure({ discounts });
  const sales = [
    await shop.checkout(undefined, { code: "once" }),
    await shop.checkout(undefined, { code: "ONCE" }),
  ];
  await expect(sales[0].update({ code: "BIG" })).rejects.toThrow("$40.00 or more");
  await expect(sales[0].update({ code: "OTHER" })).rejects.toThrow("not a discount code");
  await Promise.all(sales.map((sale) => sale.sheet()));
  expect(charged()).toEqual([1500]);
  pass(24 * 60);
  await expect(shop.checkout({ mug: 2 }, { code: "BIG" })).rejects.toThrow("expired");
});

test("an order that costs nothing is placed without Stripe", async () => {
  await shop.configure({ discounts: [{ code: "ALL", percent: 100 }] });
  const sale = await shop.checkout(undefined, { code: "ALL" });
  expect((await sale.confirm()).data).toMatchObject({ status: "placed", payment: "paid" });
  expect(stripe.requests).toEqual([]);
});

test.each([
  ["a higher price", () => shop.stock({ mug: { price: 2600, stock: 5 } }), 2600],
  ["a lower price", () => shop.stock({ mug: { price: 1900, stock: 5 } }), 1900],
  ["another currency", () => shop.stock({ mug: { price: 2000, stock: 5 } }, "EUR"), 2000],
  ["a new tax", () => shop.configure({ taxes: [rate(10)] }), 2200],
  ["a fuller cart", (sale) => shop.cart({ mug: 2 }, sale.cartId), 4000],
])(
  "after %s mid-checkout nothing is charged until the new total has been shown",
  async (_name, change, total) => {
    const sale = await shop.checkout();
    await change(sale);
    for (const _ of [1, 2]) expect((await sale.sheet()).messages[0].content).toContain("has changed");
    expect(await sale.openPage()).toBeUndefined();
    expect(stripe.requests).toEqual([]);
    expect((await sale.read()).data.quote.total).toBe(total);
    await sale.sheet();
    expect(charged()).toEqual([total]);
  },
);

test("a payment page that is already open keeps its price, and is withdrawn when the order changes", async () => {
  const kept = await shop.checkout();
  const session = await kept.openPage();
  await shop.stock({ mug: { price: 2600, stock: 5 } });
  await shop.cart({ mug: 3 }, kept.cartId);
  stripe.completeSession(session);
  await shop.deliver();
  expect(await shop.orders()).toMatchObject([{ quote: { total: 2000 } }]);
  expect((await shop.call("show_cart", { cartId: kept.cartId })).data.itemCount).toBe(2);

  const changed = await shop.checkout();
  const withdrawn = await changed.openPage();
  await shop.cart({ mug: 2 }, changed.cartId);
  expect((await shop.call("start_checkout", { cartId: changed.cartId })).data.quote.total).toBe(5200);
  expect(stripe.get(withdrawn).status).toBe("expired");
});

test("amounts that the owner set in one currency are never charged in another", async () => {
  await shop.configure({ shipping: [post(500)] });
  await shop.stock({ mug: { price: 2000 } }, "JPY");
  await expect(shop.checkout()).rejects.toThrow("changing its currency");
  await expect(shop.configure({})).rejects.toThrow("now in JPY");
});

test.each([
  ["JPY", 1999, 1999, 1999],
  ["KWD", 1255, 1250, 1250],
  ["ISK", 1999, 1999, 199_900],
  ["MGA", 199_950, 199_900, 1999],
])("%s is charged and refunded in Stripe's own units", async (currency, price, total, sent) => {
  await shop.stock({ mug: { price } }, currency);
  const sale = await shop.checkout();
  await sale.sheet();
  expect([sale.data.quote.total, ...charged()]).toEqual([total, sent]);
  const { order } = (await shop.owner.call("cancel_order", { id: sale.orderId })).data;
  expect([order.refunded, stripe.all("refund")[0].amount]).toEqual([total, sent]);
});

test("a total that cards cannot pay is refused with the reason", async () => {
  await shop.stock({ mug: { price: 10 } });
  expect((await (await shop.checkout()).sheet()).messages[0].content).toContain("below the least");
  await shop.stock({ mug: { price: 5000 } }, "UGX");
  expect((await (await shop.checkout()).sheet()).messages[0].content).toContain("in UGX");
  expect(charged()).toEqual([]);
});

test("whatever the terms, the sheet, the charge and the order agree, and the sheet's lines add up", async () => {
  const amount = fc.integer({ min: 100, max: 50_000 });
  const percent = fc.nat(400_000).map((parts) => parts / 10_000);
  const terms = fc.record({
    a: amount,
    b: amount,
    carriage: amount,
    off: percent,
    tax: percent,
    included: fc.boolean(),
  });
  const property = fc.asyncProperty(
    terms,
    fc.boolean(),
    async ({ a, b, carriage, off, tax, included }, onShipping) => {
      await shop.stock({ a: { price: a }, b: { price: b } });
      await shop.configure({
        ...{ shipping: [post(carriage)], discounts: [{ code: "A", percent: off }] },
        ...{ taxes: [{ ...rate(tax), onShipping }], taxIncluded: included },
      });
      const sale = await shop.checkout({ a: 3, b: 1 }, { code: "A" });
      const { totals, line_items, fulfillment_options } = sale.meta.form.sheet;
      const shown = totals.at(-1).amount;
      expect([...line_items, ...fulfillment_options].reduce((sum, { total }) => sum + total, 0)).toBe(shown);
      await sale.sheet();
      expect([charged().at(-1), (await shop.orders())[0].quote.total]).toEqual([shown, shown]);
    },
  );
  await fc.assert(property, { seed: 7, numRuns: 20 });
});
