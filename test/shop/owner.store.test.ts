import { expect, test, vi } from "vitest";
import { BOUNDS } from "../../server/apps/shop/bounds.ts";
import { saveCatalog } from "../../server/apps/shop/catalog/save.ts";
import { tidyDue } from "../../server/apps/shop/due.ts";
import { findProducts } from "../../server/apps/shop/owner/find-products.ts";
import { personalData } from "../../server/apps/shop/personal-data.ts";
import { LIMITS } from "../../server/apps/shop/rules.ts";
import { OWNER } from "../../server/kit/context.ts";
import { runTool } from "../../server/runtime/run-tool.ts";
import { appContext } from "../../server/runtime/runtime.ts";
import { BUYER, idOf, openShop, pass } from "../support/shop.ts";

const shop = await openShop({
  STRIPE_SECRET_KEY: "sk_live_fake",
  SHOP_WEBHOOK_URL: "http://127.0.0.1:9/never-sent",
  SHOP_WEBHOOK_SECRET: `whsec_${"a".repeat(44)}`,
});
const { owner } = shop;
const list = async (filter) => (await owner.call("list_products", filter)).data;
const save = async (fields) =>
  (await owner.call("save_product", { currency: "USD", ...fields })).data.product;
const onSale = async (args) =>
  (await shop.call("search_products", args)).data.products.map(({ title }) => title);
const upload = async (text) =>
  (await owner.call("import_catalog", { name: "a.csv", file: Buffer.from(text).toString("base64") })).data;

async function buy(quantities, buyer = BUYER) {
  const sale = await shop.checkout(quantities, { buyer });
  await sale.sheet();
  return sale;
}

test("a product that is added, edited and hidden is found, priced and withheld accordingly", async () => {
  const fields = {
    draftId: "1",
    title: "Jug",
    categories: ["Kitchen"],
    variants: [{ price: 1500, stock: 9, sku: "J-77" }],
  };
  const { id, variants } = await save(fields);
  await save(fields);
  expect([await onSale(), await onSale({ sort: "name" }), await onSale({ category: "kitchen" })]).toEqual([
    ["mug", "Jug"],
    ["Jug", "mug"],
    ["Jug"],
  ]);

  await save({
    id,
    title: "Pitcher",
    image: "https://img.example.com/a.png",
    variants: [{ id: variants[0].id, price: 2500 }],
  });
  expect([
    await onSale({ query: "pitcher" }),
    await onSale({ minPrice: 21 }),
    await onSale({ sort: "name" }),
  ]).toEqual([["Pitcher"], ["Pitcher"], ["mug", "Pitcher"]]);
  expect(await list({ show: "low" })).toMatchObject({ low: 1, products: [{ title: "mug" }] });

  const { cartId } = (await shop.call("update_cart", { items: [{ variantId: variants[0].id, quantity: 1 }] }))
    .data;
  await save({ id, hidden: true });
  expect([await onSale(), await onSale({ query: "pitcher" })]).toEqual([["mug"], []]);
  await expect(shop.call("get_product", { id })).rejects.toThrow();
  await expect(shop.call("start_checkout", { cartId })).rejects.toThrow("no longer sold");
  expect((await list({ query: "j-77", show: "hidden" })).products).toMatchObject([
    { hidden: true, variants: [{ stock: 9 }] },
  ]);

  await expect(save({ id, image: "http://localhost/a.png" })).rejects.toThrow("public web address");
  await expect(save({ id, currency: "JPY" })).rejects.toThrow("currency");
  await expect(save({ draftId: "2", title: "No price" })).rejects.toThrow("needs a name and a price");
  await expect(save({ id, variants: [{ id: idOf("mug"), price: 1 }] })).rejects.toThrow(
    "no longer in the catalog",
  );
});

test("hiding and a count that the owner typed outlast an import of the same file", async () => {
  await buy({ mug: 2 });
  await owner.call("update_product", { variantId: idOf("mug"), stock: 12, hidden: true });
  await shop.import({ mug: { price: 2000, stock: 5 } });
  expect([await shop.left(), await onSale(), (await list()).products[0].variants]).toMatchObject([
    10,
    [],
    [{ stock: 12, unsent: 2 }],
  ]);
});

test("products are paged by name", async () => {
  await shop.stock(
    Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`p${29 - at}`, { price: 100 }])),
  );
  const first = await list();
  expect(await list({ after: first.next })).toMatchObject({
    products: [25, 26, 27, 28, 29].map((at) => ({ title: `p${at}` })),
  });
});

