import fc from "fast-check";
import { expect, test } from "vitest";
import { indexText, words } from "./terms.ts";

test("ASCII is indexed under the terms that a query makes of it", () => {
  const piece = fc.oneof(
    fc.string({ unit: "binary-ascii" }),
    fc.constantFrom("Watering_cans", "1e5", "X".repeat(70)),
  );
  const property = fc.property(fc.array(piece), (pieces) => {
    const text = pieces.join("");
    expect(indexText(text)).toBe(Array.from(words(text), ({ term }) => term).join(" "));
  });
  fc.assert(property, { seed: 1 });
});
