import fc from "fast-check";
import { expect, test } from "vitest";
import { productId } from "./draft.ts";
import { createDrafts } from "./drafts.ts";
import { spool } from "./spool.ts";

test("a spool gives back every item, by place and then by arrival, as often as it is read", () => {
  // Some are larger than what waits to be compressed, so that a place's items lie in several blocks.
  const text = fc.tuple(fc.string({ unit: "binary" }), fc.constantFrom(1, 1, 1, 30_000));
  const entries = fc.array(fc.tuple(fc.integer({ min: 0, max: 20 }), text), { size: "medium" });
  const property = fc.property(entries, (given) => {
    const items = given.map(([place, [piece, times]]) => ({ place, text: `${piece.repeat(times)}\ud800\n` }));
    const packed = spool(4);
    for (const item of items) packed.add(item.place, item);
    const places = [...new Set(items.map(({ place }) => place))].sort((a, b) => a - b);
    const expected = places.map((place) => [place, items.filter((item) => item.place === place)]);
    const groups = packed.read((own, place) => [place, own]);
    expect([...groups]).toEqual(expected);
    expect([...groups]).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});

test("drafts are saved in the order of their ids, and listed in the file's", () => {
  const products = Array.from({ length: 3000 }, (_, index) => ({
    key: `p${index}`,
    title: `Product ${index}`,
    description: "word ".repeat(80),
    variants: [{ price: index + 1 }, { price: 5, values: ["L"] }],
  }));
  const drafts = createDrafts(products);
  expect([drafts.length, drafts.variants, drafts.examples]).toEqual([3000, 6000, products.slice(0, 20)]);
  expect([...drafts.byId].map(({ id }) => id)).toEqual(products.map(productId).sort());
  expect(drafts.toArray()).toEqual(products);
});
