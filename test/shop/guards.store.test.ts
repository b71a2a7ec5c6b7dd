import { expect, test, vi } from "vitest";
import { Env } from "../../server/apps/shop/env.ts";
import { gate } from "../support/model.ts";
import { BUYER, openShop, pass } from "../support/shop.ts";

// Guards for money that only an unusual moment or setting reaches.

const shop = await openShop();
const { stripe, owner } = shop;
const CREATE_PAGE = "POST /checkout/sessions";

async function buy(quantities) {
  const sale = await shop.checkout(quantities);
  await sale.sheet();
  return sale.orderId;
}

async function withEnv(changes, run) {
  const env = shop.runtime.settings.get(Env);
  shop.runtime.settings.set(Env, { ...env, ...changes });
  await run().finally(() => shop.runtime.settings.set(Env, env));
}

/** Does something while Stripe holds back its answer to the next such request. */
function whileAnswering(route, act) {
  stripe.after = async (asked) => {
    if (asked !== route) return;
    stripe.after = undefined;
    await act();
  };
}

test("one checkout's key does not pay another's quote", async () => {
  const [mine, theirs] = [await shop.checkout(), await shop.checkout()];
  const call = shop.call("confirm_checkout", {
    orderId: mine.orderId,
    key: mine.key,
    quoteId: theirs.quoteId,
  });
  await expect(call).rejects.toThrow("not this checkout's");
  expect(stripe.requests).toEqual([]);
});

test("an address that the shop has stopped serving is not charged for", async () => {
  const sale = await shop.checkout();
  await shop.configure({ countries: ["DE"] });
  expect((await sale.sheet()).messages[0].code).toBe("missing");
  expect(stripe.charges()).toEqual([]);
});

test("a token pays nothing where the payment sheet is not enabled", async () => {
  const sale = await shop.checkout();
  await withEnv({ STRIPE_NETWORK_ID: undefined }, async () =>
    expect((await sale.sheet()).status).toBe("not_ready_for_payment"),
  );
  expect(stripe.charges()).toEqual([]);
});

test("a refund is refused in amounts that a card cannot take, and under another key", async () => {
  await shop.stock({ mug: { price: 1250 } }, "KWD");
  const id = await buy();
  const refund = (amount) => owner.call("refund_order", { id, amount, refundedBefore: 0 });
  await expect(refund(15)).rejects.toThrow("in steps of");
  await withEnv({ STRIPE_SECRET_KEY: "sk_live_fake" }, () =>
    expect(refund(10)).rejects.toThrow("another Stripe key"),
  );
  expect(stripe.all("refund")).toEqual([]);
});

test("a cancelled order cannot be marked as paid", async () => {
  await withEnv({ STRIPE_SECRET_KEY: undefined }, async () => {
    const sale = await shop.checkout();
    await sale.confirm();
    await owner.call("cancel_order", { id: sale.orderId });
    await expect(owner.call("mark_order_paid", { id: sale.orderId })).rejects.toThrow("cancelled");
  });
});

test("a live payment is not given up on while the key is a test key", async () => {
  let sale;
  await withEnv({ STRIPE_SECRET_KEY: "sk_live_fake" }, async () => {
    sale = await shop.checkout();
    stripe.completeSession(await sale.openPage());
  });
  pass(2);
  await shop.run("heal");
  expect((await sale.sheet()).status).toBe("in_progress");
  expect(stripe.charges()).toHaveLength(1);
});

test("a slow answer about refunds does not undo a later one", async () => {
  const id = await buy();
  stripe.createRefund({ payment_intent: stripe.charges()[0].id, amount: 300 });
  whileAnswering("GET /refunds", () => owner.call("refund_order", { id, amount: 500, refundedBefore: 0 }));
  expect(await shop.deliver(stripe.events.slice(-1))).toEqual([503]);
  expect(await shop.orders()).toMatchObject([{ refunded: 800 }]);
});

