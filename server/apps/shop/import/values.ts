import { Parser } from "htmlparser2";
import { LIMITS } from "./limits.ts";
import { type DecimalMark, readNumber } from "./price.ts";
import { type Cell, fold, wordSet } from "./table.ts";

function clip(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/\p{Surrogate}/gu, "")}…` : text;
}

/** One line of text, with no control characters: they would reach a terminal, and PostgreSQL refuses NUL. */
export function line(cell: Cell, length = LIMITS.title): string {
  const text = String(cell).slice(0, length * 4);
  if (!/[^ -~]| {2}/.test(text)) return clip(text.trim(), length);
  return clip(
    text
      .replace(/[\s\p{Cc}\p{Surrogate}]+/gu, " ")
      .trim()
      .normalize("NFC"),
    length,
  );
}

/** Without the apostrophe that exporters put before what a spreadsheet would take for a formula or a number. */
export const unguard = (cell: Cell) => String(cell).replace(/^'(?=[-+=@]|\d+$)/, "");

/** A whole number that a spreadsheet has rewritten, as 12.0, 1,200 or 1.2E+01, in plain digits. Other text is kept. */
export function plainInteger(text: string): string {
  if (/^\d(\.\d+)?E\+?\d\d?$/.test(text) && Number.isSafeInteger(Number(text))) return String(Number(text));
  return /^\d{1,3}([,. ]\d{3})+$/.test(text) && !/^[01]\.000$/.test(text)
    ? text.replace(/\D/g, "")
    : text.replace(/^(\d+)[.,]0+$/, "$1");
}

const BLOCKS = /^(p|div|br|li|tr|h[1-6]|ul|ol|table|section|blockquote|hr)$/;
const HIDDEN = /^(script|style|title|iframe|svg)$/;
const MAX_HTML = 50_000;

/** The text of some HTML, a line for each block. */
export function plainText(html: Cell): string {
  let text = String(html).slice(0, MAX_HTML);
  if (/<[a-z!/]|&#?\w+;/i.test(text)) {
    const pieces: string[] = [];
    let hidden = 0;
    const edge = (name: string, step: number) => {
      if (HIDDEN.test(name)) hidden += step;
      pieces.push(BLOCKS.test(name) ? "\n" : /^t[dh]$/.test(name) ? " " : "");
    };
    // Where there are blocks, the source's own line ends mean nothing.
    const flowed = /<(p|div|li|tr)\b/i.test(text) ? text.replace(/\s{2,}|[^\S ]/g, " ") : text;
    new Parser({
      onopentagname: (name) => edge(name, 1),
      onclosetag: (name) => edge(name, -1),
      ontext: (piece) => hidden || pieces.push(piece),
    }).end(flowed);
    text = pieces.join("");
  }
  const lines = text.split(/[\r\n]+/).map((one) => line(one, LIMITS.description));
  return clip(lines.filter(Boolean).join("\n"), LIMITS.description);
}

/** A line in which `&amp;` and its kind are decoded, and anything like a tag is left as it is. */
export function decodedLine(cell: Cell): string {
  const text = line(cell);
  return /&#?\w+;/.test(text) ? plainText(text.replaceAll("<", "&lt;")) : text;
}

/** Items separated by commas, or by another mark, in which `\,` is a comma. */
export const list = (cell: Cell, separator: "," | ";" | "|" = ",") =>
  String(cell)
    .slice(0, 20_000)
    .split(separator === "," ? /(?<!\\),/ : separator)
    .map((item) => decodedLine(item.replace(/\\{1,2},/g, ",")))
    .filter(Boolean);

/** "winter-hats" as "Winter hats". */
export const fromSlug = (slug: string) =>
  slug.replace(/[-_]+/g, " ").replace(/^./, (first) => first.toUpperCase());

const YES = wordSet(
  "1|true|yes|y|x|wahr|ja|vrai|oui|verdadero|sí|vero|verdadeiro|sim|waar|sant|sand|prawda|tak|истина|да|evet|是",
);
const NO = wordSet(
  "0|false|no|n|falsch|nein|faux|non|falso|não|onwaar|nee|falskt|falsk|nej|fałsz|nie|ложь|нет|hayır|否",
);

/** Spreadsheets translate TRUE and FALSE when they save. */
export function flag(cell: Cell): boolean | undefined {
  if (cell === "") return undefined;
  const text = plainInteger(unguard(cell));
  if (text.startsWith("-") && text.length > 1) return false;
  const word = fold(text);
  return YES.has(word) ? true : NO.has(word) ? false : undefined;
}

/** Whole units, from 0 up, from the number that a cell starts with. */
export function quantity(cell: Cell, decimal?: DecimalMark): number | undefined {
  const text = unguard(cell).slice(0, 40).normalize("NFKC").replace("−", "-");
  const [, sign, digits] = /^([+-]?)(\d+(?:[.,]\d+|[ '’]\d{3}\b)*(?:e[+-]?\d+)?)/i.exec(text) ?? [];
  if (!digits) return undefined;
  const number =
    typeof cell === "number" ? cell : Number(readNumber(digits, decimal) ?? Number.parseFloat(digits));
  return sign === "-" ? 0 : Math.min(LIMITS.stock, Math.floor(number));
}

const SOLD_OUT = wordSet(
  "out of stock|sold out|unavailable|not available|discontinued|none|agotado|sin stock|épuisé|rupture de stock|en rupture|ausverkauft|nicht auf lager|nicht vorrätig|esaurito|esgotado|uitverkocht|нет в наличии",
);

export const isSoldOut = (cell: Cell) =>
  flag(cell) === false || SOLD_OUT.has(fold(String(cell).replace(/^https?:.*\//, "")));

/** Web addresses that a shopper's browser could load, as https. They are never fetched here. */
export function imageUrls(cell: Cell): string[] {
  if (cell === "") return [];
  const parts = String(cell)
    .slice(0, 20_000)
    .split(/[\s,;|](?=(?:https?:)?\/\/)/i);
  return parts.slice(0, LIMITS.images * 3).flatMap((part) => {
    const address = part
      .trim()
      .replace(/[,;|]$/, "")
      .replace(/^(https?:)?\/\//i, "https://");
    if (!address.startsWith("https://") || address.length > 2000 || !URL.canParse(address)) return [];
    const { hostname, username, password, href } = new URL(address);
    const named =
      /^([a-z0-9-]+\.)+[a-z][a-z0-9-]+$/.test(hostname) &&
      !/\.(local|localhost|internal|lan)$/.test(hostname);
    return named && !username && !password ? [href] : [];
  });
}

/** The moments that a date may mean: two for 01/02/2027, none if it is no date. */
function moments(text: string, endOfDay: boolean): number[] {
  const iso = /^\d{4}-\d\d-\d\dT\d\d:\d\d.*(Z|[+-]\d\d:?\d\d)$/.test(text) ? Date.parse(text) : Number.NaN;
  if (iso) return [iso];
  const [a = 0, b = 0, c = 0] = /^(\d{1,4})[-/.](\d\d?)[-/.](\d{1,4})/.exec(text)?.slice(1).map(Number) ?? [];
  const year = c < 100 ? 2000 + c : c;
  const readings: [number, number, number][] =
    a > 31
      ? [[a, b, c]]
      : [
          [year, a, b],
          [year, b, a],
        ];
  return readings
    .filter(([, month, day]) => month >= 1 && month <= 12 && day >= 1 && day <= 31)
    .map(([y, month, day]) => Date.UTC(y, month - 1, day + Number(endOfDay)));
}

/** Whether a sale with these dates is on now. Undefined if the dates do not say. */
export function saleIsOn(from: Cell, to: Cell): boolean | undefined {
  const now = Date.now();
  const agree = (answers: boolean[]) => (new Set(answers).size === 1 ? answers[0] : undefined);
  const begun = from === "" || agree(moments(line(from), false).map((moment) => moment <= now));
  const running = to === "" || agree(moments(line(to), true).map((moment) => moment > now));
  return begun === false || running === false ? false : begun && running;
}

const TOTALS = wordSet("total|totals|subtotal|grand total|sum|Summe|Gesamt|totale|totaal|итого|合計|合计");

export const isTotal = (name: Cell) => TOTALS.has(fold(name));