test("an export imports back unchanged, undoes no sale, and takes the cells that were edited", async () => {
  await owner.call("load_sample_catalog", { replace: true });
  const fields = {
    draftId: "1",
    title: '=1+1 "é", <b>',
    description: "One\n<i>two</i>",
    variants: [{ price: 1999, stock: 7, sku: "007" }],
  };
  const { variants } = await save(fields);
  const { csv } = (await owner.call("export_products")).meta;
  expect(csv).toContain(`"'=1+1`);
  const { data, meta } = await shop.call("start_checkout", {
    cartId: (await shop.call("update_cart", { items: [{ variantId: variants[0].id, quantity: 2 }] })).data
      .cartId,
  });
  const { form } = (
    await shop.call("update_checkout", { orderId: data.orderId, key: meta.key, buyer: BUYER })
  ).meta;
  await shop.call("complete_checkout", {
    checkout_session_id: form.quoteId,
    payment_data: { token: shop.stripe.grantToken() },
  });
  await owner.call("fulfil_order", { id: data.orderId });

  expect(await upload(csv)).toMatchObject({
    format: "Shop export",
    skipped: [],
    changes: { unchanged: 13, named: [] },
  });
  expect((await upload(csv.replace('"19.99","","USD","7"', '"21.00","","USD","30"'))).changes.named).toEqual([
    `${fields.title}: price $19.99 to $21.00`,
    `${fields.title}: stock 5 to 30`,
  ]);
});

test("a count that is edited in an export is taken once, however often that file is imported", async () => {
  const exported = async () => (await owner.call("export_products")).meta.csv;
  const restocked = async () => (await exported()).replace('"USD","0"', '"USD","5"');
  const sellOut = async () => owner.call("fulfil_order", { id: (await buy({ mug: 5 })).orderId });
  await sellOut();
  const file = await restocked();
  await upload(file);
  expect(await shop.left()).toBe(5);

  await sellOut();
  await upload(file.replace('"20.00"', '"21.00"'));
  expect(await shop.left()).toBe(0);
  await shop.import({ mug: { price: 2000, stock: 5 } });
  expect(await shop.left()).toBe(0);
  await upload(await restocked());
  expect(await shop.left()).toBe(5);
});

test("an export whose rows were sorted loses no description, category or picture", async () => {
  await owner.call("load_sample_catalog", { replace: true });
  const [header, ...rows] = (await owner.call("export_products")).meta.csv.trim().split("\r\n");
  const { skipped, changes } = await upload([header, ...rows.reverse()].join("\r\n"));
  expect([skipped, changes.named]).toEqual([[], []]);
});

test("the owner's assistant gets today's orders in their time zone, and nothing of the buyers", async () => {
  vi.setSystemTime(new Date("2031-03-01T22:00:00Z"));
  await buy();
  pass(4 * 60);
  await owner.call("refund_order", { id: (await buy({ mug: 2 })).orderId, amount: 500, refundedBefore: 0 });
  const ask = (timezone) =>
    runTool(shop.runtime, {
      name: "get_sales",
      user: OWNER,
      from: "model",
      hints: { location: { timezone } },
    });
  expect((await ask("nowhere")).structuredContent).toMatchObject({
    from: "2031-03-02",
    count: 1,
    takings: ["$35.00"],
    toFulfil: 2,
  });
  const result = await ask("America/Chicago");
  expect(result.structuredContent).toMatchObject({
    takings: ["$55.00"],
    orders: [{ items: "2 × mug" }, { number: 1001 }],
  });
  for (const detail of [BUYER.name, BUYER.email, BUYER.line1, BUYER.city])
    expect(JSON.stringify(result)).not.toContain(detail);
});

test("the owner's assistant changes a price and is told the old one, and no shopper's can", async () => {
  const [{ variantId }] = (await owner.call("find_stock", { query: "mug" })).data.items;
  expect((await owner.call("update_product", { variantId, price: 19.99 })).data).toMatchObject({
    before: { price: "$20.00" },
    after: { price: "$19.99", stock: 5 },
  });
  await expect(owner.call("update_product", { variantId, price: 0.001 })).rejects.toThrow("fewer decimals");
  for (const name of ["get_sales", "find_stock", "update_product"])
    await expect(shop.as("a").call(name)).rejects.toThrow("owner");
});

test("erasing removes a buyer from finished orders and the outbox, and keeps the amounts", async () => {
  const other = { ...BUYER, name: "Other", email: "other@example.com", line1: "2 Other Road" };
  const [sent, open, others] = [await buy(), await buy(), await buy(undefined, other)];
  for (const { orderId: id } of [sent, others]) await owner.call("fulfil_order", { id, tracking: "T-1" });
  const erase = async (filter) => (await owner.call("erase_order_details", filter)).data;
  await expect(erase({})).rejects.toThrow("whose details");
  expect((await shop.inPreview.call("erase_order_details", { query: BUYER.email })).data.erased).toBe(0);
  expect(await erase({ query: BUYER.email })).toEqual({ erased: 1, unfinished: 1 });
  await owner.call("cancel_order", { id: open.orderId });
  expect(await erase({ id: open.orderId })).toEqual({ erased: 1, unfinished: 0 });

  const tables = ["orders", "outbox", "checkouts"].map((name) =>
    shop.db.selectFrom(`shop_${name}`).selectAll().execute(),
  );
  const stored = JSON.stringify([
    await Promise.all(tables),
    await sent.read(),
    await owner.call("export_orders"),
  ]).toLowerCase();
  for (const detail of [BUYER.name, BUYER.email, BUYER.line1])
    expect(stored).not.toContain(detail.toLowerCase());
  expect(await shop.orders()).toMatchObject([
    { buyer: other },
    { erased: true, refunded: 2000 },
    { erased: true, payment: "paid", quote: { total: 2000 }, buyer: { country: "US" } },
  ]);
});