test("a slow answer about a dispute does not reopen it", async () => {
  await buy();
  const dispute = stripe.openDispute(stripe.charges()[0].id);
  whileAnswering("GET /disputes", () =>
    shop.deliver([stripe.events[stripe.closeDispute(dispute.id, "won") - 1]]),
  );
  await shop.deliver(stripe.events.slice(-1));
  expect(await shop.orders()).toMatchObject([{ dispute: { state: "won" } }]);
});

test("a slow answer about an old payment does not end the new one", async () => {
  const sale = await shop.checkout();
  let page;
  stripe.before = async (route) => {
    if (route !== CREATE_PAGE) return;
    stripe.before = undefined;
    await sale.update({ code: "" });
    // The new payment's outcome is not known yet, so it has no reference either.
    stripe.after = (asked) => asked === "POST /payment_intents" && 500;
    await sale.sheet();
    page = true;
    return 400;
  };
  await sale.openPage();
  expect([page, (await sale.read()).data.status]).toEqual([true, "processing_payment"]);
});

test("a failure to open a page does not forget one that has been handed out meanwhile", async () => {
  const sale = await shop.checkout();
  let page;
  stripe.before = async () => {
    stripe.before = undefined;
    page = await sale.openPage();
    return 400;
  };
  await sale.openPage();
  stripe.completeSession(page);
  await shop.deliver();
  expect(await shop.orders()).toMatchObject([{ payment: "paid" }]);
});

test("two who refund at the same moment make one refund", async () => {
  const id = await buy();
  stripe.before = (route) => route === "POST /refunds" && 500;
  await owner.call("refund_order", { id, amount: 500, refundedBefore: 0 });
  stripe.before = undefined;
  pass(1);
  whileAnswering("GET /refunds", () => shop.run("heal"));
  await shop.run("heal");
  expect(stripe.all("refund")).toHaveLength(1);
});

test("an unpaid order cannot be given the unit that a bank payment is on its way for", async () => {
  await shop.stock({ mug: { price: 2000, stock: 2 } });
  await shop.configure({ discounts: [{ code: "ALL", percent: 100 }] });
  const free = await shop.checkout({ mug: 2 }, { code: "ALL", buyer: BUYER });
  await free.confirm();
  stripe.completeSession(await (await shop.checkout({ mug: 2 })).openPage(), { delayed: true });
  await shop.deliver();
  await expect(owner.call("fulfil_order", { id: free.orderId })).rejects.toThrow("0 can be had");
});

test("the last unit is not charged for while another's card is, however long that takes", async () => {
  await shop.stock({ mug: { price: 2000, stock: 1 } });
  const [first, second] = [await shop.checkout(), await shop.checkout()];
  stripe.after = () => 500;
  await first.sheet();
  stripe.after = undefined;
  pass(30);
  expect((await second.sheet()).messages[0]?.code).toBe("out_of_stock");
  expect(stripe.charges()).toHaveLength(1);
});

test("changing the address withdraws the page that was open for the old one", async () => {
  const sale = await shop.checkout();
  const page = await sale.openPage();
  await sale.update({ buyer: { ...BUYER, region: "NY" } });
  expect(stripe.get(page).status).toBe("expired");
});

test("a second press of Pay that Stripe turns away does not fail the charge of the first", async () => {
  const sale = await shop.checkout();
  // The second press finds no payment under way, and goes on only once Stripe has the first one's.
  const [looked, charged] = [gate(), gate()];
  const holdResult = {
    transformQuery: ({ node }) => node,
    transformResult({ result }) {
      looked.open();
      return charged.then(() => result);
    },
  };
  const held = shop.context.sharedDb().withPlugin(holdResult);
  vi.spyOn(shop.runtime.database, "forApp").mockReturnValueOnce(held);
  const second = sale.sheet();
  await looked;
  stripe.before = () => stripe.requests.length > 1 && 401;
  whileAnswering("POST /payment_intents", () => {
    charged.open();
    return second;
  });
  expect([(await sale.sheet()).status, (await second).status]).toEqual(["completed", "in_progress"]);
});
