import type { AppContext } from "inlay-mcp";
import type { VariantRow } from "../catalog/draft.ts";
import { inOneEdition } from "../catalog/edition.ts";
import { loadProducts } from "../catalog/search.ts";
import { getVariants } from "../catalog/store.ts";
import { supplyOf } from "../sale/holds.ts";
import { findCheckout } from "../sale/store.ts";
import type { Db } from "../tables.ts";

async function withAvailableStock(db: Db, rows: VariantRow[], cartId?: string): Promise<VariantRow[]> {
  const counted = rows.filter(({ stock }) => stock).map(({ id }) => id);
  if (!counted.length) return rows;
  const checkout = cartId ? await findCheckout(db, "cart_id", cartId) : undefined;
  const supply = await supplyOf(db, await getVariants(db, counted), checkout?.hold.id);
  return rows.map((row) => ({
    ...row,
    stock: supply.get(row.shared ? row.product_id : row.id)?.available ?? row.stock,
  }));
}

/** A product on sale, with the stock that this cart could take, so that a page never promises what the cart refuses. */
export const availableProduct = (context: AppContext, id: string, cartId?: string) =>
  inOneEdition(context, async () => {
    const [found] = await loadProducts(context, [id]);
    return (
      found && { ...found, variants: await withAvailableStock(context.sharedDb(), found.variants, cartId) }
    );
  });
