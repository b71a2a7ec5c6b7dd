import { connect, downloadFile, h } from "inlay-mcp/browser";
import { formatMoney } from "../catalog/currency.ts";
import type app from "../index.ts";
import type { ProductFilter } from "../owner/find-products.ts";
import type { ProductList } from "../owner/page-tools.ts";
import type { OwnProduct } from "../owner/products.ts";
import { LIMITS } from "../rules.ts";
import { changesOf, type Editing, productForm, startEditing } from "./own-product-form.ts";
import { alertOf, messageOf } from "./summary.ts";
import "./admin.css";

const widget = await connect<typeof app, "shop-products">();
const filter: ProductFilter = {};
const view: {
  list?: ProductList;
  editing?: Editing;
  busy?: boolean;
  error?: string;
  formError?: string;
  done?: string;
} = {};
let pages = 1;
/** Counts loads, so that a slow one cannot overwrite a later one. */
let turn = 0;
let typing: ReturnType<typeof setTimeout> | undefined;

const focus = (id: string) => document.getElementById(id)?.focus();
const report = (error: unknown) => update({ error: messageOf(error) });

function update(changes: typeof view) {
  Object.assign(view, changes);
  draw();
}

/** Reads as many pages as are showing. */
async function load() {
  const mine = ++turn;
  let { data: list } = await widget.call("list_products", filter);
  for (let page = 1; page < pages && list.next; page++) {
    const { data } = await widget.call("list_products", { ...filter, after: list.next });
    list = { ...data, products: [...list.products, ...data.products] };
  }
  if (mine === turn) update({ list, error: undefined });
}

function narrow(changes: ProductFilter) {
  Object.assign(filter, changes);
  pages = 1;
  update({ done: undefined });
  load().catch(report);
}

function edit(editing?: Editing) {
  const left = view.editing?.before?.id ?? "add";
  update({ editing, formError: undefined, done: undefined });
  focus(editing ? "title" : left);
  document.querySelector("form")?.scrollIntoView({ block: "nearest" });
}

async function save(editing: Editing, currency: string, hidden?: boolean) {
  if (view.busy) return;
  update({ busy: true, formError: undefined });
  try {
    const { product } = (await widget.call("save_product", { ...changesOf(editing, currency), hidden })).data;
    await load().catch(report);
    update({ busy: false, editing: undefined, done: `${product.title} is ${hidden ? "hidden" : "saved"}.` });
    focus(document.getElementById(product.id) ? product.id : "search");
  } catch (error) {
    update({ busy: false, formError: messageOf(error) });
  }
}

async function exportCsv() {
  const { meta } = await widget.call("export_products", {});
  const file = meta && new File([meta.csv], "products.csv", { type: "text/csv" });
  if (!file || !(await downloadFile(widget, file)))
    throw new Error("Files cannot be saved from here. Use the dashboard.");
}

const form = (editing: Editing, { currency, follows }: ProductList) =>
  productForm(editing, {
    ...{ currency, locked: follows?.store, busy: view.busy, error: view.formError },
    save: (hidden) => save(editing, currency, hidden),
    close: () => edit(),
  });

/** What is left to sell. */
function stockOf({ variants }: OwnProduct) {
  const counts = variants.filter(
    (variant, index) => !variant.shared || variants.findIndex(({ shared }) => shared) === index,
  );
  const left = counts.map(({ stock, unsent }) => (stock === null ? Infinity : Math.max(0, stock - unsent)));
  const total = left.reduce((sum, units) => sum + units, 0);
  const low = left.filter((units) => units <= LIMITS.lowStock).length;
  const warning = !total ? "Sold out" : low === left.length ? "Low stock" : `${low} of ${left.length} low`;
  return {
    text: total === Infinity ? "No limit" : `${total.toLocaleString(widget.context.locale)} to sell`,
    warning: low > 0 && warning,
  };
}

function row(product: OwnProduct, list: ProductList) {
  const { id, title, variants, hidden } = product;
  const editing = view.editing?.before?.id === id ? view.editing : undefined;
  const prices = variants.map(({ price }) => price);
  const range = [...new Set([Math.min(...prices), Math.max(...prices)])];
  const { text, warning } = stockOf(product);
  const onclick = () => edit(editing ? undefined : startEditing(list.currency, product));
  return h(
    "li",
    { key: id },
    h(
      "button",
      { id, class: "quiet row order", "aria-expanded": !!editing, onclick },
      h(
        "span",
        { class: "who field" },
        h("b", {}, title),
        h(
          "span",
          { class: "muted small" },
          [variants.length > 1 ? `${variants.length} variants` : variants[0]?.sku, text]
            .filter(Boolean)
            .join(" · "),
        ),
      ),
      hidden
        ? h("span", { class: "badge" }, "Hidden")
        : warning && h("span", { class: "badge error" }, warning),
      h(
        "span",
        { class: "amount" },
        range.map((price) => formatMoney(price, list.currency, widget.context.locale)).join(" – "),
      ),
    ),
    editing && h("div", { class: "detail" }, form(editing, list)),
  );
}

function filters({ low }: ProductList) {
  const labels = [
    [undefined, "All"],
    ["low", `Low stock (${low})`],
    ["hidden", "Hidden"],
  ] as const;
  const oninput = ({ currentTarget: field }: { currentTarget: HTMLInputElement }) => {
    clearTimeout(typing);
    typing = setTimeout(() => narrow({ query: field.value }), 250);
  };
  return h(
    "div",
    { class: "row tools" },
    h("input", {
      id: "search",
      type: "search",
      placeholder: "Name or SKU",
      "aria-label": "Search products",
      maxlength: 200,
      oninput,
    }),
    labels.map(([show, label]) =>
      h("button", { "aria-pressed": filter.show === show, onclick: () => narrow({ show }) }, label),
    ),
  );
}

function draw() {
  const { list, editing } = view;
  if (!list) return;
  const { products, follows, next, currency } = list;
  const filtered = filter.query || filter.show;
  const showMore = () => {
    pages++;
    load().catch(report);
  };
  widget.render(
    h(
      "header",
      { class: "row head tools" },
      h("h1", { class: "grow" }, "Products"),
      h(
        "button",
        { disabled: !products.length && !filtered, onclick: () => exportCsv().catch(report) },
        "Export CSV",
      ),
      !follows?.store &&
        h(
          "button",
          { id: "add", class: !editing && "primary", onclick: () => edit(startEditing(currency)) },
          "Add a product",
        ),
    ),
    h(
      "div",
      { class: "stack" },
      follows &&
        h(
          "p",
          { class: "muted" },
          `These come from ${follows.source}. `,
          follows.store
            ? "Change them there; here they can be hidden."
            : "Its next refresh undoes changes here, other than hiding and stock.",
        ),
      alertOf(follows?.problem && `The last refresh changed nothing. ${follows.problem}`),
      editing &&
        !editing.before &&
        h("section", { class: "card", "aria-label": "New product" }, form(editing, list)),
      filters(list),
      alertOf(view.error),
      h("p", { role: "status", class: view.done ? "muted" : "sr-only" }, view.done),
      products.length
        ? h(
            "ul",
            { class: "list orders" },
            products.map((product) => row(product, list)),
          )
        : h(
            "p",
            { class: "state" },
            filtered ? "No products match." : "No products yet. Add one, or import those that you have.",
          ),
      !!next && h("button", { onclick: showMore }, "Show more products"),
    ),
  );
}

widget.on("context", draw);
// The dashboard's fresh results know nothing of the filter that has been set here.
widget.on("result", ({ data }) => (view.list && turn ? load().catch(report) : update({ list: data })));
