import { ToolError } from "inlay-mcp";
import type { CatalogDb } from "../catalog/edition.ts";
import { adjustStock, getVariants } from "../catalog/store.ts";
import { MERCHANT } from "../catalog/tables.ts";
import { sum } from "../money/arithmetic.ts";
import { lineName } from "../money/totals.ts";
import { HOUR, LIMITS } from "../rules.ts";
import { supplyOf, unitsByStock } from "../sale/holds.ts";
import type { Db } from "../tables.ts";
import type { Order } from "./store.ts";

type Items = { variantId: string; quantity: number }[];

const variantsOf = (db: Db, items: Items) =>
  getVariants(
    db,
    items.map(({ variantId }) => variantId),
  );

export async function moveStock(db: Db, items: Items, sign: 1 | -1): Promise<void> {
  for (const { variantId, quantity } of items) await adjustStock(db, variantId, sign * quantity);
}

export async function ranLow(db: Db, items: Items): Promise<boolean> {
  return [...(await variantsOf(db, items)).values()].some(
    ({ stock }) => stock !== null && stock <= LIMITS.lowStock,
  );
}

/**
 * What an order that costs its buyer nothing yet may take. Anyone can place one, so together such orders take at most
 * half of a product's stock, or its last unit for a day. One past that stands, and takes its stock when the owner
 * confirms it: refusing it would let a stranger shut other buyers out just the same. In a flood of such orders, a
 * new one takes nothing and is not announced.
 */
export async function claimOf(
  db: Db,
  items: Items,
): Promise<Pick<Order, "unreserved" | "quiet" | "lapsesAt">> {
  const unpaid = db.selectFrom("shop_orders").select("id").where("unpaid_since", "is not", null);
  const inFlood = await unpaid
    .limit(1)
    .offset(LIMITS.unpaidOrders - 1)
    .executeTakeFirst();
  if (inFlood) return { unreserved: true, quiet: true };
  const variants = await variantsOf(db, items);
  const wanted = unitsByStock(items, variants);
  let lapsesAt: number | undefined;
  for (const { id, stockId, stock } of variants.values()) {
    if (stock === null) continue;
    // The same connection, typed with the catalog's tables.
    const sharers = (db as unknown as CatalogDb)
      .selectFrom("shop_variants")
      .select("id")
      .where("user_id", "=", MERCHANT)
      .where("product_id", "=", stockId)
      .where("shared", "=", 1);
    const waiting = await db
      .selectFrom("shop_owed")
      .select(["quantity", "taken"])
      .where("variant_id", "in", stockId === id ? [id] : sharers)
      .where("unpaid", "=", 1)
      .execute();
    const whole = stock + sum(waiting.map(({ quantity, taken }) => quantity * taken));
    const asked = sum(waiting.map(({ quantity }) => quantity)) + (wanted.get(stockId) ?? 0);
    if (asked > Math.max(1, whole / 2)) return { unreserved: true };
    if (whole === 1) lapsesAt = Date.now() + LIMITS.lastUnitHours * HOUR;
  }
  return { lapsesAt };
}

/** Takes an order's stock for good, now that the owner stands behind it. It comes before holds, but not payments. */
export async function confirmStock(db: Db, { unreserved, quote, number }: Order): Promise<Partial<Order>> {
  if (!unreserved) return { lapsesAt: undefined };
  const variants = await variantsOf(db, quote.lines);
  const wanted = unitsByStock(quote.lines, variants);
  const supply = await supplyOf(db, variants);
  for (const line of quote.lines) {
    const id = variants.get(line.variantId)?.stockId ?? "";
    const left = supply.get(id)?.unclaimed ?? Infinity;
    if (left < (wanted.get(id) ?? 0))
      throw new ToolError(
        `Order ${number} needs ${wanted.get(id)} of ${lineName(line)}, and ${left} can be had. Raise the stock under "Products and stock", or cancel the order.`,
      );
  }
  await moveStock(db, quote.lines, -1);
  return { unreserved: undefined, quiet: undefined };
}
