import { type AppContext, defineApp, defineWidget } from "inlay-mcp";
import { showCart, updateCart } from "./cart/tools.ts";
import { storeOf } from "./catalog/link.ts";
import { recountMigration } from "./catalog/recount-migration.ts";
import { catalogInfo, imageCsp } from "./catalog/store.ts";
import { completeCheckout } from "./checkout/complete.ts";
import { confirmCheckout, getCheckout, getOrder, startCheckout, updateCheckout } from "./checkout/tools.ts";
import { editionsMigration } from "./editions-migration.ts";
import { Env } from "./env.ts";
import { home } from "./home.ts";
import { sheetAnswersMigration } from "./import/remembered.ts";
import { stopFollowing } from "./import/stop-following.ts";
import { jobs } from "./jobs.ts";
import { orderTools } from "./orders/tools.ts";
import { assistantTools } from "./owner/assistant-tools.ts";
import { productPageTools } from "./owner/page-tools.ts";
import { productsWidget } from "./owner/widget.ts";
import { routes } from "./pages/routes.ts";
import { personalData } from "./personal-data.ts";
import {
  catalogCommands,
  catalogMigration,
  catalogSources,
  catalogTools,
  catalogWidgets,
} from "./products.ts";
import { sample, scenarios } from "./scenarios.ts";
import { getShopSettings, saveShopSettings } from "./settings/tools.ts";
import { salesMigration } from "./tables.ts";

/** ChatGPT adds the way back to the chat only to links that a widget has declared. */
async function csp(context: AppContext) {
  const store = storeOf(await catalogInfo(context.sharedDb()));
  const places = [context.baseUrl, store?.url].flatMap((url) => (url ? new URL(url).origin : []));
  return { ...(await imageCsp(context)), redirect: places.filter((origin) => !origin.includes("[")) };
}

export default defineApp({
  name: "shop",
  instructions:
    "Shop: keep one cartId for the conversation. Amounts are in minor units. Only the shopper can pay, " +
    "in the checkout that start_checkout shows: never ask for their address or card, and use get_order for the outcome.",
  tools: [
    ...catalogTools,
    updateCart,
    showCart,
    startCheckout,
    completeCheckout,
    getOrder,
    getCheckout,
    updateCheckout,
    confirmCheckout,
    ...orderTools,
    ...productPageTools,
    ...assistantTools,
    stopFollowing,
    getShopSettings,
    saveShopSettings,
  ],
  widgets: [
    ...catalogWidgets,
    defineWidget({
      id: "shopping-cart",
      title: "Cart",
      description: "The shopper's cart. They can change quantities and check out here.",
      entry: new URL("./widgets/shopping-cart.ts", import.meta.url),
      displayModes: ["fullscreen"],
      csp,
      get scenarios() {
        return scenarios.cart();
      },
    }),
    defineWidget({
      id: "checkout",
      title: "Checkout",
      description: "Where the shopper gives their address, chooses shipping, pays and sees their receipt.",
      entry: new URL("./widgets/checkout.ts", import.meta.url),
      displayModes: ["fullscreen"],
      csp,
      get scenarios() {
        return scenarios.checkout();
      },
    }),
    defineWidget({
      id: "shop-orders",
      title: "Orders",
      description: "The shop's orders, for its owner to fulfil, cancel, refund and export.",
      entry: new URL("./widgets/shop-orders.ts", import.meta.url),
      displayModes: ["fullscreen"],
      get scenarios() {
        return scenarios.orders();
      },
    }),
    productsWidget,
    defineWidget({
      id: "shop-settings",
      title: "Shop settings",
      description: "Shipping, tax, discount codes and legal links, for the shop's owner.",
      entry: new URL("./widgets/shop-settings.ts", import.meta.url),
      displayModes: ["fullscreen"],
      scenarios: scenarios.settings,
    }),
  ],
  migrations: [catalogMigration, salesMigration, editionsMigration, sheetAnswersMigration, recountMigration],
  commands: catalogCommands,
  sources: catalogSources,
  settings: Env,
  home,
  routes,
  jobs,
  personalData,
  sample,
});
