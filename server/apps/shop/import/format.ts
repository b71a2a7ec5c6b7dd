import type { ProductDraft, VariantDraft } from "../catalog/draft.ts";
import type { Answers, ColumnReport } from "./roles.ts";
import type { Cell, Row } from "./table.ts";

/** An amount, which may be negative, that is added to a price, or with `fixed` takes its place. */
export interface Change {
  by: Cell;
  percent?: boolean;
  fixed?: boolean;
}

/** How a plain sheet was read. */
export interface SheetReport {
  columns: ColumnReport[];
  /** What the owner must settle before it is saved. */
  questions: string[];
  /** What to remember once it is. */
  answers?: Answers;
}

/** A variant whose prices have not been read yet: that waits until the file's currency is known. */
export interface RawVariant extends Omit<VariantDraft, "price" | "compareAt" | "values"> {
  row: number;
  /** Its options, by name. */
  values?: [name: string, value: string][];
  /** What to call it, if no option tells it from the product's other variants. */
  label?: string;
  price: Cell;
  /** They apply to the sale price too. */
  surcharges?: Change[];
  /** A price to charge in its place, which with `ifLower` counts only if it is, or a discount. */
  sale?: { price?: Cell; ifLower?: boolean; off?: Change; from?: Cell; to?: Cell };
  compareAt?: Cell;
  /** The currencies that its row or its header allows. */
  currencies?: string[];
}

export interface RawProduct extends Omit<ProductDraft, "variants" | "options"> {
  /** The values on offer for options that a variant may leave blank. */
  choices?: Map<string, string[]>;
  variants: RawVariant[];
}

export interface Reading {
  /** The rows below the header. It can be called more than once. */
  rows(): AsyncIterable<Row>;
  /** The currency that the owner named. */
  currency?: string;
  /** The first rows below the header. */
  sample: Row[];
  /** A count of units, read as the file writes its numbers. */
  count(cell: Cell): number | undefined;
  /** Lets other work run. `rows` does that by itself. */
  pause(): Promise<void>;
  report(sheet: SheetReport): void;
  skip(row: number, reason: string): void;
  /** Something that the owner should know. Saying it twice shows it once. */
  note(text: string): void;
}

export interface Format {
  name: string;
  /** Whether it stores prices with more decimals than it shows, so that they are rounded. */
  rounds?: boolean;
  /** Whether a row is this format's header, given some of the rows below it. */
  recognises(header: Cell[], below: Row[]): boolean;
  /**
   * A product's rows may be anywhere in a file, so what they say waits in a spool until the last has been read. The
   * products are then put together one at a time, in the order of their first rows, each time that they are read.
   */
  read(header: Cell[], reading: Reading): Promise<Iterable<RawProduct>>;
}
