import { basename } from "node:path";
import { type App, ToolError } from "inlay-mcp";
import { formatMoney } from "../catalog/currency.ts";
import { productId, variantId, variantTitle } from "../catalog/draft.ts";
import { isInStock } from "../catalog/store.ts";
import { withFile } from "./bytes.ts";
import { type ColumnReport, columnName, ROLES, type Role } from "./roles.ts";
import { type ImportOptions, type Outcome, runImport } from "./run.ts";

const USAGE =
  "<file or address> [--partial] [--stock replace] [--currency USD] [--decimal ,] [--encoding NAME] [--columns HEADER=ROLE,…] [--accept] [--dry-run] [--json]";
const SHOWN = { products: 5, skipped: 20, changes: 20 };
const QUIET_MS = 1000;

/** Reads "Unit cost=price,Qty=stock". A header may hold commas. */
function readRoles(text: string | undefined): Record<string, Role> | undefined {
  if (text === undefined) return undefined;
  const pairs = [...text.matchAll(/(.+?)=\s*([\w-]+)\s*(?:,|$)/gy)];
  const whole = pairs.length > 0 && pairs.map(([pair]) => pair).join("") === text;
  if (!whole || pairs.some(([, , role = ""]) => !Object.hasOwn(ROLES, role))) {
    throw new ToolError(
      `--columns takes pairs such as "Unit cost=price,#1=name", got "${text}". A column can be: ${Object.keys(ROLES).join(", ")}.`,
    );
  }
  return Object.fromEntries(pairs.map(([, header = "", role]) => [header.trim(), role as Role])); // Checked above.
}

function describeColumns(columns: ColumnReport[] = []): string[] {
  const read = columns.flatMap((column) => (column.role ? `"${columnName(column)}" as ${column.role}` : []));
  const unread = columns.flatMap((column) => (column.role ? [] : `"${columnName(column)}"`));
  return [
    ...(read.length ? [`Columns read: ${read.join(", ")}.`] : []),
    ...(unread.length ? [`Columns not read: ${unread.join(", ")}.`] : []),
  ];
}

/** Progress goes to stderr: one line that is rewritten on a terminal, or a line a second in a log. */
function progressPrinter() {
  const { isTTY } = process.stderr;
  let last = Date.now();
  return {
    show(percent: number, stage: string) {
      if (!isTTY && Date.now() - last < QUIET_MS) return;
      last = Date.now();
      process.stderr.write(isTTY ? `\r${stage} ${percent}% ` : `${stage} ${percent}%\n`);
    },
    clear: () => isTTY && process.stderr.write(`\r${" ".repeat(16)}\r`),
  };
}

function asJson({ columns, questions, products, format, currency, skipped, notes, changes, error }: Outcome) {
  return {
    format,
    currency,
    products: products.toArray().map((product) => ({
      id: productId(product),
      title: product.title,
      categories: product.categories,
      options: product.options,
      images: product.images,
      variants: product.variants.map((variant) => ({
        id: variantId(product, variant),
        title: variantTitle(variant),
        sku: variant.sku,
        price: variant.price,
        compareAt: variant.compareAt,
        inStock: isInStock(variant.stock),
        stock: variant.stock ?? null,
        requiresShipping: variant.ships ?? true,
      })),
    })),
    skipped,
    notes,
    columns,
    questions,
    changes,
    error,
  };
}

function asText(
  { format, columns, currency, products, variants, skipped, notes, changes, error }: Outcome,
  dryRun: boolean,
) {
  const count = (n: number, noun: string) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
  const some = (lines: string[], total: number) =>
    [...lines, ...(total > lines.length ? [`and ${total - lines.length} more (--json lists all)`] : [])].map(
      (text) => `  ${text}`,
    );
  const examples = products.examples.slice(0, SHOWN.products).map(({ title, variants: own }) => {
    const prices = new Set(own.map(({ price }) => price));
    return `${title}: ${prices.size > 1 ? "from " : ""}${formatMoney(Math.min(...prices), currency)}`;
  });
  // A first import changes everything, which needs no list.
  const listed = changes.named.length > 0 && changes.updated + changes.unchanged + changes.removed > 0;
  const summary = `${changes.added} added, ${changes.updated} updated, ${changes.unchanged} unchanged, ${changes.removed} taken off sale`;
  return [
    `${format}: ${count(products.length, "product")} with ${count(variants, "variant")}, in ${currency}.`,
    ...some(examples, products.length),
    ...describeColumns(columns),
    ...(skipped.length ? [`Skipped ${count(skipped.length, "row")}:`] : []),
    ...some(
      skipped.slice(0, SHOWN.skipped).map(({ row, reason }) => `Row ${row}: ${reason}`),
      skipped.length,
    ),
    ...(listed ? ["Changes:", ...changes.named.slice(0, SHOWN.changes).map((text) => `  ${text}`)] : []),
    ...(listed && changes.named.length > SHOWN.changes
      ? [`  and ${changes.named.length + changes.unnamed - SHOWN.changes} more`]
      : []),
    ...notes.map((note) => `Note: ${note}`),
    ...(error
      ? []
      : [dryRun ? `Dry run, so nothing was saved. It would be ${summary}.` : `Imported: ${summary}.`]),
  ].join("\n");
}

export const importCommand: NonNullable<App["commands"]>[string] = {
  summary: "Make an export, a sheet, a feed or your Shopify or WooCommerce store the shop's catalog",
  usage: USAGE,
  options: {
    currency: { type: "string" },
    decimal: { type: "string" },
    encoding: { type: "string" },
    columns: { type: "string" },
    accept: { type: "boolean" },
    partial: { type: "boolean" },
    stock: { type: "string" },
    "dry-run": { type: "boolean" },
    json: { type: "boolean" },
  },
  async run({ positionals: [path, ...extra], options }, context) {
    if (!path || extra.length) throw new ToolError(`Give one file or address: inlay shop import ${USAGE}`);
    const text = (name: string) => (typeof options[name] === "string" ? options[name] : undefined);
    const decimal = text("decimal");
    if (decimal !== undefined && decimal !== "." && decimal !== ",")
      throw new ToolError(`--decimal must be "." or ",", got "${decimal}".`);
    const stock = text("stock");
    if (stock !== undefined && stock !== "changed" && stock !== "replace")
      throw new ToolError(`--stock must be "changed" or "replace", got "${stock}".`);
    const dryRun = !!options["dry-run"];
    const progress = progressPrinter();
    const run = async (given: ImportOptions) =>
      /^https?:\/\//i.test(path)
        ? (await import("./address.ts")).importAddress(context, path, given)
        : withFile(path, (bytes) => runImport(context, bytes, given));
    const outcome = await run({
      partial: !!options.partial,
      stock,
      source: basename(path),
      currency: text("currency"),
      encoding: text("encoding"),
      decimal,
      columns: readRoles(text("columns")),
      accept: !!options.accept,
      dryRun,
      onProgress: progress.show,
    }).finally(progress.clear);
    console.log(options.json ? JSON.stringify(asJson(outcome), undefined, 2) : asText(outcome, dryRun));
    if (outcome.error) throw new ToolError(outcome.error);
  },
};
