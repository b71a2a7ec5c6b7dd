import fc from "fast-check";
import { expect, test } from "vitest";
import { variantId } from "../../server/apps/shop/catalog/draft.ts";
import { renumber } from "../../server/apps/shop/catalog/listings.ts";
import { previewChanges, saveCatalog } from "../../server/apps/shop/catalog/save.ts";
import { BUYER, idOf, openShop, pass } from "../support/shop.ts";

const shop = await openShop();
const { owner, stripe } = shop;
const file = (mugs, potPrice = 900) => ({ mug: { price: 2000, stock: mugs }, pot: { price: potPrice } });
const search = async (args = {}) => (await shop.call("search_products", args)).data;
const rows = (table) => shop.db.selectFrom(table).selectAll().execute();
const upload = (text, options = {}) =>
  owner.call("import_catalog", { name: "a.csv", file: Buffer.from(text).toString("base64"), ...options });

async function buy(quantities) {
  const sale = await shop.checkout(quantities);
  expect((await sale.sheet()).status).toBe("completed");
  return sale.orderId;
}

test("a count that the file did not change leaves sales alone, even after the product was away", async () => {
  await shop.import(file(1));
  await owner.call("fulfil_order", { id: await buy() });
  expect(await shop.import(file(1, 950))).toMatchObject({
    updated: 1,
    unchanged: 1,
    named: ["pot: price $9.00 to $9.50"],
  });
  await shop.import({ pot: { price: 950 } });
  await shop.import(file(1));
  await expect(shop.cart()).rejects.toThrow("out of stock");
  await shop.import(file(1), { stock: "replace" });
  expect(await shop.left()).toBe(1);
});

test("a changed count allows for orders that are not yet sent, and cancelling one invents nothing", async () => {
  const [sent, waiting] = [await buy(), await buy({ mug: 3 })];
  await owner.call("fulfil_order", { id: sent });
  await shop.import(file(10));
  expect(await shop.left()).toBe(7);
  await shop.import(file(2));
  await expect(shop.cart()).rejects.toThrow("out of stock");
  await owner.call("cancel_order", { id: waiting });
  expect(await shop.left()).toBe(2);
});

test("the preview names what will change, the worst first, and changes nothing", async () => {
  await shop.import({ ...file(5), lid: { price: 100 } });
  await buy();
  const products = [
    { key: "cup", title: "Cup", variants: [{ price: 1 }] },
    { key: "mug", title: "Big mug", variants: [{ price: 2100, stock: 9 }] },
    { key: "pot", title: "pot", variants: [{ price: 900 }] },
  ];
  expect(await previewChanges(shop.context, { currency: "USD", products })).toEqual({
    ...{ added: 1, updated: 1, unchanged: 1, removed: 1, unnamed: 0 },
    named: [
      "lid: taken off sale",
      "Big mug: price $20.00 to $21.00",
      "Big mug: stock 4 to 8",
      "mug: renamed to Big mug",
      "Cup: new",
    ],
  });
  expect((await search()).products.map(({ title }) => title)).toEqual(["mug", "pot", "lid"]);
});

test("a file can update some products, by name or SKU, and what it leaves blank stays", async () => {
  await upload(
    "Name,Size,SKU,Price,Stock,Description\nCap,S,C-S,10,3,Woollen\nCap,L,C-L,12,4,\nPin,,P-1,2,7,Enamel\n",
  );
  await upload("Name,Size,Price\nCap,L,14\nBag,,30\n", { partial: true });
  await upload("SKU;Stock\nC-S;8\n", { partial: true });
  await upload("Name,SKU,Price\nAnother name for it,C-S,11\n", { partial: true });
  const { products } = (await owner.call("list_products")).data;
  expect(products).toMatchObject([
    { title: "Bag" },
    {
      title: "Cap",
      description: "Woollen",
      variants: [
        { price: 1100, stock: 8 },
        { sku: "C-L", price: 1400, stock: 4 },
      ],
    },
    { title: "Pin", variants: [{ stock: 7 }] },
  ]);
  expect((await search()).products.map(({ title }) => title)).toEqual(["Cap", "Pin", "Bag"]);
  await expect(upload("SKU,Stock\nC-S,1\nNONE,1\n", { partial: true })).rejects.toThrow(
    'No product has the SKU "NONE"',
  );
  await expect(upload("SKU,Stock\nC-S,many\n", { partial: true })).rejects.toThrow("Row 2");
  await expect(upload("Name,Price\nCap,1 EUR\n", { partial: true })).rejects.toThrow(
    "import the whole catalog",
  );
  expect((await owner.call("list_products")).data.products).toEqual(products);
});

