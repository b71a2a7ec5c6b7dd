import { expect, test } from "vitest";
import * as z from "zod";
import { shapeReply } from "./result.ts";

const tool = { name: "show", output: z.object({}), meta: z.object({ row: z.any() }) };
const shape = (row) => shapeReply(tool, { data: {}, meta: { row } });
const circle = { children: [] };
circle.children.push({ parent: circle }, { parent: circle });

test.for([
  ["a bigint", { counts: [1n] }],
  ["a circle", circle],
])("meta that could never be sent is the tool's fault: %s", ([, row]) => {
  expect(() => shape(row)).toThrow("has meta from show that JSON cannot hold");
});

test("meta that JSON can hold is kept, though it repeats or writes itself", () => {
  const shared = { n: null };
  const row = [shared, shared, new Date(0), { n: 1n, toJSON: () => "1" }];
  expect(shape(row)._meta).toEqual({ row });
});
