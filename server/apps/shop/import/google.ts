import { ToolError } from "inlay-mcp";
import { spool } from "../catalog/spool.ts";
import type { Format, RawProduct, RawVariant } from "./format.ts";
import { LIMITS } from "./limits.ts";
import { assemble, type Part } from "./parts.ts";
import { currenciesOf } from "./price.ts";
import { type Bytes, type Cell, cellsOf, columnFinder, type Grid, type Pace, type Row } from "./table.ts";
import { decodedLine, imageUrls, isSoldOut, line, plainText } from "./values.ts";
import { walkXml } from "./xml.ts";

const FIELDS = [
  "id",
  "item_group_id",
  "item_group_title",
  "title",
  "description",
  "summary",
  "link",
  "image_link",
  "additional_image_link",
  "availability",
  "price",
  "sale_price",
  "sale_price_effective_date",
  "currency",
  "brand",
  "product_type",
  "google_product_category",
  "color",
  "size",
  "material",
  "pattern",
  "gender",
  "age_group",
] as const;
type Field = (typeof FIELDS)[number];

const OPTIONS = {
  color: "Color",
  size: "Size",
  material: "Material",
  pattern: "Pattern",
  gender: "Gender",
  age_group: "Age group",
} as const;

const findColumns = columnFinder(
  // Every field is listed.
  Object.fromEntries(FIELDS.map((field) => [field, `${field}|g:${field}`])) as Record<Field, string>,
);

/** An RSS or Atom feed as a table: a header in row 0, then a row for each item. */
export function feedGrid(bytes: Bytes, pace: Pace): Grid {
  async function* rows(): AsyncGenerator<Row> {
    let item: { depth: number; cells: string[] } | undefined;
    let text = "";
    let number = 0;
    const header: string[] = [...FIELDS];
    yield { number, cells: header };
    yield* walkXml<Row>(
      bytes,
      {
        open(name, _attributes, depth) {
          if (!item && /^(item|entry)$/i.test(name)) item = { depth, cells: FIELDS.map(() => "") };
          text = item && depth > item.depth + 1 ? `${text} ` : "";
        },
        text(piece) {
          if (item && text.length < LIMITS.rowBytes) text += piece;
        },
        close(name, depth) {
          if (!item) return undefined;
          const { cells } = item;
          if (depth === item.depth) {
            item = undefined;
            return { number: ++number, cells };
          }
          // Only an item's own children: <g:shipping> has a <g:price> too.
          const index = depth === item.depth + 1 ? header.indexOf(name.toLowerCase()) : -1;
          const [before, value] = [cells[index], text.trim()];
          if (before === "") cells[index] = value;
          // A second price is kept beside the first, so that the two are refused together.
          else if (before && before !== value && before.length < 20_000 && /image_link|price$/.test(name))
            cells[index] = `${before} ${value}`;
          return undefined;
        },
      },
      pace,
    );
    if (!number)
      throw new ToolError(
        "The file is XML or HTML, but not a Google Merchant feed: it has no <item> or <entry> elements.",
      );
  }
  return { rows };
}

/** The words that all of the titles start with, if they are enough to name the product. */
function sharedTitle([first = "", ...others]: string[]): string {
  let words = first.split(" ");
  for (const other of others) {
    const theirs = other.split(" ");
    const differs = words.findIndex((word, index) => word !== theirs[index]);
    if (differs >= 0) words = words.slice(0, differs);
  }
  const shared = words.join(" ");
  if (shared === first) return first;
  const title = shared.replace(/ \([^)]*$/, "").replace(/[\s,:/|–—-]+$/, "");
  return title.length * 3 >= first.length ? title : first;
}

/** Colour and size always name a variant; the other options do only where they differ. */
function keepTellingOptions(variants: RawVariant[]) {
  const telling = Object.keys(OPTIONS).map(
    (_, index) =>
      variants.length > 1 &&
      (index < 2 || new Set(variants.map(({ values }) => values?.[index]?.[1])).size > 1),
  );
  for (const variant of variants) variant.values = variant.values?.filter((_, index) => telling[index]);
}

function assembleGroup(parts: [Part, ...Part[]]): RawProduct | undefined {
  const product = assemble(parts);
  if (!product) return undefined;
  product.title ||= sharedTitle(product.variants.map(({ label = "" }) => label).filter(Boolean));
  keepTellingOptions(product.variants);
  return product;
}

export const google: Format = {
  name: "Google Merchant",

  recognises(header) {
    const { id, title, price, availability, image_link, item_group_id, link } = findColumns(header);
    return ![
      id,
      title,
      price,
      item_group_id ?? image_link ?? (link === undefined ? link : availability),
    ].includes(undefined);
  },

  async read(header: Cell[], { rows }) {
    const columns = findColumns(header);
    const parts = spool<Part>();
    const places = new Map<string, number>();
    for await (const row of rows()) {
      const cell = cellsOf(row, columns);
      const [id, group, title] = [line(cell("id")), line(cell("item_group_id")), decodedLine(cell("title"))];
      const key = `google:${group || id || title}`;
      const images = imageUrls(cell("image_link"));
      const taxonomy = /^\d*$/.test(String(cell("google_product_category")))
        ? ""
        : cell("google_product_category");
      const product = places.has(key)
        ? undefined
        : {
            key,
            title: decodedLine(cell("item_group_title")),
            description: plainText(cell("description") || cell("summary")),
            brand: decodedLine(cell("brand")),
            categories: [decodedLine(cell("product_type") || taxonomy)],
            images: [...images, ...imageUrls(cell("additional_image_link"))],
          };
      const place = places.get(key) ?? places.size;
      places.set(key, place);
      const [from = "", to = ""] = line(cell("sale_price_effective_date")).split(/\s*\/\s*(?=\d{4}-)/);
      const variant: RawVariant = {
        row: row.number,
        key: id || undefined,
        // The keys of OPTIONS are fields.
        values: Object.entries(OPTIONS).map(([field, name]) => [name, line(cell(field as Field))]),
        label: title,
        sku: id,
        price: cell("price"),
        sale: /[1-9]/.test(String(cell("sale_price"))) ? { price: cell("sale_price"), from, to } : undefined,
        currencies: currenciesOf(line(cell("currency"))),
        stock: isSoldOut(cell("availability")) ? 0 : undefined,
        image: group ? images[0] : undefined,
      };
      parts.add(place, { product, variant });
    }
    return parts.read(assembleGroup);
  },
};