test("a signed-in shopper's own data is found and erased, and no one else's", async () => {
  const contextOf = (id) => appContext(shop.runtime, { id, isOwner: false });
  for (const id of ["a", "b"]) {
    const sale = await shop.as(id).checkout();
    await sale.sheet();
    await owner.call("fulfil_order", { id: sale.orderId });
    await shop.as(id).checkout();
  }
  const whole = { orders: [{ buyer: BUYER }], checkouts: [{ buyer: BUYER }], cart: [{ quantity: 1 }] };
  expect(await personalData.read(contextOf("a"))).toMatchObject(whole);
  await personalData.erase(contextOf("a"));
  expect(await personalData.read(contextOf("a"))).toEqual({ orders: [], checkouts: [] });
  expect(await personalData.read(contextOf("b"))).toMatchObject(whole);
  expect((await shop.orders())[1]).toMatchObject({ erased: true, quote: { total: 2000 } });
});

test("a user's data holds no address of a guest whose checkout they opened", async () => {
  const { cartId } = await shop.checkout();
  await shop.as("a").call("start_checkout", { cartId });
  const { checkouts } = await personalData.read(appContext(shop.runtime, { id: "a", isOwner: false }));
  expect(checkouts).toEqual([{}]);
});

const FILLERS = {
  shop_carts: (id, time) => ({ id, touched_at: time }),
  shop_checkouts: (id, time) => ({ id, cart_id: id, touched_at: time }),
  shop_holds: (id, time) => ({ hold_id: id, variant_id: id, ends_at: time }),
  shop_orders: (id, time) => ({ id, void_at: time }),
  shop_outbox: (id) => ({ id }),
};

test.each(BOUNDS)("$table, which a stranger can grow, keeps only its newest rows", async (bound) => {
  const { table, most } = bound;
  const rows = [0, 1, 2, 3, 4].map((at) => FILLERS[table](`filler_${at}`, Date.now() + at));
  await shop.db.insertInto(table).values(rows).execute();
  bound.most = 3;
  try {
    expect(await tidyDue(shop.context)).toBe(0);
    await shop.run("tidy");
    const kept = await shop.db.selectFrom(table).selectAll().orderBy(bound.column).execute();
    expect(kept).toMatchObject(rows.slice(2));
    expect(await tidyDue(shop.context)).toBeGreaterThan(Date.now());
  } finally {
    bound.most = most;
  }
});

test("a word or low stock that most of a large catalog has is listed by name, page after page", async () => {
  const products = Array.from({ length: 1100 }, (_, index) => ({
    key: `cap${index}`,
    title: `${index % 10 === 3 ? "Pin" : "Cap"} ${1100 - index}`,
    brand: "Acme",
    hidden: index % 7 === 0,
    variants: ["S", "L"].map((size) => ({ values: [size], price: 100, stock: index % 4 ? 1 : 99 })),
  }));
  await saveCatalog(shop.context, { currency: "USD", products });
  const isCap = ({ title }) => title.startsWith("Cap");
  const isLow = ({ hidden, variants }) => !hidden && variants[0].stock === 1;
  for (const [filter, fits] of [
    [{ query: "caps" }, isCap],
    [{ query: "pi" }, (product) => !isCap(product)],
    [{ query: "cap", show: "hidden" }, (product) => isCap(product) && product.hidden],
    [{ query: "cap", show: "low" }, (product) => isCap(product) && isLow(product)],
    [{ show: "low" }, isLow],
    [{ query: " - " }, () => true],
  ]) {
    const first = await list(filter);
    const second = await list({ ...filter, after: first.next });
    const expected = products.filter(fits).map(({ title }) => title);
    expected.sort(new Intl.Collator("en", { numeric: true }).compare);
    expect([...first.products, ...second.products].map(({ title }) => title)).toEqual(
      expected.slice(0, 2 * first.products.length),
    );
    expect([first.products.length, first.low]).toEqual([LIMITS.productsPage, products.filter(isLow).length]);
  }
  const { catalog } = (await owner.call("show_catalog_import")).data;
  expect(catalog.variants).toBe(2 * products.filter(({ hidden }) => !hidden).length);

  // On SQLite a statement holds the event loop, so no one statement may read all of the matches.
  if (shop.context.dialect !== "sqlite") return;
  let turns = 0;
  let timer = setImmediate(function count() {
    turns++;
    timer = setImmediate(count);
  });
  await findProducts(shop.context, { query: "acme" }, 5).finally(() => clearImmediate(timer));
  expect(turns).toBeGreaterThan(1);
});
