import { expect, test } from "vitest";
import { groupEntries } from "./groups.ts";

test("a variant falls back on its product for what it leaves out, but not for what it leaves blank", async () => {
  const groups = groupEntries("shop", { skip() {}, async pause() {} });
  groups.add(2, { key: "cap", product: { title: "Cap", base: { price: "5", taxable: false } } });
  groups.add(3, { variant: { price: "6" } });
  groups.add(4, { variant: { price: "7", taxable: undefined } });
  const [{ variants }] = await groups.products();
  expect(variants.map(({ taxable }) => taxable)).toEqual([false, undefined]);
});
