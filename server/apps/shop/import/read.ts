import { setImmediate as breathe } from "node:timers/promises";
import { ToolError } from "inlay-mcp";
import { isCurrency } from "../catalog/currency.ts";
import { createDrafts, type Drafts } from "../catalog/drafts.ts";
import { BATCH, batches } from "../catalog/edition.ts";
import { countReader } from "./counts.ts";
import type { Format, Reading, SheetReport } from "./format.ts";
import { google } from "./google.ts";
import { LIMITS } from "./limits.ts";
import { openGrids } from "./open.ts";
import { own } from "./own.ts";
import { PLATFORMS } from "./platforms/index.ts";
import type { DecimalMark } from "./price.ts";
import { chooseCurrency, productBuilder } from "./products.ts";
import { sheet } from "./sheet.ts";
import { type Choices, looksLikeHeader } from "./sheet-columns.ts";
import { shopify } from "./shopify.ts";
import { type Bytes, filledRows, type Grid, isBlank, type Row } from "./table.ts";
import { line } from "./values.ts";
import { woo } from "./woo.ts";

export interface ReadOptions extends Choices {
  /** Takes a plain sheet as it is read, whatever is in doubt. */
  accept?: boolean;
  /** The currency to assume if neither the owner nor the file names one. */
  presentCurrency?: string;
  decimal?: DecimalMark;
  encoding?: string;
  /** Gets the share that has been read, which may go back. It may throw to stop the reading. */
  onProgress?(done: number): void;
}

export interface Export extends Partial<SheetReport> {
  format: string;
  currency: string;
  products: Drafts;
  skipped: { row: number; reason: string }[];
  notes: string[];
}

/** The more particular come first, and a plain sheet comes after them all, since most exports would pass for one. */
const FORMATS = [own, ...PLATFORMS, shopify, woo, google];
const SAMPLE_ROWS = 30;
/** The share of the progress that the rows take. Building their products takes the rest. */
const ROWS_SHARE = 0.7;

interface Layout {
  grid: Grid;
  format: Format;
  header: Row;
  below: Row[];
}

/** Finds the header of each grid that has one. */
async function findLayouts(grids: Grid[], plain: Format): Promise<[Layout, ...Layout[]]> {
  const layouts: Layout[] = [];
  const guesses: Layout[] = [];
  const faults: ToolError[] = [];
  let widest: Row | undefined;
  for (const grid of grids) {
    const head: Row[] = [];
    try {
      for await (const row of filledRows(grid)) if (head.push(row) === LIMITS.headerRow + SAMPLE_ROWS) break;
    } catch (error) {
      // The wrong separator can make good quoting look bad.
      if (!(error instanceof ToolError) || !grid.separator) throw error;
      faults.push(error);
    }
    for (const [index, header] of head.slice(0, LIMITS.headerRow).entries()) {
      if (header.cells.length > (widest?.cells.length ?? 0)) widest = header;
      const below = head.slice(index + 1, index + 1 + SAMPLE_ROWS);
      const format = [...FORMATS, plain].find((one) => one.recognises(header.cells, below));
      if (format && layouts.push({ grid, format, header, below })) break;
      if (guesses.at(-1)?.grid !== grid && looksLikeHeader(header.cells, below))
        guesses.push({ grid, format: plain, header, below });
    }
  }
  const width = ({ grid, header }: Layout) => (grid.separator ? header.cells.length : 0);
  const [best, ...others] = (layouts.length ? layouts : guesses).sort((a, b) => width(b) - width(a));
  if (best) return [best, ...others];
  if (faults[0] && faults.length === grids.length) throw faults[0];
  const seen = widest ? ` Its columns start: ${line(widest.cells.slice(0, 6).join(", "), 120)}.` : "";
  throw new ToolError(
    `The file is not an export of a known platform, and has no header above names and prices, such as "Name,Price", in its first ${LIMITS.headerRow} rows.${seen}`,
  );
}

/** The rows of products: not repeats of the header, nor rows whose cells have slipped out of their columns. */
async function* productRows(
  { grid, header, below }: Layout,
  skip: Reading["skip"],
  onEnd: (lastRow: number) => void,
) {
  const width = header.cells.length;
  const usual = Math.max(width, Math.min(...below.map(({ cells }) => cells.length)));
  let started = false;
  let last = 1;
  for await (const row of filledRows(grid)) {
    const { cells, number } = row;
    last = Math.max(last, number);
    if (!started) started = number === header.number;
    else if (cells.length === 1 && /^```\s*$/.test(String(cells[0]))) continue;
    else if (cells.length === width && cells.every((cell, index) => cell === header.cells[index])) continue;
    else if (grid.separator && (cells.length > usual || !cells.slice(width).every(isBlank)))
      skip(
        number,
        `It has ${cells.length} cells and the header has ${width}, so its price is not clear. Put quotation marks around values that hold a "${grid.separator}".`,
      );
    else yield row;
  }
  onEnd(last);
}

/** Reads an export of any format. A fault in a row skips that row; a fault in the file throws a `ToolError`. */
export async function readExport(bytes: Bytes, options: ReadOptions = {}): Promise<Export> {
  const named = options.currency?.trim().toUpperCase();
  if (named !== undefined && !isCurrency(named))
    throw new ToolError(
      `"${line(named, 20)}" is not a currency. Give a three-letter code such as USD, EUR or JPY.`,
    );
  const skipped = new Map<number, string>();
  const notes = new Set<string>();
  const report = {
    skip: (row: number, reason: string) => void skipped.set(row, reason),
    note: (text: string) => void notes.add(text),
  };
  const pace = async (done: number) => {
    options.onProgress?.(done);
    await breathe();
  };

  const grids = await openGrids(bytes, options.encoding, report.note, (done) => pace(done * ROWS_SHARE));
  const plain = sheet({ ...options, currency: named });
  const [layout, ...others] = await findLayouts(grids, plain);
  const { grid, format, header, below } = layout;
  if (format !== plain && Object.keys(options.columns ?? {}).length)
    throw new ToolError(
      `The file is from ${format.name}, whose columns are known. Only a plain sheet's can be named.`,
    );
  let rows = 1;
  let asRead: SheetReport | undefined;
  if (grid.name && others.length)
    report.note(
      `Only the sheet "${line(grid.name)}" was read. To import other sheets too, move their rows into it.`,
    );
  const raw = await format.read(header.cells, {
    ...report,
    currency: named,
    sample: below,
    count: countReader(options.decimal, below, report.note),
    report(sheet) {
      asRead = sheet;
    },
    rows: () =>
      productRows(layout, report.skip, (row) => {
        rows = row;
      }),
    pause: () => pace(ROWS_SHARE),
  });
  async function* gently(done: () => number) {
    for (const batch of batches(raw, BATCH, ({ variants }) => variants.length + 1)) {
      yield* batch;
      await pace(ROWS_SHARE + (1 - ROWS_SHARE) * done());
    }
  }

  const currency =
    named ??
    (await chooseCurrency(
      gently(() => 0),
      options.presentCurrency,
      report,
    ));
  const build = productBuilder(
    { currency, decimal: options.decimal, ungrouped: format === woo, rounds: format.rounds },
    report,
  );
  const products = createDrafts();
  for await (const one of gently(() => Math.min(1, products.variants / rows))) {
    const product = build(one);
    if (product) products.add(product);
  }
  return {
    ...asRead,
    format: format.name,
    currency,
    products,
    skipped: [...skipped].sort(([a], [b]) => a - b).map(([row, reason]) => ({ row, reason })),
    notes: [...notes],
  };
}
