import Ajv2020 from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import * as z from "zod";
import { SCHEMAS } from "../../test/fixtures/schemas.ts";
import { parseArguments } from "./arguments.ts";
import { compileTool } from "./compile-tool.ts";
import { portableSchema } from "./portable-schema.ts";

const ajv = new Ajv2020({ validateFormats: false });
const toolOf = (input) => compileTool({}, { name: "t", input, output: input });
const listed = (field) => toolOf(z.object({ field })).listed().inputSchema.properties.field;

const VOCABULARY =
  "type description default enum format pattern minimum maximum minLength maxLength minItems maxItems " +
  "items properties required additionalProperties anyOf";

function keywordsOf({ properties = {}, items, anyOf = [], additionalProperties, ...rest }) {
  const inner = [...Object.values(properties), items, ...anyOf, additionalProperties].filter(Boolean);
  return [...Object.keys(rest), ...inner.flatMap(keywordsOf)];
}

test.each(Object.keys(SCHEMAS))("%s is listed in few keywords, and accepts what the tool does", (name) => {
  const [field, value] = SCHEMAS[name];
  const compiled = toolOf(z.object({ field }));
  expect(parseArguments(compiled, { field: value })).toEqual({ field: value });
  for (const schema of Object.values(compiled.listed())) {
    expect(keywordsOf(schema).filter((keyword) => !VOCABULARY.split(" ").includes(keyword))).toEqual([]);
    expect(ajv.validate(schema, { field: value })).toBe(true);
  }
});

test.each([
  ["category", { type: "string" }],
  ["letters", { type: "string", description: "Matches /^\\p{Lu}+$/" }],
  ["code", { type: "string", pattern: "^[A-Z]{2}-[0-9]{1,4}(?:\\.[A-Za-z0-9_-]+)?$" }],
  ["url", { type: "string", description: "The page. URL" }],
  ["date", { type: "string", description: "YYYY-MM-DD" }],
  ["long", { type: "array", items: { type: "string" } }],
  ["count", { type: "integer", minimum: 1 }],
  ["share", { type: "number", minimum: 0, maximum: 1, description: "Above 0. Below 1. A multiple of 0.25" }],
  ["words", { type: "string", enum: ["a", "b"] }],
  ["numbers", { type: "number", description: "One of 1, 2" }],
  ["nullable", { anyOf: [{ type: "string" }, { type: "null" }], default: null }],
  ["record", { type: "object", additionalProperties: { type: "integer" } }],
  [
    "shared",
    { type: "array", items: { type: "object", properties: { x: { type: "number" } }, required: ["x"] } },
  ],
])("%s keeps its meaning", (name, expected) => {
  expect(listed(SCHEMAS[name][0])).toEqual(expected);
});

test("what is not listed is still enforced", () => {
  const compiled = toolOf(z.object({ line: SCHEMAS.category[0], share: SCHEMAS.share[0] }));
  expect(() => parseArguments(compiled, { line: "a\nb", share: 0 })).toThrow(/line: .*share: /);
});

test("a deprecated option is accepted and not listed, and an argument may be named like a keyword", () => {
  const field = z.union([z.string(), z.null().meta({ deprecated: true })]);
  expect(listed(field)).toEqual({ type: "string" });
  expect(parseArguments(toolOf(z.object({ field })), { field: null })).toEqual({ field: null });
  expect(Object.keys(listed(z.object({ $ref: z.int(), pattern: z.int() })).properties)).toEqual([
    "$ref",
    "pattern",
  ]);
});

test("a schema that names its dialect is listed as it is", () => {
  const $schema = "https://json-schema.org/draft/2020-12/schema";
  expect(toolOf(z.object({ page: z.url() }).meta({ $schema })).listed().inputSchema).toMatchObject({
    $schema,
    properties: { page: { format: "uri" } },
    additionalProperties: false,
  });
});

test("schemas that all refer to each other are listed at a bounded size", () => {
  const kinds = Array.from({ length: 12 }, (_, index) =>
    z
      .lazy(() => z.object(Object.fromEntries(kinds.map((kind, at) => [`k${at}`, kind]))))
      .meta({ id: `Kind${index}` }),
  );
  expect(JSON.stringify(listed(kinds[0])).length).toBeLessThan(100_000);
});

test.each([
  [z.number().min(0).max(1e9), { type: "number", minimum: 0 }],
  [z.int().min(1).max(99).default(20), { type: "integer", minimum: 1, maximum: 99, default: 20 }],
  [
    z.array(z.string().min(1).max(64)).max(5).default([]),
    { type: "array", maxItems: 5, items: { type: "string" } },
  ],
  [z.array(z.enum(["a", "b"])).max(2), { type: "array", items: { type: "string", enum: ["a", "b"] } }],
  [
    z.array(z.enum(["a", "b"])).max(1),
    { type: "array", maxItems: 1, items: { type: "string", enum: ["a", "b"] } },
  ],
])("a brief schema keeps only what steers a model (%#)", (field, expected) => {
  const { inputSchema } = toolOf(z.object({ field }));
  const { required: _, ...brief } = portableSchema(inputSchema, { brief: true });
  expect(brief).toEqual({ type: "object", properties: { field: expected } });
});
