import { afterEach, beforeEach, vi } from "vitest";
import { variantId } from "../../server/apps/shop/catalog/draft.ts";
import { saveCatalog } from "../../server/apps/shop/catalog/save.ts";
import app from "../../server/apps/shop/index.ts";
import { jobs } from "../../server/apps/shop/jobs.ts";
import { defaultSettings } from "../../server/apps/shop/settings/schema.ts";
import { OWNER } from "../../server/kit/context.ts";
import { runTool } from "../../server/runtime/run-tool.ts";
import { appContext } from "../../server/runtime/runtime.ts";
import { serveInProcess } from "./in-process.ts";
import { atEnd } from "./server.ts";
import { startStripe } from "./stripe.ts";

export const BUYER = {
  ...{ name: "Test Buyer", email: "buyer@example.com" },
  ...{ line1: "1 Test Street", city: "Sacramento", region: "CA", postalCode: "95814", country: "US" },
};

export const idOf = (key) => variantId({ key }, {});

/** Moves the clock of this process, and so of the Stripe fake too. */
export const pass = (minutes) => vi.setSystemTime(Date.now() + minutes * 60_000);

const SALES_TABLES = "counter settings carts checkouts holds orders owed customers outbox".split(" ");

/**
 * The shop's real routes in this process, with a Stripe fake unless `env` unsets its key. Before each test it is
 * emptied and stocked with five mugs at 20.00. Its jobs run only when a test calls them.
 */
export async function openShop(env = {}, replaced = {}) {
  const stripe = await startStripe();
  atEnd(stripe.close);
  const settings = Object.fromEntries(Object.entries({ ...stripe.env, ...env }).filter(([, value]) => value));
  const { url, runtime } = await serveInProcess([{ ...app, jobs: {} }], { env: settings, ...replaced });
  const context = appContext(runtime, OWNER);
  const db = runtime.database.tables();

  function actor(user, on = runtime) {
    async function call(name, args = {}) {
      const result = await runTool(on, { name, arguments: args, user });
      if (result.isError) throw new Error(result.content[0].text);
      return { data: result.structuredContent, meta: result._meta, text: result.content[0].text };
    }
    const cart = async (quantities = { mug: 1 }, cartId = undefined) => {
      const items = Object.entries(quantities).map(([key, quantity]) => ({ variantId: idOf(key), quantity }));
      return (await call("update_cart", { cartId, items })).data.cartId;
    };

    /** Goes as far as the pay button, and returns what the shopper can do there. */
    async function checkout(quantities = undefined, details = {}) {
      const cartId = await cart(quantities);
      const { data, meta } = await call("start_checkout", { cartId });
      const keyed = { orderId: data.orderId, key: meta.key };
      const see = (result) =>
        Object.assign(sale, result, result.meta.form && { quoteId: result.meta.form.quoteId });
      const sale = {
        ...keyed,
        cartId,
        update: async (changes) => see(await call("update_checkout", { ...keyed, ...changes })),
        read: async () => see(await call("get_checkout", keyed)),
        confirm: (card = undefined) => call("confirm_checkout", { ...keyed, quoteId: sale.quoteId, card }),
        async sheet(token = stripe.grantToken()) {
          const payment_data = { token, provider: "stripe" };
          return (await call("complete_checkout", { checkout_session_id: sale.quoteId, payment_data })).data;
        },
        /** Follows the link to Stripe's page, and resolves to that session's id. */
        async openPage() {
          const { headers } = await fetch(sale.meta.form.page.url, { redirect: "manual" });
          return /cs_test_\w+/.exec(headers.get("location"))?.[0];
        },
      };
      return sale.update({ buyer: BUYER, ...details });
    }
    return { call, cart, checkout };
  }

  const owner = actor(OWNER);
  const shop = {
    ...actor(undefined),
    ...{ url, runtime, context, db, stripe, owner },
    as: (id) => actor({ id, isOwner: false }),
    /** Shares the database but not the settings' objects, and so not this server's queue, as another instance would. */
    elsewhere() {
      const own = new Map([...runtime.settings].map(([schema, values]) => [schema, { ...values }]));
      return actor(undefined, { ...runtime, settings: own });
    },
    inPreview: actor(OWNER, { ...runtime, preview: true }),
    /** Imports a catalog in which each key is a product with one variant, and takes its counts as the owner would. */
    import(variants, options = {}) {
      const products = Object.entries(variants).map(([key, variant]) => ({
        key,
        title: key,
        variants: [variant],
      }));
      return saveCatalog(context, { currency: "USD", products, ...options });
    },
    /** Makes these the catalog and its stock, whatever has been sold. */
    stock: (variants, currency = "USD") => shop.import(variants, { currency, stock: "replace" }),
    configure: (changes) => owner.call("save_shop_settings", { ...defaultSettings("USD"), ...changes }),
    orders: async () => (await owner.call("list_orders")).data.orders,
    left: async (key = "mug") =>
      (await db.selectFrom("shop_variants").select("stock").where("id", "=", idOf(key)).executeTakeFirst())
        .stock,
    run: (job) => jobs[job].run(appContext(runtime, undefined)),
    deliver: (...rest) => stripe.deliver(`${url}/apps/shop/stripe`, ...rest),
  };

  beforeEach(async () => {
    for (const table of SALES_TABLES) await db.deleteFrom(`shop_${table}`).execute();
    Object.assign(stripe, { before: undefined, after: undefined });
    stripe.objects.clear();
    stripe.events.length = 0;
    stripe.requests.length = 0;
    await shop.stock({});
    await shop.stock({ mug: { price: 2000, stock: 5 } });
  });
  afterEach(() => vi.useRealTimers());
  return shop;
}
