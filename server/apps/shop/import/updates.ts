import { setImmediate as breathe } from "node:timers/promises";
import { ToolError } from "inlay-mcp";
import type { Update } from "../catalog/partial.ts";
import { LIMITS } from "./limits.ts";
import { openGrids } from "./open.ts";
import { readPrice } from "./price.ts";
import type { ReadOptions } from "./read.ts";
import { type Bytes, cellsOf, columnFinder, filledRows, isBlank } from "./table.ts";
import { line, quantity, unguard } from "./values.ts";

const findColumns = columnFinder({
  sku: "SKU|variant SKU|product code|item code|code",
  price: "price|new price|variant price",
  stock: "stock|new stock|quantity|qty|on hand|inventory|count",
});

/** Reads a sheet that has only SKUs, with prices or counts. Undefined for any other file. */
export async function readUpdates(bytes: Bytes, currency: string, { encoding, decimal }: ReadOptions) {
  for (const grid of await openGrids(
    bytes,
    encoding,
    () => {},
    () => breathe(),
  )) {
    const rows = filledRows(grid);
    // The wrong separator can make good quoting look bad.
    const first = await rows
      .next()
      .catch((error) => (error instanceof ToolError ? undefined : Promise.reject(error)));
    const header = first && !first.done ? first.value.cells : [];
    const columns = findColumns(header);
    const known = Object.keys(columns).length;
    if (columns.sku === undefined || known < 2 || known < header.filter((cell) => !isBlank(cell)).length)
      continue;

    const updates: Update[] = [];
    for await (const row of rows) {
      const cell = cellsOf(row, columns);
      const refuse = (why: string) => new ToolError(`Row ${row.number}: ${why} Nothing was changed.`);
      const price = cell("price") === "" ? undefined : readPrice(cell("price"), { currency, decimal });
      const stock = quantity(cell("stock"), decimal);
      if (!row.cells.slice(header.length).every(isBlank)) throw refuse("It has more cells than the header.");
      if (typeof price === "object" || price === 0)
        throw refuse(price ? price.refused : "Its price is zero.");
      if (stock === undefined && cell("stock") !== "") throw refuse("Its stock is not a number.");
      if (updates.push({ sku: line(unguard(cell("sku"))), price, stock }) > LIMITS.variants)
        throw refuse(`A file updates at most ${LIMITS.variants.toLocaleString("en")} variants.`);
    }
    return updates;
  }
  return undefined;
}
