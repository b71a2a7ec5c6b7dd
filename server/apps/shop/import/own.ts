import { spool } from "../catalog/spool.ts";
import type { Format, RawProduct, RawVariant } from "./format.ts";
import { LIMITS } from "./limits.ts";
import { currenciesOf } from "./price.ts";
import { type Cell, fold } from "./table.ts";
import { flag, imageUrls, line, quantity, unguard } from "./values.ts";

// What "Products and stock" exports. A list has a line for each item, and a product's own cells are on one of its rows.

const lines = (cell: Cell, length?: number) =>
  unguard(cell)
    .split(/[\r\n]+/)
    .map((text) => line(text, length))
    .filter(Boolean);

/** The sample's pictures are drawn in place. */
const pictures = (cell: Cell) =>
  lines(cell, 20_000).flatMap((text) => (text.startsWith("data:image/") ? text : imageUrls(text)));

/** What one row says. */
interface Part {
  product: Omit<RawProduct, "variants" | "choices">;
  choices: [name: string, values: string[]][];
  variant: RawVariant;
}

/** The sheet may have been sorted, so that the row with a product's own cells no longer comes first. */
function assemble(parts: [Part, ...Part[]]): RawProduct {
  const [{ product }] = parts;
  const choices = new Map<string, string[]>();
  for (const part of parts) {
    product.description ||= part.product.description;
    product.brand ||= part.product.brand;
    for (const name of ["categories", "tags", "images"] as const)
      if (!product[name]?.length) product[name] = part.product[name];
    for (const [name, values] of part.choices) if (!choices.get(name)?.length) choices.set(name, values);
  }
  return Object.assign(product, { choices, variants: parts.map(({ variant }) => variant) });
}

export const own: Format = {
  name: "Shop export",

  recognises: (header) =>
    ["productid", "variantid", "stockwhenexported"].every((name) => header.map(fold).includes(name)),

  async read(header, { rows, skip }) {
    const columns = new Map(header.map((name, index) => [fold(name), index]));
    const numbers = Array.from({ length: LIMITS.options + 1 }, (_, index) => index + 1).filter((n) =>
      columns.has(`option${n}name`),
    );
    const parts = spool<Part>();
    const places = new Map<string, number>();
    const seen = new Set<string>();
    for await (const row of rows()) {
      const cell = (name: string) => row.cells[columns.get(name) ?? -1] ?? "";
      const text = (name: string) => line(unguard(cell(name)));
      const [stock, id] = [quantity(cell("stock")), text("variantid")];
      if (stock === undefined && text("stock")) {
        skip(row.number, "Its stock is not a number. Leave it blank for no limit.");
        continue;
      }
      const key = text("productid") || `sheet:${text("name")}`;
      const options = numbers.filter((n) => text(`option${n}name`));
      const product = {
        key,
        title: text("name"),
        hidden: flag(cell("hidden")),
        description: lines(cell("description"), LIMITS.description).join("\n").slice(0, LIMITS.description),
        brand: text("brand"),
        categories: lines(cell("categories")),
        tags: lines(cell("tags")),
        images: pictures(cell("images")),
      };
      const choices: Part["choices"] = options.map((n) => [
        text(`option${n}name`),
        lines(cell(`option${n}choices`)),
      ]);
      const place = places.get(key) ?? places.size;
      places.set(key, place);
      // A row that was copied to make a new variant still has the id of its original.
      const known = id && !seen.has(id);
      seen.add(id);
      const variant: RawVariant = {
        row: row.number,
        key: known ? id : undefined,
        values: options.map((n) => [text(`option${n}name`), text(`option${n}value`)]),
        sku: text("sku"),
        price: cell("price"),
        compareAt: cell("compareatprice"),
        currencies: text("currency") ? (currenciesOf(text("currency")) ?? []) : undefined,
        stock,
        stockWas: known ? (quantity(cell("stockwhenexported")) ?? null) : undefined,
        edition: text("edition"),
        sharesStock: flag(cell("sharesstock")),
        ships: flag(cell("requiresshipping")),
        taxable: flag(cell("taxable")),
        image: pictures(cell("variantimage"))[0],
      };
      parts.add(place, { product, choices, variant });
    }
    return parts.read(assemble);
  },
};
