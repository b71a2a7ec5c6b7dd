import type { Format, RawProduct, RawVariant, Reading } from "../format.ts";
import { type Cell, cellsOf, columnFinder, fold, type Names } from "../table.ts";
import { isTotal, line } from "../values.ts";
import { groupEntries } from "./groups.ts";

/** What a row offers for sale. A `stock` of null has no limit, and one that is left out is the product's. */
export interface Offer extends Omit<RawVariant, "row" | "stock"> {
  stock?: number | null;
  /** Why it is not for sale. */
  leftOut?: string | false;
}

export type Offered = Offer & { row: number };
export type Values = NonNullable<RawVariant["values"]>;

export interface Listing extends Omit<RawProduct, "key" | "variants" | "choices" | "images"> {
  leftOut?: string | false;
  /** In the order of the file's columns. A variant's value that has no name takes the name in its place here. */
  options?: [name: string, values: string[]][];
  /** What its variants fall back on. If the file has none of those, it is sold in each combination of `options`. */
  base?: Offer;
  /** Whether `base` has the stock of all its variants, whatever their rows say. */
  oneStock?: boolean;
  /** Other products of the file that are its variants, by their keys. */
  members?: { key: string; values: Values }[];
  /** Why it is not sold unless it is another's member. */
  notAlone?: string | false;
}

/** What one row says. */
export interface Entry {
  /** The product that it belongs to. Blank: the same as the row above. */
  key?: string;
  /** Given again beside a variant, it is passed over. Given again by itself, it is another product with that key. */
  product?: Listing;
  /** Whether to pass over a row whose product has been given. */
  overrides?: boolean;
  /** Why the row can be neither a product nor a variant. */
  fault?: string;
  variant?: Offer;
  images?: string[];
  /** Whether `images` go before the product's others. */
  cover?: boolean;
  /** Runs on the product's variants once they are all known. */
  amend?(variants: Offered[]): Offered[];
}

interface RowReader<Field extends string, List extends string> extends Pick<Reading, "note" | "count"> {
  cell(field: Field): Cell;
  /** A cell as one line. */
  text(field: Field): string;
  cells(list: List): Cell[];
  has(field: Field): boolean;
}

/** A platform's export: its columns, and what a row of them means. */
interface Platform<Field extends string, List extends string> {
  name: string;
  columns: Names<Field>;
  /** Families of columns, such as "Option Name 1" and on. Each pattern is tried on folded headers. */
  lists?: Record<List, RegExp>;
  recognises(has: (column: NoInfer<Field | List>) => boolean): boolean;
  /** What the owner should know of every such file. */
  notes?: string[];
  /** Whether it stores prices with more decimals than it shows. */
  rounds?: boolean;
  row(row: RowReader<NoInfer<Field>, NoInfer<List>>): Entry | undefined;
}

/** Pairs the cells of two families of columns. */
export const paired = (names: Cell[], values: Cell[]): Values =>
  values.map((value, index) => [line(names[index] ?? ""), line(value)]);

/** A price that platforms write as zero when there is none. */
export const unlessZero = (cell: Cell): Cell => (/[1-9]/.test(String(cell)) ? cell : "");

/** Makes a format of a platform's description. The grouping of rows into products is the same for all of them. */
export function platform<Field extends string, List extends string = never>(
  described: Platform<Field, List>,
): Format {
  const findColumns = columnFinder(described.columns);

  function locate(header: Cell[]) {
    const folded = header.map(fold);
    const byHeader = (a: number, b: number) =>
      String(folded[a]).localeCompare(String(folded[b]), "en", { numeric: true });
    const lists = Object.entries<RegExp>(described.lists ?? {}).map(([name, pattern]): [string, number[]] => [
      name,
      folded.flatMap((text, index) => (pattern.test(text) ? index : [])).sort(byHeader),
    ]);
    const [columns, families] = [findColumns(header), new Map(lists)];
    return { columns, families, has: (name: string) => name in columns || !!families.get(name)?.length };
  }

  return {
    name: described.name,
    rounds: described.rounds,
    recognises: (header) => described.recognises(locate(header).has),

    async read(header, reading) {
      const { columns, families, has } = locate(header);
      const { note, count } = reading;
      for (const text of described.notes ?? []) note(text);
      const groups = groupEntries(fold(described.name), reading);
      for await (const row of reading.rows()) {
        const cell = cellsOf(row, columns);
        const cells = (list: List) =>
          (families.get(list) ?? []).map((index) => cellsOf(row, { index })("index"));
        const entry = described.row({ cell, text: (field) => line(cell(field)), cells, has, note, count });
        const sum = isTotal(entry?.product?.title ?? "") && !(entry?.variant ?? entry?.product?.base)?.sku;
        const fault = sum ? "It is a total, not a product." : entry?.fault;
        if (fault) reading.skip(row.number, fault);
        else if (entry) groups.add(row.number, entry);
      }
      return groups.products();
    },
  };
}
