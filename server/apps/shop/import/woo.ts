import { batches } from "../catalog/edition.ts";
import { spool } from "../catalog/spool.ts";
import type { Format, RawProduct, RawVariant } from "./format.ts";
import { type Cell, cellsOf, fold } from "./table.ts";
import {
  decodedLine,
  flag,
  imageUrls,
  isSoldOut,
  line,
  list,
  plainInteger,
  plainText,
  unguard,
} from "./values.ts";
import { findWooColumns, PRODUCT_TYPE } from "./woo-columns.ts";
import { findNamedColumns, type WooColumns } from "./woo-names.ts";

type Cells = (field: keyof WooColumns) => Cell;

interface Parent {
  row: number;
  place: number;
  leftOut: boolean;
  taxable: boolean;
  hasVariations: boolean;
}

interface Variation {
  of: string;
  variant: RawVariant;
  /** Whether it draws on its parent's stock. */
  sharesStock: boolean;
  published: boolean;
}

/** A product's own row, and after it each of its variations. */
interface Part extends Partial<Variation> {
  product?: Omit<RawProduct, "variants" | "choices">;
  options?: [name: string, values: string[]][];
  stock?: number;
}

/** The in-stock column decides. A count only limits what is in stock and cannot be ordered beyond it. */
function stockOf(cell: Cells, count: (cell: Cell) => number | undefined): number | undefined {
  if (isSoldOut(cell("inStock"))) return 0;
  if (
    /backorder/i.test(String(cell("inStock"))) ||
    flag(cell("backorders")) ||
    fold(cell("backorders")) === "notify"
  )
    return undefined;
  const counted = count(cell("stock"));
  return cell("inStock") === "" ? counted : counted || undefined;
}

function assemble(parts: [Part, ...Part[]]): RawProduct | undefined {
  const [{ product, options, stock }] = parts;
  const variants = parts.flatMap(({ variant, sharesStock }) =>
    variant && stock && sharesStock && (variant.price !== "" || variant.sale)
      ? Object.assign(variant, { stock, sharesStock })
      : (variant ?? []),
  );
  return product && Object.assign(product, { choices: new Map(options), variants });
}

/** Descriptions are exported with `\n` for a line end, and may hold page builders' shortcodes. */
const describe = (cell: Cell) =>
  plainText(
    String(cell)
      .replace(/\\{1,2}[rn]/g, "\n")
      .replace(/\[\/?(?:[a-z]+_\w+|caption|gallery|embed)\b[^\][]{0,2000}\]/g, ""),
  );

export const woo: Format = {
  name: "WooCommerce",

  recognises(header, below) {
    const named = findNamedColumns(header);
    if (
      fold(header[named.price ?? -1]) === "regularprice" &&
      named.name !== undefined &&
      (named.parent ?? named.visibility) !== undefined
    )
      return true;
    const isType = (cell: Cell | undefined) => typeof cell === "string" && PRODUCT_TYPE.test(cell.trim());
    if (
      header.some(isType) ||
      header.filter((cell) => /\p{L}/u.test(String(cell))).length < Math.max(3, header.length * 0.7)
    )
      return false;
    const fits = below.filter(
      ({ cells }) => cells.length >= header.length / 2 && cells.length <= header.length + 1,
    );
    return header.some(
      (_, index) => fits.filter(({ cells }) => isType(cells[index])).length > below.length / 3,
    );
  },

  async read(header, reading) {
    const { skip } = reading;
    const { columns, attributes } = await findWooColumns(header, reading);
    const parts = spool<Part>();
    const parents = new Map<string, Parent>();
    // A variation may come before its parent.
    const variations = spool<Variation>();
    let products = 0;

    for await (const row of reading.rows()) {
      const cell: Cells = cellsOf(row, columns);
      const types = list(cell("type")).map(fold);
      const type =
        types.find((one) => one !== "virtual" && one !== "downloadable") ??
        (cell("parent") === "" ? "simple" : "variation");
      const [id, sku, title] = [
        plainInteger(line(cell("id"))),
        line(unguard(cell("sku"))),
        decodedLine(unguard(cell("name"))),
      ];
      const published =
        columns.published === undefined ||
        flag(cell("published")) === true ||
        /^publish/i.test(String(cell("published")));
      const options = attributes.flatMap(([name, value]): [string, string[]][] => {
        const option = decodedLine(row.cells[name] ?? "");
        return option ? [[option, list(unguard(row.cells[value] ?? ""))]] : [];
      });
      const images = imageUrls(cell("images"));
      const variant: RawVariant = {
        row: row.number,
        sku,
        price: cell("price"),
        sale:
          cell("sale") === ""
            ? undefined
            : { price: cell("sale"), from: cell("saleFrom"), to: cell("saleTo") },
        stock: stockOf(cell, reading.count),
        ships: !types.includes("virtual"),
        taxable: !/^(none|shipping)$/.test(fold(cell("tax"))),
      };
      if (type === "variation") {
        const values = options.map(([name, chosen]): [string, string] => [name, chosen.join(", ")]);
        variations.add(row.number, {
          of: line(unguard(cell("parent"))).replace(/^id:\s*/i, "id:"),
          variant: { key: id || sku || undefined, values, label: title, image: images[0], ...variant },
          // The exporter leaves the count blank for a variation that does not manage its own.
          sharesStock: variant.stock === undefined && /^(parent)?$/.test(fold(cell("stock"))),
          published,
        });
        continue;
      }

      let leftOut: string | undefined;
      if (type !== "simple" && type !== "variable")
        leftOut = `Its type is "${line(cell("type"), 40)}". Only simple and variable products can be sold here.`;
      else if (!published) leftOut = "It is not published.";
      else if (fold(cell("visibility")) === "hidden") leftOut = "It is hidden from the catalog.";
      const product = {
        key: `woo:${id || sku || title}`,
        title,
        description: describe(cell("description")) || describe(cell("summary")),
        brand: list(cell("brand"))[0],
        categories: list(cell("categories")),
        tags: [...list(cell("tags")), ...options.flatMap(([, values]) => values)],
        images,
      };
      const place = products++;
      if (leftOut) skip(row.number, leftOut);
      else
        parts.add(
          place,
          type === "simple" ? { product, options, variant } : { product, options, stock: variant.stock },
        );
      if (type === "simple") continue;
      const parent: Parent = {
        row: row.number,
        place,
        leftOut: !!leftOut,
        taxable: variant.taxable !== false,
        hasVariations: false,
      };
      if (sku && !parents.has(plainInteger(sku))) parents.set(plainInteger(sku), parent);
      if (sku) parents.set(sku, parent);
      if (id) parents.set(`id:${id}`, parent);
      if (!id && !sku) parents.set(title, parent);
    }

    for (const batch of batches(variations.read((items) => items))) {
      for (const { of, variant, sharesStock, published } of batch.flat()) {
        const parent = parents.get(of) ?? parents.get(plainInteger(of)) ?? parents.get(`id:${of}`);
        if (parent) parent.hasVariations = true;
        if (!parent)
          skip(variant.row, `Its parent "${line(of, 60)}" is not a variable product in this file.`);
        else if (parent.leftOut) skip(variant.row, `Its parent in row ${parent.row} was left out.`);
        else if (!published) skip(variant.row, "It is not published.");
        else {
          variant.taxable = parent.taxable;
          parts.add(parent.place, { variant, sharesStock });
        }
      }
      await reading.pause();
    }
    for (const { row, leftOut, hasVariations } of parents.values())
      if (!leftOut && !hasVariations) skip(row, "It is a variable product with no variations in this file.");
    return parts.read(assemble);
  },
};