test("a variant that comes back on sale does not bring its old share of the count", async () => {
  const save = (sizes, stock) => {
    const variants = sizes.map((size) => ({ values: [size], price: 1000, stock, sharesStock: true }));
    const cap = { key: "cap", title: "Cap", options: [{ name: "Size", values: sizes }], variants };
    return saveCatalog(shop.context, { currency: "USD", products: [cap] });
  };
  const shelves = async () => (await owner.call("list_products")).data.products[0].variants;
  await save(["S", "M"], 9);
  await save(["M"], 2);
  const [{ id }] = await shelves();
  await owner.call("update_product", { variantId: id, stock: 0 });
  await save(["S", "M"], 2);
  expect((await shelves()).map(({ stock }) => stock)).toEqual([0, 0]);
});

test("variants that share a count sell it once between them", async () => {
  const variants = ["S", "M", "L"].map((size) => ({
    values: [size],
    price: 1000,
    stock: 2,
    sharesStock: true,
  }));
  const shirt = {
    key: "shirt",
    title: "Shirt",
    options: [{ name: "Size", values: ["S", "M", "L"] }],
    variants,
  };
  const save = () => saveCatalog(shop.context, { currency: "USD", products: [shirt] });
  const put = (...picks) =>
    shop.call("update_cart", {
      items: picks.map((at) => ({ variantId: variantId(shirt, variants[at]), quantity: 1 })),
    });
  await save();
  await expect(put(0, 1, 2)).rejects.toThrow("Only 2");
  const { data, meta } = await shop.call("start_checkout", { cartId: (await put(0, 1)).data.cartId });
  await expect(put(1, 2)).rejects.toThrow("Only 1");
  const { form } = (
    await shop.call("update_checkout", { orderId: data.orderId, key: meta.key, buyer: BUYER })
  ).meta;
  await shop.call("complete_checkout", {
    checkout_session_id: form.quoteId,
    payment_data: { token: stripe.grantToken() },
  });
  await save();
  await expect(put(2)).rejects.toThrow("out of stock");
  await owner.call("cancel_order", { id: data.orderId });
  await put(1, 2);
});

const many = (word, price) => [
  { key: "mug", title: "mug", variants: [{ price, stock: 5 }] },
  ...Array.from({ length: 250 }, (_, at) => ({
    key: `${at}`,
    title: `${word} ${at}`,
    categories: [word],
    variants: [{ price }],
  })),
];
const saveMany = (word, price, onProgress) =>
  saveCatalog(shop.context, { currency: "USD", products: many(word, price) }, onProgress);

test("shoppers read and buy while an import is staged, see one whole catalog, and no sale is lost", async () => {
  await saveMany("apple", 1000);
  async function kindsOnSale() {
    const { products } = await search({ limit: 48, sort: "price_desc" });
    const kinds = products.map(({ title, price }) => `${title.split(" ")[0]} ${price}`);
    return [...new Set(kinds.filter((kind) => !/mug/.test(kind)))].join();
  }
  const staged = [];
  let saving = true;
  // The import waits for this shopper at each step. The one below comes and goes as the machine decides.
  const saved = saveMany("pear", 2000, async (done) => {
    if (!staged.length || done === 1) await buy();
    staged.push(await kindsOnSale());
  }).finally(() => (saving = false));
  await buy();
  while (saving) {
    expect(["apple 1000", "pear 2000"]).toContain(await kindsOnSale());
    await new Promise(setImmediate);
  }
  await saved;
  expect(new Set(staged)).toEqual(new Set(["apple 1000"]));
  expect([await shop.left(), (await search({ query: "pear" })).total, (await search()).categories]).toEqual([
    2,
    250,
    ["pear"],
  ]);
  expect(await rows("shop_product_words")).toHaveLength(251);
  expect(await rows("shop_listings")).toHaveLength(501);
});

test("an import that is cancelled, or whose process dies, leaves nothing behind", async () => {
  await saveMany("apple", 1000);
  const tables = () =>
    Promise.all(
      ["shop_products", "shop_variants", "shop_listings", "shop_categories", "shop_product_words"].map(
        async (table) => (await rows(table)).map((row) => JSON.stringify(row)).sort(),
      ),
    );
  const before = await tables();
  const cancel = (done) => {
    if (done > 0.7) throw new Error("cancelled");
  };
  await expect(saveMany("pear", 2000, cancel)).rejects.toThrow("cancelled");
  expect(await tables()).toEqual(before);

  // To the database, a writer that has lost its place is one that died.
  const die = (done) =>
    done > 0.7 && shop.db.updateTable("shop_editions").set({ writer: "gone", seen_at: 0 }).execute();
  await expect(saveMany("pear", 2000, die)).rejects.toThrow("took over");
  expect([(await search({ query: "pear" })).total, (await search({ query: "apple" })).total]).toEqual([
    0, 250,
  ]);
  expect(await saveMany("apple", 1000)).toMatchObject({ unchanged: 251 });
  expect(await tables()).toEqual(before);
});

