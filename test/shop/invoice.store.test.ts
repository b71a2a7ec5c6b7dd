import { expect, test } from "vitest";
import { productsWidget } from "../../server/apps/shop/owner/widget.ts";
import { LIMITS } from "../../server/apps/shop/rules.ts";
import { BUYER, openShop, pass } from "../support/shop.ts";

const shop = await openShop({ STRIPE_SECRET_KEY: "" });
const post = (url, fields = {}) => fetch(url, { method: "POST", body: new URLSearchParams(fields) });
const textOf = async (response) => (await response).text();

test("without a Stripe key the page says that it takes no payment, and places one unpaid order", async () => {
  await shop.configure({ payLater: "Pay the courier." });
  const sale = await shop.checkout(undefined, { buyer: { ...BUYER, name: "<b>a</b>" } });
  const { url } = sale.meta.form.page;
  const review = await textOf(fetch(`${url}/card`));
  expect(review).toContain("No payment is taken now. Pay the courier.");
  expect(review).not.toContain("<b>a</b>");
  expect((await sale.sheet()).status).toBe("not_ready_for_payment");
  expect(await shop.orders()).toEqual([]);

  const receipts = await Promise.all([1, 2, 3].map(() => textOf(post(url))));
  for (const receipt of receipts) expect(receipt).toContain("Order 1001 is placed");
  expect([await shop.orders(), await shop.left()]).toMatchObject([[{ payment: "unpaid" }], 4]);
  const id = sale.orderId;
  const refund = () => shop.owner.call("refund_order", { id, amount: 2000, refundedBefore: 0 });
  await expect(refund()).rejects.toThrow("has not been paid");
  await shop.owner.call("mark_order_paid", { id });
  expect((await refund()).data.order.payment).toBe("refunded");
});

test("a price that changes while the page is open is shown before it can be ordered", async () => {
  const { url } = (await shop.checkout()).meta.form.page;
  await shop.stock({ mug: { price: 2600 } });
  const again = await post(url);
  expect(await again.text()).toMatch(/has changed.*\$26\.00/s);
  expect(await textOf(post(url))).toContain("out of date");
  expect(await shop.orders()).toEqual([]);
  expect(await textOf(post(again.url))).toContain("is placed");
});

test("a shopper whose client shows no widget can order on the page that the model links to", async () => {
  const shipping = ["Post", "Express"].map((name, index) => ({ name, price: index * 900, countries: [] }));
  await shop.configure({ shipping });
  const { url } = (await shop.call("start_checkout", { cartId: await shop.cart() })).data;
  expect(await textOf(post(url, { ...BUYER, email: "a" }))).toMatch(/Check “Email”.*value="1 Test Street"/s);
  const review = await post(url, { ...BUYER, region: "ca" });
  await post((await post(review.url, { shipping: "Express" })).url);
  expect(await shop.orders()).toMatchObject([{ buyer: BUYER, quote: { total: 2900 } }]);
  for (const id of ["order_0", "%00"])
    expect((await fetch(`${shop.url}/apps/shop/orders/${id}`)).status).toBe(404);
});

test.each([
  ["https://chatgpt.com/c/1", true],
  ["https://chatgpt.com.example.com/", false],
  ["javascript:alert(1)", false],
])("the receipt links back to %s: %s", async (redirectUrl, linked) => {
  const { url } = (await shop.checkout()).meta.form.page;
  const receipt = await textOf(post(`${url}?${new URLSearchParams({ redirectUrl })}`));
  expect(receipt.includes(`href="${redirectUrl}"`)).toBe(linked);
});

test("unpaid orders that nobody attends to give their stock back in the end", async () => {
  const [ignored, sent] = [await shop.checkout(), await shop.checkout()];
  for (const sale of [ignored, sent]) await sale.confirm();
  await shop.owner.call("fulfil_order", { id: sent.orderId });

  pass(LIMITS.unpaidOrderDays * 24 * 60 + 1);
  await shop.run("tidy");
  expect([await shop.orders(), await shop.left()]).toMatchObject([
    [{ status: "fulfilled" }, { status: "cancelled" }],
    4,
  ]);
});

