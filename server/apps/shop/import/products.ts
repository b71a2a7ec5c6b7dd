import { ToolError } from "inlay-mcp";
import type { Option, ProductDraft, VariantDraft } from "../catalog/draft.ts";
import type { Change, RawProduct, RawVariant, Reading } from "./format.ts";
import { LIMITS } from "./limits.ts";
import { type PriceRules, readNumber, readPrice, splitPrice } from "./price.ts";
import { type Cell, fold, wordSet } from "./table.ts";
import { line, saleIsOn, unguard } from "./values.ts";

type Report = Pick<Reading, "skip" | "note">;
type Priced = { raw: RawVariant; price: number; compareAt?: number };

const NO_CATEGORY = wordSet(
  "|Uncategorized|Uncategorised|Sin categorizar|Sin categoría|Non classé|Unkategorisiert|Senza categoria|Sem categoria|Geen categorie|Без категории",
);

/** The currency that most prices are marked with, or else the shop's present one. */
export async function chooseCurrency(
  products: AsyncIterable<RawProduct>,
  present: string | undefined,
  { note }: Report,
): Promise<string> {
  const votes = new Map<string, number>();
  for await (const { variants } of products) {
    for (const { price, currencies } of variants) {
      const allowed = (splitPrice(price)?.currencies ?? currencies)?.join(" ");
      if (allowed) votes.set(allowed, (votes.get(allowed) ?? 0) + 1);
    }
  }
  const allowed = [...votes].sort((a, b) => b[1] - a[1])[0]?.[0].split(" ");
  if (allowed?.length === 1 && allowed[0]) return allowed[0];
  const assumed = [present ?? "USD", "USD"].find((code) => !allowed || allowed.includes(code));
  if (!assumed)
    throw new ToolError(`The prices may be in ${allowed?.join(" or ")}. Name the currency (--currency).`);
  note(
    `The file names no currency, so prices were read as ${assumed}. If that is wrong, name it (--currency).`,
  );
  return assumed;
}

/** A price with a surcharge on it or, by a `sign` of -1, a discount off it. Text says why that cannot be done. */
function changed(price: number | string, { by, percent, fixed }: Change, sign: number, rules: PriceRules) {
  if (typeof price === "string") return price;
  const text = unguard(by).trim();
  const size =
    typeof by === "number" ? Math.abs(by) : text.replace(/^[-−+] ?/, "").replace(percent ? / ?%$/ : "", "");
  // A discount is often written with a minus, and never adds.
  const direction = sign < 0 || /^[-−]/.test(text) ? -1 : 1;
  if (percent) {
    const digits = splitPrice(size)?.number ?? "";
    const share = Number(digits && readNumber(digits, rules.decimal ?? (digits.includes(",") ? "," : ".")));
    return share > 0
      ? Math.round((price * (100 + direction * share)) / 100)
      : `"${line(by, 40)}" is not a percentage.`;
  }
  const amount = readPrice(size, rules);
  return typeof amount === "number" ? (fixed ? 0 : price) + direction * amount : amount.refused;
}

/** The price to charge, or the reason why there is none. */
function priceOf(raw: RawVariant, rules: PriceRules, { note }: Report): Priced | string {
  if (raw.currencies && !raw.currencies.includes(rules.currency))
    return `Its currency is not ${rules.currency}, and a catalog has one currency.`;
  const { from = "", to = "" } = raw.sale ?? {};
  const onSale = !!raw.sale && saleIsOn(from, to);
  if (onSale === undefined)
    return "The dates of its sale are not clear, so neither is its price. Write them like 2030-01-31.";
  if (onSale ? to : from && saleIsOn("", to))
    note("Some sales have dates. Today's prices were taken: import again when a sale starts or ends.");
  const amountOf = (cell: Cell) => {
    const amount = cell === "" ? { refused: "It has no price." } : readPrice(cell, rules);
    return typeof amount === "number" ? amount : amount.refused;
  };
  const withSurcharges = (cell: Cell) =>
    (raw.surcharges ?? []).reduce((sum, change) => changed(sum, change, 1, rules), amountOf(cell));
  const sale = onSale ? raw.sale : undefined;
  const regular = withSurcharges(raw.price);
  let price = !sale
    ? regular
    : sale.off
      ? changed(regular, sale.off, -1, rules)
      : withSurcharges(sale.price ?? "");
  if (typeof price === "string") return price;
  if (sale?.ifLower && typeof regular === "number") price = Math.min(price, regular);
  if (price <= 0) return price ? "Its price is below zero." : "Its price is zero.";
  if (price > LIMITS.price) return "Its price is too large.";
  const former = sale ? regular : raw.compareAt && amountOf(raw.compareAt);
  return { raw, price, compareAt: typeof former === "number" && former > price ? former : undefined };
}

