import { exponentOf, fromDecimal } from "../catalog/currency.ts";
import { LIMITS } from "./limits.ts";
import type { Cell } from "./table.ts";

export type DecimalMark = "." | ",";

const DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU DOP BRL JMD TTD BSD BBD BZD BMD FJD NAD XCD";
const RUPEES = "INR PKR LKR NPR MUR";
const CROWNS = "SEK NOK DKK ISK";

/** The currencies that a sign may stand for. Keys are in upper case, with no full stop. */
const SIGNS = new Map(
  Object.entries({
    $: DOLLARS,
    "€": "EUR",
    EURO: "EUR",
    EUROS: "EUR",
    "£": "GBP",
    "¥": "JPY CNY",
    円: "JPY",
    元: "CNY TWD",
    RMB: "CNY",
    "₩": "KRW",
    원: "KRW",
    "₹": "INR",
    RS: RUPEES,
    "₽": "RUB",
    РУБ: "RUB",
    "₴": "UAH",
    ГРН: "UAH",
    "₺": "TRY",
    TL: "TRY",
    "₪": "ILS",
    "₫": "VND",
    Đ: "VND",
    "฿": "THB",
    "₱": "PHP",
    "₦": "NGN",
    "৳": "BDT",
    US$: "USD",
    C$: "CAD",
    CA$: "CAD",
    A$: "AUD",
    AU$: "AUD",
    NZ$: "NZD",
    S$: "SGD",
    HK$: "HKD",
    NT$: "TWD",
    MX$: "MXN",
    R$: "BRL",
    R: "ZAR",
    RM: "MYR",
    RP: "IDR",
    KR: CROWNS,
    ZŁ: "PLN",
    KČ: "CZK",
    FT: "HUF",
    LEI: "RON",
    FR: "CHF",
    KD: "KWD",
    KSH: "KES",
    "S/": "PEN",
  }).map(([sign, codes]) => [sign, codes.split(" ")]),
);
const CODES = new Set(Intl.supportedValuesOf("currency"));

/** The currencies that a code or a sign may mean. Undefined if it is neither. */
export function currenciesOf(sign: string): string[] | undefined {
  const key = sign.normalize("NFKC").toUpperCase().replace(/[.\s]/g, "");
  if (CODES.has(key)) return [key];
  const code = /^\p{Sc}?([A-Z]{3})\p{Sc}?$/u.exec(key)?.[1];
  return SIGNS.get(key) ?? (code && CODES.has(code) ? [code] : undefined);
}

