import type { ProductDraft } from "./draft.ts";

/** What a category is looked up by: its name without case or accents. */
export const categoryKey = (name: string) =>
  name
    .normalize("NFKD")
    .replace(/[\u0300-\u036f]/g, "")
    .toLowerCase()
    .trim();

type Categorized = Pick<ProductDraft, "categories">;

/** A product is in every category along each of its paths. */
const categoryNames = ({ categories = [] }: Categorized) =>
  categories.flatMap((path) => path.split(">").map((name) => name.trim())).filter(categoryKey);

/** The only category of a hidden product, which keeps its place. No key starts with a space, so no search finds it. */
export const HIDDEN = " hidden";

export function listingRows(
  product: Categorized & { id: string; active: number; position: number; name_rank: number },
  words: string,
  allPrices: number[],
) {
  const { id: product_id, position, name_rank } = product;
  const prices = [...new Set(allPrices)].sort((a, b) => a - b);
  const categories = product.active ? new Set(["", ...categoryNames(product).map(categoryKey)]) : [HIDDEN];
  return [...categories].flatMap((category) =>
    prices.map((price, index) => {
      const below = prices[index - 1] ?? -1;
      return { category, position, price, below, name_rank, product_id, words };
    }),
  );
}

const GAP = 1024;
const MAX_PLACE = 999_999_999;

/**
 * Rising numbers for a list, given those that its items had. It leaves gaps and keeps what it can, so that adding or
 * moving one product does not rewrite the listings of all that follow it.
 */
export function renumber(had: (number | undefined)[]): number[] {
  const places: number[] = [];
  let last = 0;
  const fill = (end: number, step: number) => {
    while (places.length < end) {
      last += step;
      places.push(last);
    }
  };
  for (const [index, place] of had.entries()) {
    const next = had[index + 1];
    const movedUp = place !== undefined && next !== undefined && next > last && next < place;
    const room =
      place === undefined || movedUp ? 0 : Math.floor((place - last) / (index - places.length + 1));
    if (place === undefined || room < 1) continue;
    fill(index, room);
    last = place;
    places.push(place);
  }
  fill(had.length, GAP);
  return last > MAX_PLACE ? had.map((_, index) => (index + 1) * GAP) : places;
}

/** Ranked from the largest. */
export function categoryRows(products: Categorized[]) {
  const rows = new Map<string, { key: string; name: string; products: number }>();
  // Products that share a list of categories are counted together, since folding names is slow.
  const lists = new Map<Categorized["categories"], number>();
  for (const { categories } of products) lists.set(categories, (lists.get(categories) ?? 0) + 1);
  for (const [categories, count] of lists) {
    for (const [key, name] of new Map(
      categoryNames({ categories }).map((name) => [categoryKey(name), name]),
    )) {
      const row = rows.get(key) ?? { key, name, products: 0 };
      row.products += count;
      rows.set(key, row);
    }
  }
  return [...rows.values()].sort((a, b) => b.products - a.products).map((row, rank) => ({ ...row, rank }));
}