/** The product's options, and each variant's value for them. */
function optionsOf(
  { title, choices }: RawProduct,
  variants: RawVariant[],
): { options: Option[]; values: string[][] } {
  const given = variants.map(({ values }) => new Map(values));
  const used = new Set(
    variants.flatMap(({ values = [] }) =>
      values.filter(([name, value]) => value || choices?.get(name)?.length).map(([name]) => name),
    ),
  );
  let names = [...new Set([...(choices?.keys() ?? []), ...used])]
    .filter((name) => used.has(name))
    .slice(0, LIMITS.options);
  let values = given.map((own) =>
    names.map((name) => own.get(name) || (choices?.get(name)?.length ? "" : "Standard")),
  );

  // Variants that no option tells apart are told apart by their own titles, or else by their codes.
  if (variants.length > 1 && new Set(values.map(String)).size === 1) {
    const labels = variants.map(
      ({ label = "" }) =>
        (label.startsWith(title)
          ? label
              .slice(title.length)
              .replace(/^[\s,:/|–—-]+/, "")
              .replace(/^\((.*)\)$/, "$1")
          : label) || "Standard",
    );
    const distinct =
      new Set(labels).size > 1 ? labels : variants.map(({ sku }, index) => sku || String(index + 1));
    names = [...names, "Variant"];
    values = values.map((own, index) => [...own, distinct[index] ?? ""]);
  }
  const options = names.map((name, index) => {
    const taken = new Set(values.map((own) => own[index] ?? ""));
    const listed = (choices?.get(name) ?? []).filter((value) => taken.has("") || taken.has(value));
    return { name, values: [...new Set([...listed, ...taken])].filter(Boolean) };
  });
  return { options, values };
}

/** Makes keys unique by numbering their repeats. */
function uniqueKeys() {
  const seen = new Map<string, number>();
  return (key: string) => {
    const count = seen.get(key) ?? 0;
    seen.set(key, count + 1);
    return count ? `${key}\n${count}` : key;
  };
}

/** Makes a function that applies the rules that all formats share. It gives nothing for a product that cannot be sold. */
export function productBuilder(
  rules: PriceRules,
  report: Report,
): (raw: RawProduct) => ProductDraft | undefined {
  const productKey = uniqueKeys();
  let total = 0;
  return (product) => {
    const key = productKey(product.key);
    const priced: Priced[] = [];
    for (const raw of product.variants) {
      const outcome = !product.title
        ? "It has no name."
        : priced.length === LIMITS.variantsPerProduct
          ? `Its product already has ${LIMITS.variantsPerProduct} variants.`
          : priceOf(raw, rules, report);
      if (typeof outcome === "string") report.skip(raw.row, outcome);
      else priced.push(outcome);
    }
    if (!priced.length) return undefined;
    total += priced.length;
    if (total > LIMITS.variants)
      throw new ToolError(
        `The file has more than ${LIMITS.variants.toLocaleString("en")} variants. Export fewer products.`,
      );

    const { options, values } = optionsOf(
      product,
      priced.map(({ raw }) => raw),
    );
    const variantKey = uniqueKeys();
    const variants = priced.map(({ raw, price, compareAt }, index): VariantDraft => {
      const { sku, stock, stockWas, edition, sharesStock, ships, taxable, image } = raw;
      const own =
        raw.key ??
        (raw.values ?? [])
          .map(([, value]) => value)
          .filter(Boolean)
          .join("\t");
      return {
        key: variantKey(own),
        values: values[index],
        sku,
        price,
        compareAt,
        stock,
        ...(stockWas !== undefined && { stockWas, edition }),
        ...(sharesStock && { sharesStock }),
        ships,
        taxable,
        image,
      };
    });
    const images = product.images?.length ? product.images : variants.flatMap(({ image }) => image ?? []);
    return {
      key,
      title: product.title,
      description: product.description,
      brand: product.brand,
      categories: product.categories
        ?.filter((name) => !NO_CATEGORY.has(fold(name)))
        .slice(0, LIMITS.categories),
      tags: product.tags,
      images: [...new Set(images)].slice(0, LIMITS.images),
      options,
      variants,
      ...(product.hidden !== undefined && { hidden: product.hidden }),
    };
  };
}
