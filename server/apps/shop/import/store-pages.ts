import { setTimeout as sleep } from "node:timers/promises";
import { type AppContext, ToolError, type z } from "inlay-mcp";
import { exponentOf } from "../catalog/currency.ts";
import type { Drafts } from "../catalog/drafts.ts";
import { LIMITS } from "./limits.ts";

/** What a store's reader needs, and what it adds to. */
export interface Source {
  context: AppContext;
  signal?: AbortSignal;
  /** Says why the product at this place in the store's list is not sold here. */
  skip(row: number, reason: string): void;
  /** Called after each page. */
  onPage(): void;
}

export interface StoreCatalog {
  currency: string;
  products: Drafts;
}

const PAGE = { maxBytes: 50 * 1024 * 1024, timeoutMs: 60_000 };
const BUSY_WAITS_MS = [1000, 4000, 15_000];

export const statusOf = (error: unknown) => Number(/status (\d{3})/.exec(Object(error).message)?.[1]);

/** Fetches through the guard, and waits when the store says that it is asked too often. */
async function download({ context, signal }: Source, url: string) {
  for (const wait of BUSY_WAITS_MS) {
    try {
      return await context.fetchPublic(url, { ...PAGE, signal });
    } catch (error) {
      if (statusOf(error) !== 429) throw error;
      await sleep(wait, undefined, { signal });
    }
  }
  return context.fetchPublic(url, { ...PAGE, signal });
}

function parseJson(body: Buffer): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(body));
  } catch {
    return undefined;
  }
}

/** `data` is undefined if the answer is anything else, such as a web page. */
export async function tryJson<Schema extends z.ZodType>(source: Source, url: string, schema: Schema) {
  const { body, url: last } = await download(source, url);
  const reached = new URL(last);
  if (reached.pathname.endsWith("/password")) throw closed(reached.host);
  return { data: schema.safeParse(parseJson(body)).data, reached };
}

export async function getJson<Schema extends z.ZodType>(source: Source, url: string, schema: Schema) {
  const { data, reached } = await tryJson(source, url, schema);
  if (data !== undefined) return data;
  throw new ToolError(
    `${reached.host} did not answer with its list of products. Check that the store is open.`,
  );
}

export const closed = (host: string) =>
  new ToolError(
    `${host} is closed to the public, or keeps its list of products private. Open it, or import its export.`,
  );

export const changedMeanwhile = () =>
  new ToolError("The store's list of products changed or broke off while it was read. Try again.");

export function checkSize(variants: number): void {
  if (variants > LIMITS.variants)
    throw new ToolError(
      `The store has more than ${LIMITS.variants.toLocaleString("en")} variants. Import an export of some of them.`,
    );
}

/** An amount that has `decimals` decimals, in the currency's own minor units. Zero if it cannot be charged exactly. */
export function rescale(digits: string, decimals: number, currency: string): number {
  const shift = exponentOf(currency) - decimals;
  const amount = shift < 0 ? Number(digits) / 10 ** -shift : Number(digits) * 10 ** shift;
  return Number.isInteger(amount) && amount > 0 && amount <= LIMITS.price ? amount : 0;
}
