import { ToolError } from "inlay-mcp";
import { batches } from "../../catalog/edition.ts";
import { spool } from "../../catalog/spool.ts";
import type { RawProduct, RawVariant, Reading } from "../format.ts";
import { LIMITS } from "../limits.ts";
import type { Entry, Listing, Offer, Offered, Values } from "./reader.ts";

/** An offer as JSON. A field that it sets to `undefined` does not fall back on its product's, so those are named. */
type Packed<Kind extends Offer> = [offer: Kind, unset: string[]];

const pack = <Kind extends Offer>(offer: Kind): Packed<Kind> => [
  offer,
  Object.keys(offer).filter((name) => Object(offer)[name] === undefined),
];

function unpack<Kind extends Offer>([offer, unset]: Packed<Kind>): Kind {
  for (const name of unset) Object(offer)[name] = undefined;
  return offer;
}

/** What one row gives to its product. */
interface Part extends Pick<Entry, "images" | "cover"> {
  key: string;
  row: number;
  listing?: Omit<Listing, "base">;
  base?: Packed<Offer>;
  variant?: Packed<Offered>;
  /** What the product with this `key` offers as one of its members. */
  member?: Packed<Offered>;
}

interface Group {
  key: string;
  row: number;
  listing?: Listing;
  variants: Offered[];
  /** By its members, by their keys. */
  offered: Map<string, Offered>;
  images: string[];
}

function groupOf(parts: [Part, ...Part[]]): Group {
  const [{ key, row }] = parts;
  const group: Group = { key, row, listing: undefined, variants: [], offered: new Map(), images: [] };
  for (const { key, row, listing, base, variant, member, images = [], cover } of parts) {
    if (listing)
      Object.assign(group, { row, listing: Object.assign(listing, { base: base && unpack(base) }) });
    if (variant) group.variants.push(unpack(variant));
    if (member) group.offered.set(key, unpack(member));
    if (cover || group.images.length < LIMITS.images) group.images[cover ? "unshift" : "push"](...images);
  }
  return group;
}

/** Too many are left as one variant, whose options the shopper chooses. */
function combinations(options: NonNullable<Listing["options"]>): Values[] {
  const offered = options.filter(([name, values]) => name && values.length);
  if (offered.reduce((count, [, values]) => count * values.length, 1) > LIMITS.variantsPerProduct)
    return [offered.map(([name]) => [name, ""])];
  return offered.reduce<Values[]>(
    (all, [name, values]) =>
      all.flatMap((start) => [...new Set(values)].map((value): Values => [...start, [name, value]])),
    [[]],
  );
}

/** A product's offers, before they fall back on its own. */
function offersOf({ row, variants, offered }: Group, listing: Listing): Offered[] {
  const { members, base, options = [] } = listing;
  if (members) {
    return members.flatMap(({ key, values }) => {
      const offer = offered.get(key);
      return offer ? Object.assign({}, offer, { values }) : [];
    });
  }
  if (variants.length || !base) return variants;
  const all = combinations(options);
  return all.map((values) => ({ row, values, price: "", sku: all.length === 1 ? base.sku : undefined }));
}

function variantOf(offer: Offered, { base, options, oneStock }: Listing, several: boolean): RawVariant {
  const inherits = offer.price === "";
  const shares = oneStock || offer.stock === undefined;
  const stock = (shares ? base?.stock : offer.stock) ?? undefined;
  // A literal that starts with a spread would give each variant a hidden class of its own, which is slow to collect.
  return Object.assign({}, base, offer, {
    values: offer.values?.map(([name, value], index): Values[number] => [
      name || options?.[index]?.[0] || `Option ${index + 1}`,
      value,
    ]),
    sku: offer.sku || (several ? "" : base?.sku),
    price: inherits ? (base?.price ?? "") : offer.price,
    // A sale price goes with the price that it replaces, and a discount with any.
    sale: offer.sale ?? (inherits || base?.sale?.off ? base?.sale : undefined),
    compareAt: offer.compareAt || base?.compareAt,
    stock,
    ...(shares && several && stock && { sharesStock: true }),
  });
}

