import { type ProductDraft, productId } from "./draft.ts";
import { spool } from "./spool.ts";

const EXAMPLES = 20;
const MAX_IMAGE_ORIGINS = 50;
/** As many of an id's hex digits as a number holds. */
const DIGITS = 13;

/** The products of one save, of which only a few are objects at any time. */
export interface Drafts {
  add(draft: ProductDraft): void;
  readonly length: number;
  readonly variants: number;
  /** The first that were added. */
  examples: ProductDraft[];
  /** Each id's place in the order that they were added in. */
  places: Map<string, number>;
  /** In the order of the database's indexes, which is much the fastest once those outgrow its cache. */
  byId: Iterable<{ id: string; draft: ProductDraft }>;
  /** All of them at once, in the order that they were added in. */
  toArray(): ProductDraft[];
  /** `kept`, and the origins that most images come from. One that could mean more than a host in a CSP is left out. */
  imageOrigins(kept: string[]): string[];
}

export function createDrafts(first: ProductDraft[] = []): Drafts {
  const packed = spool<{ id: string; draft: ProductDraft }>(16 ** DIGITS / 64);
  const groups = packed.read((items) => items);
  const places = new Map<string, number>();
  const origins = new Map<string, number>();
  let variants = 0;
  const drafts: Drafts = {
    add(draft) {
      const id = productId(draft);
      packed.add(Number.parseInt(id.slice(-16, DIGITS - 16), 16), { id, draft });
      if (places.size < EXAMPLES) drafts.examples.push(draft);
      places.set(id, places.size);
      variants += draft.variants.length;
      for (const image of [...(draft.images ?? []), ...draft.variants.map((variant) => variant.image)]) {
        const origin = image && /^https:\/\/[a-z0-9.-]+(:\d+)?(?=\/)/.exec(image)?.[0];
        if (origin) origins.set(origin, (origins.get(origin) ?? 0) + 1);
      }
    },
    get length() {
      return places.size;
    },
    get variants() {
      return variants;
    },
    examples: [],
    places,
    byId: {
      *[Symbol.iterator]() {
        for (const group of groups) yield* group;
      },
    },
    toArray: () =>
      [...drafts.byId]
        .sort((a, b) => (places.get(a.id) ?? 0) - (places.get(b.id) ?? 0))
        .map(({ draft }) => draft),
    imageOrigins(kept) {
      const commonest = [...origins].sort((a, b) => b[1] - a[1]).map(([origin]) => origin);
      return [...new Set([...kept, ...commonest])].slice(0, MAX_IMAGE_ORIGINS).sort();
    },
  };
  for (const draft of first) drafts.add(draft);
  return drafts;
}
