import { spool } from "../catalog/spool.ts";
import type { Format, RawProduct, RawVariant } from "./format.ts";
import { type Cell, cellsOf, columnFinder, fold } from "./table.ts";
import { flag, imageUrls, isTotal, line, list, plainText, unguard } from "./values.ts";

const findColumns = columnFinder({
  handle: "Handle|URL handle",
  title: "Title",
  description: "Body (HTML)|Description|Body",
  vendor: "Vendor",
  category: "Product category|Standardized Product Type|Standard Product Type",
  type: "Type|Custom Product Type|Product type",
  tags: "Tags",
  published: "Published|Published on online store",
  status: "Status",
  name1: "Option1 name",
  value1: "Option1 value",
  name2: "Option2 name",
  value2: "Option2 value",
  name3: "Option3 name",
  value3: "Option3 value",
  sku: "Variant SKU|SKU",
  tracker: "Variant Inventory Tracker|Inventory tracker",
  quantity: "Variant Inventory Qty|Inventory quantity",
  policy: "Variant Inventory Policy|Continue selling when out of stock|Inventory policy",
  price: "Variant Price|Price",
  compareAt: "Variant Compare At Price|Compare-at price",
  ships: "Variant Requires Shipping|Requires shipping",
  taxable: "Variant Taxable|Charge tax",
  image: "Image Src|Product image URL",
  variantImage: "Variant Image|Variant image URL",
});

const OPTIONS = [1, 2, 3] as const;

/** What one row says. Only a product's first has `product`, and the names of its options. */
interface Part {
  product?: Omit<RawProduct, "variants">;
  names?: string[];
  images: string[];
  variant?: Omit<RawVariant, "values">;
  values?: string[];
}

function assemble(parts: [Part, ...Part[]]): RawProduct | undefined {
  const [{ product, names = [] }] = parts;
  const variants = parts.flatMap(({ variant, values = [] }) =>
    variant
      ? Object.assign(variant, {
          values: names.map((name, at): [string, string] => [name, values[at] ?? ""]),
        })
      : [],
  );
  return product && Object.assign(product, { images: parts.flatMap(({ images }) => images), variants });
}

function whyLeftOut(cell: (field: "status" | "published") => Cell): string | undefined {
  const status = fold(cell("status"));
  if (status && status !== "active" && !flag(status))
    return `Its status is "${line(cell("status"), 40)}", not active.`;
  return cell("published") !== "" && !flag(cell("published")) ? "It is not published." : undefined;
}

export const shopify: Format = {
  name: "Shopify",

  recognises(header) {
    const { handle, title, price, value1 } = findColumns(header);
    return title !== undefined && price !== undefined && (handle ?? value1) !== undefined;
  },

  async read(header, { rows, skip, note, count }) {
    const columns = findColumns(header);
    const parts = spool<Part>();
    /** Each handle's place in the spool, or why its product is left out. */
    const places = new Map<string, number | string>();
    let handle = "";
    for await (const row of rows()) {
      const cell = cellsOf(row, columns);
      const values = OPTIONS.map((n) => line(unguard(cell(`value${n}`))));
      const isVariant = values.some(Boolean) || cell("price") !== "";
      // Shopify makes a missing handle from the title.
      const named = line(cell("handle") || cell("title")).toLowerCase();
      if (!named && (columns.handle !== undefined || !handle)) {
        if (isVariant) skip(row.number, "It has neither a handle nor a title.");
        continue;
      }
      if (cell("handle") === "" && isTotal(named)) {
        skip(row.number, "It is a total, not a product.");
        continue;
      }
      handle = named || handle;

      const known = places.get(handle);
      const place = known ?? whyLeftOut(cell) ?? places.size;
      places.set(handle, place);
      if (isVariant ? typeof place === "string" : known === undefined && cell("image") === "")
        skip(row.number, typeof place === "string" ? place : "It has no price.");
      if (typeof place === "string") continue;

      const part: Part = { images: imageUrls(cell("image")) };
      if (known === undefined) {
        part.names = OPTIONS.map((n) => line(cell(`name${n}`)) || `Option ${n}`);
        part.product = {
          key: `shopify:${handle}`,
          title: line(cell("title")),
          description: plainText(cell("description")),
          brand: line(cell("vendor")),
          categories: [line(cell("type") || cell("category"))],
          tags: list(cell("tags")),
        };
      }
      if (!isVariant) {
        parts.add(place, part);
        continue;
      }

      const tracked = cell("tracker") !== "" && fold(cell("policy")) !== "continue" && !flag(cell("policy"));
      if (tracked && columns.quantity === undefined)
        note(
          "The file has no quantity column, as when a Shopify store has several locations, so stock has no limit.",
        );
      part.values = values.map((value) => (fold(value) === "defaulttitle" ? "" : value));
      part.variant = {
        row: row.number,
        sku: line(unguard(cell("sku"))),
        price: cell("price"),
        compareAt: cell("compareAt"),
        stock: tracked && columns.quantity !== undefined ? (count(cell("quantity")) ?? 0) : undefined,
        ships: flag(cell("ships")),
        taxable: flag(cell("taxable")),
        image: imageUrls(cell("variantImage"))[0],
      };
      parts.add(place, part);
    }
    return parts.read(assemble);
  },
};