const order = async (units, email) => {
  const sale = await shop.checkout({ mug: units }, { buyer: { ...BUYER, email } });
  return { id: sale.orderId, ...(await sale.confirm()) };
};

test("a stranger's unpaid orders take at most half of the stock, and the owner decides who gets the rest", async () => {
  await shop.stock({ mug: { price: 2000, stock: 200 } });
  const theirs = [];
  for (const at of [1, 2, 3, 4]) theirs.push(await order(99, `${at}@example.com`));
  expect(await shop.left()).toBe(101);
  const mine = await order(50, BUYER.email);
  expect(mine.data).toMatchObject({ status: "placed", note: expect.stringContaining("will confirm") });
  await shop.owner.call("mark_order_paid", { id: mine.id });
  await shop.owner.call("fulfil_order", { id: mine.id });
  await expect(shop.owner.call("fulfil_order", { id: theirs[1].id })).rejects.toThrow(
    `needs 99 of mug, and 51 can be had. Raise the stock under "${productsWidget.title}"`,
  );
  for (const { id } of theirs) await shop.owner.call("cancel_order", { id });
  expect(await shop.left()).toBe(150);
});

test("an unpaid order keeps the last unit for a day, and ordering it again does not renew that", async () => {
  await shop.stock({ mug: { price: 2000, stock: 1 }, pot: { price: 100, stock: 1 } });
  const first = await order(1, "a@example.com");
  const confirmed = await shop.checkout({ pot: 1 });
  await confirmed.confirm();
  await shop.owner.call("mark_order_paid", { id: confirmed.orderId });
  await expect(shop.cart()).rejects.toThrow("out of stock");
  pass(LIMITS.lastUnitHours * 60 + 1);
  await shop.run("heal");
  const second = await order(1, "b@example.com");
  expect([await shop.left(), await shop.left("pot")]).toEqual([1, 0]);
  await shop.owner.call("fulfil_order", { id: second.id });
  await expect(shop.owner.call("mark_order_paid", { id: first.id })).rejects.toThrow("0 can be had");
});

test("a flood of unpaid orders closes the shop to nobody, takes no stock, and displaces only its own", async () => {
  const flood = async (from, to) => {
    const rows = Array.from({ length: to - from }, (_, at) => ({
      id: `filler_${from + at}`,
      number: -from - at,
      unpaid_since: Date.now(),
    }));
    await shop.db.insertInto("shop_orders").values(rows).execute();
    pass(1);
  };
  const early = await order(1, "a@example.com");
  await flood(1, LIMITS.unpaidOrders);
  const first = await order(1, "b@example.com");
  pass(1);
  await flood(LIMITS.unpaidOrders + 1, LIMITS.unpaidOrdersAtMost);
  const last = await order(1, "c@example.com");
  await shop.db.deleteFrom("shop_orders").where("id", "like", "filler%").execute();

  const statusOf = async ({ id }) => (await shop.call("get_order", { orderId: id })).data.status;
  expect(await Promise.all([early, first, last].map(statusOf))).toEqual(["placed", "cancelled", "placed"]);
  expect(await shop.left()).toBe(4);
  await shop.owner.call("fulfil_order", { id: last.id });
  expect(await shop.left()).toBe(3);
});

test("one email address has only a few unpaid orders at a time", async () => {
  await shop.stock({ mug: { price: 2000 } });
  for (let placed = 0; placed < LIMITS.unpaidOrdersEach; placed++) await order(1, "aa@example.com");
  expect((await order(1, "AA@example.com")).meta.refusal).toContain("several orders");
  expect((await order(1, "a@example.com")).data.status).toBe("placed");
});
