import express, { type Request, type Response } from "express";
import { type App, type AppContext, html, ToolError } from "inlay-mcp";
import { availableProduct } from "../cart/availability.ts";
import { updateCart } from "../cart/store.ts";
import { formatMoney } from "../catalog/currency.ts";
import { detail, type Gallery, type Product } from "../catalog/product.ts";
import { imageCsp } from "../catalog/store.ts";
import { storeCheckout } from "../checkout/at-store.ts";
import { startCheckout } from "../checkout/start.ts";
import { orderUrl } from "../checkout/urls.ts";
import { LIMITS } from "../rules.ts";
import { shopperSettings } from "../settings/store.ts";
import { localeOf } from "./locale.ts";
import { layout, type Page } from "./markup.ts";

type Sent = Record<string, unknown>;

const MAX_PICTURES = 5;

async function findProduct(context: AppContext, id: string) {
  const found = /^\w{1,100}$/.test(id) ? await availableProduct(context, id) : undefined;
  return found && detail(found.product, found.variants);
}

function productPage(page: Page, product: Product, { images }: Gallery, sent: Sent) {
  const { t, locale } = page;
  const { variants, options } = product;
  const money = (amount: number) => formatMoney(amount, product.currency, locale);
  const cheapest = variants.reduce((low, one) => (one.price < low.price ? one : low));
  const pricesDiffer = variants.some(({ price }) => price !== cheapest.price);
  const amount = money(cheapest.price);
  const left = variants.length === 1 && cheapest.left;

  const select = (label: string, name: string, choices: { value: string; text: string; off?: boolean }[]) =>
    html`<label class="field">${label}<select name="${name}" required>
      <option value="">${t("@shop.choose")}</option>
      ${choices.map(({ value, text, off }) => html`<option value="${value}" ${off ? "disabled" : sent[name] === value && "selected"}>${text}</option>`)}
    </select></label>`;
  const versions = variants.map(({ id, values, price, inStock }) => {
    const name = [values.filter(Boolean).join(" / "), pricesDiffer && money(price)]
      .filter(Boolean)
      .join(" · ");
    return { value: id, text: inStock ? name : t("@shop.unavailable", { name }), off: !inStock };
  });
  const fixed = options.filter((_, index) => variants.some(({ values }) => values[index]));
  const open = options.map(
    ({ name, values: offered }, index) =>
      variants.some(({ values }) => !values[index]) &&
      select(
        name,
        `option${index}`,
        offered.map((value) => ({ value, text: value })),
      ),
  );
  const form = html`<form method="post" class="card stack">
    ${
      variants.length > 1
        ? select(fixed.map(({ name }) => name).join(" / ") || t("@shop.version"), "variant", versions)
        : html`<input type="hidden" name="variant" value="${cheapest.id}">`
    }
    ${open}
    <label class="field">${t("@shop.quantity")}
      <input name="quantity" type="number" required min="1" max="${left || LIMITS.quantity}" value="${Number(sent.quantity) || 1}">
    </label>
    <button class="primary">${t("@shop.buyNow")}</button>
  </form>`;

  const [first, ...others] = images
    .slice(0, MAX_PICTURES)
    .map((src) => html`<img class="photo" src="${src}" alt="" referrerpolicy="no-referrer">`);
  const body = html`<p>
      <b><bdi>${pricesDiffer ? t("@shop.priceFrom", { amount }) : amount}</bdi></b>
      ${!!cheapest.compareAt && html`<s class="muted"><span class="sr-only">${t("@shop.priceWas")} </span><bdi>${money(cheapest.compareAt)}</bdi></s>`}
      ${!!left && html`<span class="muted">· ${t("@shop.onlyLeft", { count: left })}</span>`}
    </p>
    ${first} ${others.length > 0 && html`<div class="row">${others}</div>`}
    ${variants.some(({ inStock }) => inStock) ? form : html`<p class="card">${t("@shop.soldOut")}</p>`}
    <p class="paragraphs" dir="auto">${product.description}</p>`;
  return layout(page, product.title, body);
}

/** Starts a checkout of what the form names, in a cart of its own, and gives the address to go on at. */
async function buy(context: AppContext, { options, variants }: Product, sent: Sent): Promise<string> {
  const { t } = context;
  const variant = variants.find(({ id }) => id === sent.variant);
  const quantity = Number(sent.quantity);
  if (!variant || !Number.isInteger(quantity) || quantity < 1)
    throw new ToolError(t("@shop.checkField", { field: t(variant ? "@shop.quantity" : "@shop.version") }));
  const choices = Object.fromEntries(
    options.map(({ name }, at) => [name, String(sent[`option${at}`] ?? "")]),
  );
  const guest = { ...context, hints: {} };
  const { cart } = await updateCart(guest, undefined, [{ variantId: variant.id, choices, quantity }], true);
  return (
    (await storeCheckout(guest, cart.id))?.data.url ?? orderUrl(context, await startCheckout(guest, cart.id))
  );
}

/** Each product's public page, where a citation of it leads. */
export const productRoutes: NonNullable<App["routes"]> = (router, { contextOf, sendPage }) => {
  async function serve(req: Request<{ product: string }>, res: Response) {
    const context = { ...(await contextOf(req)), user: undefined };
    const { t } = context;
    const page: Page = {
      settings: await shopperSettings(context, context.sharedDb()),
      t,
      locale: localeOf(req, context),
    };
    const found = await findProduct(context, req.params.product);
    if (!found) {
      const title = t("@shop.productNotFound");
      return sendPage(
        res.status(404),
        title,
        layout(page, title, html`<p>${t("@shop.productNotFoundText")}</p>`),
      );
    }
    const { product, gallery } = found;
    const sent: Sent = req.body ?? {};
    try {
      if (req.method === "POST") return res.redirect(303, await buy(context, product, sent));
    } catch (error) {
      if (!(error instanceof ToolError)) throw error;
      page.notice = error.message;
      res.status(400);
    }
    const { resource: images } = await imageCsp(context);
    await sendPage(res, product.title, productPage(page, product, gallery, sent), { images });
  }
  router
    .route("/products/:product")
    .get(serve)
    .post(express.urlencoded({ limit: "16kb" }), serve);
};