/** A price's number, and the currencies that the signs around it allow. Undefined if it has anything else. */
export function splitPrice(cell: Cell): { number: string; currencies?: string[] } | undefined {
  if (typeof cell === "number") return { number: cell.toExponential() };
  if (/^\d{1,15}(\.\d\d)?$/.test(cell)) return { number: cell };
  if (cell.length > 60 || /[\p{No}]/u.test(cell)) return undefined;
  const text = cell
    .normalize("NFKC")
    .replace(/[\u0660-\u0669\u06f0-\u06f9]/g, (digit) => String(digit.charCodeAt(0) % 16))
    .replace(/\p{Cf}|^'/gu, "")
    .replace(/(?<=\d)[.,/][-–—]{1,2}(?!\d)/, "")
    .trim();
  const parts =
    /^((?:[^\d.,]*\p{L}\.(?=[\s\d]))?[^\d.,]*)([.,]?\d(?:[\d.,'’ ]*\d)?(?:e[+-]?\d{1,2})?)(\D*)$/iu.exec(
      text,
    );
  if (!parts) return undefined;
  const [, before = "", number = "", after = ""] = parts;
  let currencies: string[] | undefined;
  for (const sign of [before, after].filter((one) => one.trim())) {
    const meant = currenciesOf(sign)?.filter((code) => !currencies || currencies.includes(code));
    if (!meant?.length) return undefined;
    currencies = meant;
  }
  return { number, currencies };
}

/** The number as plain decimal text, if `mark` is its decimal mark and any other mark groups its digits properly. */
function readWith(number: string, mark: DecimalMark): string | undefined {
  if (/^\d+\.\d\d$/.test(number)) return mark === "." ? number : undefined;
  const [whole = "", fraction = "0", ...extra] = number.split(mark);
  const grouped = /^[1-9]\d{0,2}(\D)\d{3}(\1\d{3})*$|^[1-9]\d?(,\d\d)+,\d{3}$/.test(whole);
  if (extra.length || !/^\d+$/.test(fraction) || !(grouped || /^\d*$/.test(whole))) return undefined;
  return `${whole.replace(/\D/g, "") || "0"}.${fraction}`;
}

/** The decimal mark of a number such as "12,50", where it can be nothing else. */
export function markOf(cell: Cell): DecimalMark | undefined {
  const number = typeof cell === "string" ? splitPrice(cell.trim())?.number : undefined;
  if (!number || !/[.,]\d\d?$/.test(number)) return undefined;
  return ([".", ","] as const).find((mark) => number.includes(mark) && readWith(number, mark));
}

/** Any number, as plain decimal text. Where a mark before three digits could be either, it groups them. */
export function readNumber(number: string, decimal?: DecimalMark): string | undefined {
  const [point, comma] = [readWith(number, "."), readWith(number, ",")];
  const [first, second] =
    decimal === "," || (!decimal && number.includes(".")) ? [comma, point] : [point, comma];
  return expand(number) ?? first ?? second;
}

function expand(number: string): string | undefined {
  const [, whole, fraction = "", power] = /^(\d)(?:[.,](\d+))?e([+-]?\d{1,2})$/i.exec(number) ?? [];
  if (!whole) return undefined;
  const point = 1 + Number(power);
  const digits = "0".repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point + 1, "0");
  return `${digits.slice(0, Math.max(1, point))}.${digits.slice(Math.max(1, point))}`;
}

export interface PriceRules {
  currency: string;
  /** What the owner says the decimal mark is. */
  decimal?: DecimalMark;
  /** Whether the format never groups digits, so that a lone comma can be a decimal mark. */
  ungrouped?: boolean;
  /** Whether a price with more decimals than its currency is rounded, as the platform that it is from shows it. */
  rounds?: boolean;
}

/** A price in minor units, or why it was refused. A price that can be read in two ways is always refused. */
export function readPrice(
  cell: Cell,
  { currency, decimal, ungrouped, rounds }: PriceRules,
): number | { refused: string } {
  const refuse = (why: string) => ({
    refused: `The price "${String(cell).slice(0, 40).replace(/\p{C}/gu, " ")}" ${why}`,
  });
  const { number, currencies } = splitPrice(cell) ?? {};
  if (!number)
    return refuse(
      /^\W*[-−(].*\d|\d-$/.test(String(cell).slice(0, 40))
        ? "is negative."
        : "is not a number. Write it like 12.50.",
    );
  if (currencies && !currencies.includes(currency))
    return refuse(`is not in ${currency}, and a catalog has one currency.`);

  const exponent = exponentOf(currency);
  const [point, comma] = [readWith(number, "."), readWith(number, ",")];
  let text = expand(number) ?? (decimal ? readWith(number, decimal) : (point ?? comma));
  if (!decimal && point && comma && point !== comma) {
    // One mark before three digits. Only the currency can settle it.
    const [asDecimal, asThousands] = number.includes(".") ? [point, comma] : [comma, point];
    if (exponent === 0 && !ungrouped) text = asThousands;
    else if (exponent === 3 && (ungrouped || number.includes("."))) text = asDecimal;
    else
      return refuse(
        `is ambiguous: it may be ${Number(asThousands)} or ${Number(asDecimal)}. Write it with no thousands separator, or name the decimal mark (--decimal).`,
      );
  }
  if (!text)
    return refuse(
      `is not a number${decimal ? ` with the decimal mark "${decimal}"` : ". Write it like 12.50"}.`,
    );
  if (Number(text) * 10 ** exponent > LIMITS.price) return refuse("is too large.");
  return (
    fromDecimal(text, currency) ??
    (rounds ? Math.round(Number(`${text}e${exponent}`)) : undefined) ??
    refuse(`has more decimals than ${currency}, which has ${exponent}. Round it.`)
  );
}
