import type { AppContext, Scenario } from "inlay-mcp";
import type { Buyer } from "./buyer/details.ts";
import { saveCart } from "./cart/store.ts";
import type { showCart } from "./cart/tools.ts";
import { variantId, variantTitle } from "./catalog/draft.ts";
import { loadSample, SAMPLE_PRODUCTS } from "./catalog/sample.ts";
import { MERCHANT } from "./catalog/tables.ts";
import type { startCheckout } from "./checkout/tools.ts";
import { formOf, saleData } from "./checkout/view.ts";
import { sum } from "./money/arithmetic.ts";
import { computeQuote } from "./money/quote.ts";
import { recordOf } from "./orders/record.ts";
import { isOrder, type Order, type Sale, saveOrder } from "./orders/store.ts";
import { PREVIEW_CARDS, previewProvider } from "./payments/preview.ts";
import { HOUR } from "./rules.ts";
import { type Checkout, saveCheckout } from "./sale/store.ts";
import { legalLinks } from "./settings/links.ts";
import { defaultSettings, type Settings } from "./settings/schema.ts";
import { saveSettings } from "./settings/store.ts";
import type { Db } from "./tables.ts";

// Mock data for the preview, and the rows behind it, which only ever go into a throw-away database.

const POST = { name: "Standard", detail: "3 to 5 working days", price: 590, freeFrom: 15_000, countries: [] };
const EXPRESS = { name: "Express", detail: "Next working day", price: 1490, countries: ["US"] };
const TAX = { name: "Sales tax", country: "US", region: "CA", percent: 7.25, onShipping: false };

const SETTINGS: Settings = {
  ...defaultSettings("USD"),
  name: "Sample Shop",
  countries: ["US", "CA", "GB", "DE"],
  shipping: [POST, EXPRESS],
  taxes: [TAX],
  discounts: [{ code: "WELCOME10", percent: 10 }],
  links: { terms: "https://example.com/terms", privacy: "https://example.com/privacy" },
};

const BUYER: Buyer = {
  ...{ name: "Test Buyer", email: "buyer@example.com" },
  ...{ line1: "1 Sample Street", city: "Sacramento", region: "CA", postalCode: "95814", country: "US" },
};

const CART_ID = "cart_sample";
/** Mock data is made before the language is known, so the mock payment sheet labels a total with its message's name. */
const PLACE = {
  baseUrl: "https://example.com",
  t: (key: string) => key.replace(/^@\w+\.(.)/, (_, first) => first.toUpperCase()).replace(/By$/, ""),
};
const ERROR = { error: "The database is not reachable. Try again in a moment." };

const STOCKED = SAMPLE_PRODUCTS.flatMap((product) =>
  product.variants
    .filter(({ stock, values = [] }) => (stock ?? 2) > 1 && values.every(Boolean))
    .map((variant) => ({
      key: product.key,
      image: variant.image ?? product.images?.[0],
      line: {
        ...{
          variantId: variantId(product, variant),
          title: product.title,
          variant: variantTitle(variant) || undefined,
        },
        ...{ sku: variant.sku, quantity: 1, unitPrice: variant.price, taxable: variant.taxable ?? true },
      },
    })),
);
const pick = (key: string, quantity: number) =>
  STOCKED.filter((each) => each.key === key)
    .slice(0, 1)
    .map(({ line }) => ({ ...line, quantity }));
const LINES = [...pick("sample:mug", 2), ...pick("sample:teapot", 1)];

const itemsOf = (lines: typeof LINES) => lines.map(({ variantId, quantity }) => ({ variantId, quantity }));
const imagesOf = (lines: typeof LINES) =>
  Object.fromEntries(
    STOCKED.flatMap(({ line: { variantId: id }, image }) =>
      image && lines.some((line) => line.variantId === id) ? [[id, image]] : [],
    ),
  );

const fill =
  (lines: typeof LINES, ...sales: Sale[]) =>
  async (context: AppContext) => {
    const db: Db = context.sharedDb();
    await loadSample(context);
    await saveSettings(db, SETTINGS);
    await saveCart(db, { id: CART_ID, items: itemsOf(lines) });
    for (const sale of sales) await (isOrder(sale) ? saveOrder(db, sale) : saveCheckout(db, sale));
  };

