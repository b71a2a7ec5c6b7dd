import { ToolError } from "inlay-mcp";
import { LIMITS, megabytes } from "./limits.ts";

/** A number comes from a workbook, where its value is not in doubt. */
export type Cell = string | number;

export interface Row {
  /** As a spreadsheet numbers it. In an XML feed, which item it is. */
  number: number;
  cells: Cell[];
}

/** A file, which need not be in memory. A Buffer is one. */
export interface Bytes {
  length: number;
  subarray(start: number, end: number): Buffer;
}

/** One way to read a file: a sheet of a workbook, or text split at one separator. It can be read more than once. */
export interface Grid {
  name?: string;
  separator?: string;
  rows(): AsyncIterable<Row>;
}

/** Called between pieces of a file with the share that has been read. It lets other work run, and may throw to stop. */
export type Pace = (done: number) => Promise<void>;

export const PIECE_BYTES = 65_536;

/** Blank rows count only here: a spreadsheet may save a million of them. */
const MAX_BLANK_ROWS = 1_100_000;

export const isBlank = (cell: Cell | undefined) =>
  cell === undefined || (typeof cell === "string" && !cell.trim());

/** The rows that have something in them, within the limits. */
export async function* filledRows(grid: Grid): AsyncGenerator<Row> {
  let filled = 0;
  let blank = 0;
  let size = 0;
  for await (const row of grid.rows()) {
    const empty = row.cells.every(isBlank);
    if (empty ? ++blank > MAX_BLANK_ROWS : ++filled > LIMITS.rows)
      throw new ToolError(
        `The file has more than ${LIMITS.rows.toLocaleString("en")} rows, or over a million blank ones. Export fewer.`,
      );
    // A workbook can repeat one long text in every cell at no cost.
    for (const cell of row.cells) size += typeof cell === "string" ? cell.length + 1 : 1;
    if (size > LIMITS.fileBytes)
      throw new ToolError(
        `The file holds more than ${megabytes(LIMITS.fileBytes)} of text. Export fewer products or columns.`,
      );
    if (!empty) yield row;
  }
}

/** A word or a header without case, accents, spaces or punctuation. */
export function fold(cell: Cell | undefined): string {
  const text = String(cell ?? "").slice(0, 200);
  if (/^[a-zA-Z\d]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}

/** Names separated by `|`, best first, for each field. */
export type Names<Field extends string> = Record<Field, string>;
export type Columns<Field extends string> = Partial<Record<Field, number>>;

export const wordSet = (names: string) => new Set(names.split("|").map(fold));

/** Makes a function that finds each field's column in a header. */
export function columnFinder<Field extends string>(names: Names<Field>): (header: Cell[]) => Columns<Field> {
  const fields = Object.entries<string>(names).map(([field, list]) => ({ field, words: [...wordSet(list)] }));
  return (header) => {
    const folded = header.map(fold);
    const found = fields.flatMap(({ field, words }) => {
      const word = words.find((one) => folded.includes(one));
      return word ? [[field, folded.indexOf(word)]] : [];
    });
    return Object.fromEntries(found);
  };
}

/** A row's cells by field. One that is missing is "". */
export const cellsOf =
  <Field extends string>({ cells }: Row, columns: Columns<Field>) =>
  (field: Field): Cell => {
    const cell = cells[columns[field] ?? -1] ?? "";
    return typeof cell === "string" ? cell.trim() : cell;
  };