type Amendments = NonNullable<Entry["amend"]>[];

function assemble(
  prefix: string,
  group: Group,
  amendments: Amendments,
  skip: Reading["skip"],
): RawProduct | undefined {
  const { key, listing, images } = group;
  if (!listing) {
    for (const { row, leftOut } of group.variants) skip(row, leftOut || "Its product is not in this file.");
    return undefined;
  }
  const offers = amendments.reduce((all, amend) => amend(all), offersOf(group, listing));
  const whole = listing.leftOut || listing.notAlone || (!offers.length && "It has no variants in this file.");
  if (whole) skip(group.row, whole);
  const variants = offers.flatMap((offer) => {
    const reason = whole || offer.leftOut;
    if (reason) skip(offer.row, reason);
    return reason ? [] : variantOf(offer, listing, offers.length > 1);
  });
  const { title, description, brand, categories, tags, options } = listing;
  const choices = options && new Map(options.filter(([name]) => name));
  return { key: `${prefix}:${key}`, title, description, brand, categories, tags, images, choices, variants };
}

/** A few rows of options can stand for millions of variants. */
function* withinLimit(products: Iterable<RawProduct>) {
  let total = 0;
  for (const product of products) {
    total += product.variants.length;
    if (total > LIMITS.variants)
      throw new ToolError(
        `The file has more than ${LIMITS.variants.toLocaleString("en")} variants. Export fewer products.`,
      );
    yield product;
  }
}

/** Gathers what a platform's rows say into products, whose keys start with `prefix`. */
export function groupEntries(prefix: string, { skip, pause }: Reading) {
  const parts = spool<Part>();
  const places = new Map<string, number>();
  /** For each place, whether its product has been given. */
  const listed: boolean[] = [];
  const amendments = new Map<number, Amendments>();
  /** For the key of each member, the places of the products that name it. */
  const owners = new Map<string, number[]>();
  let above: { key: string; place: number } | undefined;

  /** Files each member's offer with the products that name it, and gives the members' own places. */
  async function moveMembers() {
    const members = new Set([...owners.keys()].flatMap((key) => places.get(key) ?? []));
    const groups = parts.read((own, place) => (members.has(place) ? groupOf(own) : null));
    for (const batch of members.size ? batches(groups) : []) {
      for (const group of batch) {
        if (!group?.listing?.base) continue;
        const { key, row, listing, images } = group;
        const member = pack(
          Object.assign(group.listing.base, { row, key, leftOut: listing.leftOut, image: images[0] }),
        );
        for (const place of owners.get(key) ?? []) parts.add(place, { key, row, member });
      }
      await pause();
    }
    return members;
  }

  return {
    add(row: number, { product, variant, images, cover, amend, ...entry }: Entry) {
      const key = entry.key || above?.key || "";
      const known = entry.key ? places.get(key) : above?.place;
      const again = known !== undefined && listed[known] && !!product && !variant;
      if (again && entry.overrides) return;
      const place = known === undefined || again ? listed.push(false) - 1 : known;
      if (known === undefined) places.set(key, place);
      above = { key, place };

      const part: Part = { key, row, images, cover, variant: variant && pack({ row, ...variant }) };
      if (product && !listed[place]) {
        const { base, ...listing } = product;
        Object.assign(part, { listing, base: base && pack(base) });
        listed[place] = true;
        for (const member of listing.members ?? [])
          owners.set(member.key, (owners.get(member.key) ?? []).concat(place));
      }
      if (amend) amendments.set(place, [...(amendments.get(place) ?? []), amend]);
      parts.add(place, part);
    },

    async products(): Promise<Iterable<RawProduct>> {
      const members = await moveMembers();
      const products = parts.read((own, place) =>
        members.has(place) ? undefined : assemble(prefix, groupOf(own), amendments.get(place) ?? [], skip),
      );
      return { [Symbol.iterator]: () => withinLimit(products) };
    },
  };
}