export const sample = fill(LINES);

function cart(lines: typeof LINES): Scenario<typeof showCart> {
  const priced = lines.map((line) => ({ ...line, amount: line.unitPrice * line.quantity }));
  const itemCount = sum(lines.map(({ quantity }) => quantity));
  const subtotal = sum(priced.map(({ amount }) => amount));
  return {
    input: { cartId: CART_ID },
    data: { cartId: CART_ID, currency: "USD", lines: priced, itemCount, subtotal },
    meta: { images: imagesOf(lines) },
    sample: fill(lines),
  };
}

function checkoutOf(buyer?: Buyer): Checkout {
  const choices = buyer
    ? [POST, EXPRESS].map(({ name, detail, price }) => ({ name, detail, amount: price }))
    : [];
  const tax = buyer && { ...TAX, included: false };
  const quote = computeQuote(LINES, { currency: "USD", shipping: choices[0], tax, step: 1 });
  return {
    ...{ id: "order_sample", cartId: CART_ID, key: "sample", quoteId: "order_sample-1", shopperId: MERCHANT },
    details: { buyer },
    offer: { items: itemsOf(LINES), quote, ships: true, shippingChoices: choices },
    hold: { id: "", endsAt: 0 },
    cardAttempts: 0,
  };
}

/** Its number is below those of the orders that the preview goes on to place. */
function orderOf(age: number, changes: Partial<Order> = {}): Order {
  const { key, quoteId, offer } = checkoutOf(BUYER);
  return {
    ...{ id: `order_sample${age}`, key, quoteId, number: 1000 - age, version: 1, status: "placed" },
    ...{
      placedAt: Date.now() - age * 7 * HOUR,
      quote: offer.quote,
      buyer: BUYER,
      paid: true,
      test: true,
      refunded: 0,
    },
    charge: { provider: "preview", reference: `payment_sample${age}` },
    ...changes,
  };
}

function checkout(sale: Sale): Scenario<typeof startCheckout> {
  const shared = {
    shop: { name: SETTINGS.name, links: legalLinks(SETTINGS) },
    images: imagesOf(LINES),
    key: sale.key,
  };
  return {
    input: { cartId: CART_ID },
    data: { ...saleData(PLACE, sale, SETTINGS, previewProvider), cartId: CART_ID },
    meta: isOrder(sale)
      ? { ...shared, buyer: sale.buyer }
      : {
          ...shared,
          buyer: sale.details.buyer,
          form: formOf(PLACE, sale, SETTINGS, previewProvider),
          cards: PREVIEW_CARDS,
        },
    sample: fill(LINES, sale),
  };
}

const orders = (...list: Order[]) => ({
  data: { orders: list.map(recordOf), more: false, undelivered: 0 },
  sample: fill(LINES, ...list),
});

const payments = {
  stripe: "off",
  webhookUrl: `${PLACE.baseUrl}/apps/shop/stripe`,
  webhookSet: false,
  sheet: false,
};

/** Those that take working out are functions, which a start need not call. */
export const scenarios = {
  cart: () => ({
    typical: cart(LINES),
    empty: cart([]),
    error: ERROR,
    long: cart(STOCKED.slice(0, 9).map(({ line }) => line)),
  }),
  checkout: () => ({
    payment: checkout(checkoutOf(BUYER)),
    address: checkout(checkoutOf()),
    receipt: checkout(orderOf(0)),
    error: { error: "Cannot check out. Round Teapot is out of stock." },
  }),
  orders: () => ({
    typical: orders(
      orderOf(0),
      orderOf(1, { paid: false, charge: undefined }),
      orderOf(2, { status: "fulfilled", tracking: "TRACK-0001", refunded: 1800 }),
      orderOf(3, { status: "cancelled", paid: false, charge: undefined }),
    ),
    empty: orders(),
    error: ERROR,
  }),
  settings: { typical: { data: { settings: SETTINGS, currency: "USD", payments } }, error: ERROR },
};