test("two imports at once take turns", async () => {
  await Promise.all([saveMany("apple", 1000), saveMany("pear", 2000)]);
  const totals = [(await search({ query: "apple" })).total, (await search({ query: "pear" })).total];
  expect(totals.sort()).toEqual([0, 250]);
});

test("places always rise, and one new or moved product moves no other", () => {
  const places = fc.array(fc.option(fc.integer({ min: 1, max: 30 }), { nil: undefined }));
  fc.assert(
    fc.property(places, (had) =>
      renumber(had).every((place, at, all) => all.length === had.length && place > (all[at - 1] ?? 0)),
    ),
    { seed: 1 },
  );
  expect(renumber([undefined, 100, 900, 200, undefined, 300])).toEqual([50, 100, 150, 200, 250, 300]);
});

const step = fc.record({
  what: fc.constantFrom(
    ..."buy buy buy hold page pay pay free wait send send cancel refund same count edit export back".split(
      " ",
    ),
  ),
  pick: fc.nat(50),
  units: fc.integer({ min: 1, max: 3 }),
  together: fc.boolean(),
});

test("no sequence of sales, holds, edits, imports, cancellations and refunds sells a unit twice", async () => {
  await shop.configure({ discounts: [{ code: "FREE", percent: 100 }] });
  let sales = 0;
  const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 30 }), async (steps) => {
    for (const table of ["orders", "owed", "holds", "checkouts"])
      await shop.db.deleteFrom(`shop_${table}`).execute();
    await shop.stock(file(4));
    // What is really on the shelf, which only deliveries and parcels change, and what the owner's files say.
    const real = { shelf: 4, filed: 4, exported: undefined };
    const pages = [];
    const orderAt = async (pick) => (await shop.orders()).find((_, at, all) => at === pick % all.length);
    const unitsIn = ({ quote }) => quote.lines[0].quantity;
    const act = {
      buy: async ({ units }) => (await shop.checkout({ mug: units })).sheet(),
      hold: ({ units }) => shop.checkout({ mug: units }),
      page: async ({ units }) => pages.push(await (await shop.checkout({ mug: units })).openPage()),
      free: async ({ units }) => (await shop.checkout({ mug: units }, { code: "FREE" })).confirm(),
      async pay() {
        const page = pages.shift();
        if (page && stripe.get(page).status === "open") stripe.completeSession(page);
        await shop.deliver();
      },
      async wait({ pick }) {
        pass(pick * pick);
        await shop.run("heal");
      },
      async send({ pick }) {
        const order = await orderAt(pick);
        if (order?.status !== "placed") return;
        await owner.call("fulfil_order", { id: order.id });
        real.shelf -= unitsIn(order);
      },
      cancel: async ({ pick }) => owner.call("cancel_order", { id: (await orderAt(pick))?.id ?? "" }),
      async refund({ pick, units }) {
        const { id = "", quote, refunded = 0 } = (await orderAt(pick)) ?? {};
        await owner.call("refund_order", {
          id,
          amount: units > 1 ? (quote?.total ?? 0) - refunded || 1 : 1,
          refundedBefore: refunded,
        });
      },
      same: ({ pick }) => shop.import(file(real.filed, 900 + pick)),
      async count({ units }) {
        // A count that equals the last one tells the shop nothing, so the delivery here is never of that size.
        real.shelf += real.shelf + units === real.filed ? units + 1 : units;
        real.filed = real.shelf;
        await shop.import(file(real.filed));
      },
      async edit({ units }) {
        real.shelf += units - 1;
        await owner.call("update_product", { variantId: idOf("mug"), stock: real.shelf });
      },
      export: async () => (real.exported = (await owner.call("export_products")).meta.csv),
      back: () => real.exported && upload(real.exported),
    };
    const refused = ({ message }) =>
      expect(message).toMatch(
        /out of stock|Only|no such order|refund|Refund|cancelled|can be had|orders that/,
      );
    for (const each of steps) {
      const rival = each.together && act.buy({ units: 1 }).catch(refused);
      await Promise.all([Promise.resolve(act[each.what](each)).catch(refused), rival]);
      const promised = (await owner.call("list_orders", { status: "placed" })).data.orders.filter(
        ({ unreserved }) => !unreserved,
      );
      const left = await shop.left();
      expect(left).toBeGreaterThanOrEqual(0);
      expect(left + promised.reduce((sum, order) => sum + unitsIn(order), 0)).toBe(real.shelf);
    }
    sales += (await shop.orders()).length;
  });
  await fc.assert(property, { seed: 18, numRuns: Number(process.env.STOCK_RUNS ?? 8), endOnFailure: true });
  expect(sales).toBeGreaterThan(40);
}, 120_000);
