import { spool } from "../catalog/spool.ts";
import type { Format, RawProduct, RawVariant, Reading } from "./format.ts";
import { assemble, type Part } from "./parts.ts";
import { currenciesOf } from "./price.ts";
import type { Role } from "./roles.ts";
import { type Choices, type Column, locate, refuseMissing } from "./sheet-columns.ts";
import { doubtAbout, type Question, quoted } from "./sheet-doubts.ts";
import { type Cell, cellsOf, fold, isBlank, type Row, wordSet } from "./table.ts";
import { flag, imageUrls, isSoldOut, isTotal, line, list, plainText } from "./values.ts";

const HIDDEN = wordSet("draft|archived|inactive|hidden|unpublished|disabled|private|discontinued");
const SHOWN = wordSet(
  "active|published|publish|visible|enabled|public|live|online|on sale|for sale|aktiv|activo|actif",
);
const IN_STOCK = wordSet(
  "in stock|available|unlimited|low stock|limited|preorder|backorder|on backorder|disponible|en stock|auf lager|lieferbar|verfügbar|в наличии|в наявності",
);

type Cells = (role: Role) => Cell;
type Located = ReturnType<typeof locate>;

const saysYes = (cell: Cell) =>
  flag(cell) || /^[+!✓✔]$/.test(String(cell)) || IN_STOCK.has(fold(String(cell).replace(/^https?:.*\//, "")));

/** Notes what is in doubt while the rows go by. */
function doubts({ columns, holder }: Located) {
  const questions = new Map<string, string>();
  const examples = new Map<Column, Cell>();
  let silent = columns.filter(({ role }) => !role);
  return {
    examples,
    ask: ({ id, text }: Question) => void (questions.has(id) || questions.set(id, text)),
    see({ cells }: Row) {
      for (const column of examples.size < columns.length ? columns : [])
        if (!examples.has(column) && !isBlank(cells[column.index]))
          examples.set(column, cells[column.index] ?? "");
      silent = silent.filter((column) => {
        const cell = cells[column.index] ?? "";
        const question = isBlank(cell) ? undefined : doubtAbout(column);
        // No discount is no doubt, though no stock is.
        if (isBlank(cell) || (question?.text.endsWith("prices.") && /^[\s0.,%-]*$/.test(String(cell))))
          return true;
        if (question) this.ask(question);
        return false;
      });
    },
    unclear(role: Role, cell: Cell, row: number, taken: string) {
      const column = holder(role);
      if (column)
        this.ask({
          id: `values ${column.key}`,
          text: `Row ${row} has "${line(cell, 40)}" under ${quoted(column)}, which was taken as ${taken}.`,
        });
    },
    all: () => [...questions].map(([id, text]): Question => ({ id, text })),
  };
}
type Doubts = ReturnType<typeof doubts>;

function isHidden(cell: Cells, row: number, doubt: Doubts): boolean {
  const [published, hidden] = [cell("published"), cell("hidden")];
  if (flag(published) === false || HIDDEN.has(fold(published)) || flag(hidden) || HIDDEN.has(fold(hidden)))
    return true;
  if (published !== "" && !saysYes(published) && !SHOWN.has(fold(published)) && !isSoldOut(published))
    doubt.unclear("published", published, row, "on sale");
  if (hidden !== "" && flag(hidden) === undefined) doubt.unclear("hidden", hidden, row, "on sale");
  return false;
}

function stockOf(cell: Cells, row: number, doubt: Doubts, { count, note }: Reading): number | undefined {
  const [stock, inStock] = [cell("stock"), cell("in-stock")];
  if ([stock, inStock, cell("published")].some(isSoldOut) || inStock === "-") return 0;
  const counted = count(stock) ?? (flag(inStock) ? undefined : count(inStock));
  if (counted !== undefined) return counted;
  if (stock !== "" && !flag(stock)) note("Where the stock column holds no number, stock has no limit.");
  for (const role of ["stock", "in-stock"] as const)
    if (fold(cell(role)) && !saysYes(cell(role)))
      doubt.unclear(role, cell(role), row, "in stock with no limit");
  return undefined;
}

function saleOf(cell: Cells): RawVariant["sale"] {
  if (/[1-9]/.test(String(cell("sale-price")))) return { price: cell("sale-price") };
  const by = cell("percent-off");
  return /[1-9]/.test(String(by)) ? { off: { by, percent: true } } : undefined;
}

async function readProducts(
  located: Located,
  doubt: Doubts,
  reading: Reading,
): Promise<Iterable<RawProduct>> {
  const { columns, options, holder } = located;
  const places = Object.fromEntries(columns.flatMap(({ role, index }) => (role ? [[role, index]] : [])));
  const [images, tags, categories] = ["image", "tags", "category"].map((role) =>
    columns.filter((column) => column.role === role),
  );
  const currencies = holder("price")?.currencies;
  const parts = spool<Part>();
  const families = new Map<string, number>();
  const firstRows = new Map<string, number>();
  let above: number | undefined;
  let products = 0;

  for await (const row of reading.rows()) {
    doubt.see(row);
    const cell: Cells = cellsOf(row, places);
    const cells = (some: Column[] = []) => some.map(({ index }) => row.cells[index] ?? "");
    const [title, sku, group] = [line(cell("name")), line(cell("sku")), line(cell("group"))];
    const leftOut =
      (isTotal(title) && !sku && "It is a total, not a product.") ||
      (isHidden(cell, row.number, doubt) && "It is not published.");
    if (leftOut) {
      reading.skip(row.number, leftOut);
      above = undefined;
      continue;
    }
    const values = cells(options).map((value) => line(value));
    const isVariant = !!group || values.some(Boolean);
    const pictures = cells(images).flatMap(imageUrls);
    // Where cells were merged, only a product's first row has its name.
    let place = isVariant ? (group || title ? families.get(group || title) : above) : undefined;
    let product: Part["product"];
    if (place === undefined) {
      product = {
        key: `sheet:${group || (!isVariant && sku) || title}`,
        title,
        description: plainText(cell("description")),
        brand: line(cell("brand")),
        categories: cells(categories).map((name) => line(name)),
        tags: cells(tags).flatMap((text) => list(text)),
        images: pictures,
      };
      place = products++;
      if (isVariant) families.set(group || title, place);
    }
    above = isVariant ? place : undefined;

    if (!isVariant && cell("price") !== "") {
      const first = firstRows.get(title);
      const why = title
        ? first && `Rows ${first} and ${row.number} are both named "${line(title, 60)}"`
        : sku && `Row ${row.number} has a SKU and a price but no name`;
      if (why)
        doubt.ask({
          id: "rows",
          text: `${why}. If rows are variants, a column must be read as their option.`,
        });
      if (!first) firstRows.set(title, row.number);
    }
    const stated = line(cell("currency"));
    const variant: RawVariant = {
      row: row.number,
      key: group ? sku || undefined : undefined,
      values: options.map(({ header, index }, at) => [header || `Option ${index + 1}`, values[at] ?? ""]),
      label: group ? title : undefined,
      sku,
      price: cell("price"),
      sale: saleOf(cell),
      compareAt: cell("compare-at"),
      currencies: stated ? (currenciesOf(stated) ?? []) : currencies,
      stock: stockOf(cell, row.number, doubt, reading),
      ships: flag(cell("ships")),
      taxable: flag(cell("taxable")),
      image: isVariant ? pictures[0] : undefined,
    };
    parts.add(place, { product, variant });
  }
  return parts.read(assemble);
}

/** What must be answered before any row can be read. */
function gaps({ holder, rivals }: Located): string[] {
  const price = rivals.length
    ? `More than one column may be the price: ${rivals.slice(0, 5).map(quoted).join(", ")}.`
    : "No column was found to be the price.";
  return [
    ...(holder("name") ? [] : ["No column was found to be the name."]),
    ...(holder("price") ? [] : [price]),
  ];
}

/** Any table of names and prices. With `accept`, the owner takes it as it is read, and nothing that can pass is asked. */
export function sheet(choices: Choices & { accept?: boolean }): Format {
  return {
    name: "Plain sheet",

    recognises(header, below) {
      // A place would fit a title above the header too.
      const named = Object.entries(choices.columns ?? {}).filter(([name]) => !name.startsWith("#"));
      const { holder, rivals } = locate(
        header,
        below,
        { ...choices, columns: Object.fromEntries(named) },
        false,
      );
      return !!holder("name") && (!!holder("price") || rivals.length > 0);
    },

    async read(header, reading) {
      const located = locate(header, reading.sample, choices, true);
      const { columns, answers, holder } = located;
      refuseMissing(located.missing, columns);
      for (const text of located.notes) reading.note(text);
      const unit = /(?:\/|\bper )\s*(kg|lb|oz|g|l|m|m2|ft)\b/i.exec(holder("price")?.header ?? "")?.[1];
      if (unit) reading.note(`Prices are for one ${unit}, so each unit sold is that much.`);

      const doubt = doubts(located);
      const open = gaps(located);
      if (open.length) for (const row of reading.sample) doubt.see(row);
      const products = open.length ? [] : await readProducts(located, doubt, reading);
      const asked = open.length ? [] : doubt.all().filter(({ id }) => !answers.settled.includes(id));
      const settled = [...answers.settled, ...(choices.accept ? asked.map(({ id }) => id) : [])];
      reading.report({
        columns: columns
          .filter((column) => column.header || doubt.examples.has(column))
          .map((column) => ({
            number: column.index + 1,
            header: column.header,
            role: column.role === "ignore" ? undefined : column.role,
            example: line(doubt.examples.get(column) ?? "", 60),
          })),
        questions: [...open, ...(choices.accept ? [] : asked.map(({ text }) => text))],
        answers: settled.length || Object.keys(answers.roles).length ? { ...answers, settled } : undefined,
      });
      return products;
    },
  };
}
