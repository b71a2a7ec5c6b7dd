import type { ObjectSchema } from "./compile-tool.ts";
import { listablePattern } from "./portable-pattern.ts";

// A client hands a tool's schema to a model's API, and one keyword that the API refuses fails the whole conversation.
// What is listed therefore keeps to a small vocabulary. It only ever allows more than the schema that is enforced.

interface Schema {
  $ref?: string;
  type?: string | string[];
  description?: string;
  enum?: unknown[];
  format?: string;
  pattern?: string;
  properties?: Record<string, Given>;
  required?: string[];
  additionalProperties?: Given;
  items?: Given;
  prefixItems?: Given[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  [keyword: string]: unknown;
}

type Given = Schema | boolean;

/** llama.cpp unrolls a length into its grammar, and fails from here on (ggml-org/llama.cpp#25746). */
export const MAX_LISTED_LENGTH = 1999;

/** References are written out, which for schemas that refer to each other has no natural end. */
const MAX_NODES = 1000;

/** A longer limit is a guard against abuse, and tells a model nothing. */
const MAX_BRIEF_LENGTH = 63;
/** So is a maximum from here on. */
const HUGE = 1e9;

const KEPT = /^(title|description|default|examples|x-.+)$/;
const LENGTHS = ["minLength", "maxLength", "minItems", "maxItems"];

/** zod's names for checks that are no more than their pattern. */
const NOT_FORMATS = ["starts_with", "ends_with", "includes", "lowercase", "uppercase"];
const FORMAT_WORDS: Record<string, string | undefined> = { date: "YYYY-MM-DD", uri: "URL" };

/** Such a pattern bars a few characters that no model would write. */
const ONLY_EXCLUDES = /^\^(\[\^[^\]]*\]|\\P\{\w+\})\*\$$/;

/**
 * The schema to list. What it cannot say with a keyword it says in the description.
 * A `brief` one also leaves out what only a validator needs.
 */
export function portableSchema(root: ObjectSchema, { brief = false } = {}): ObjectSchema {
  let nodes = 0;

  function convert(given: Given, within: string[]): Schema {
    if (typeof given === "boolean") return {};
    nodes++;
    const { $ref, allOf, ...own } = given;
    if ($ref) {
      const target = resolve(root, $ref);
      // Gemini refuses references (google-gemini/gemini-cli#13326), so recursion ends in an open value.
      if (within.includes($ref) || nodes > MAX_NODES) return { ...openValue(target), ...annotations(own) };
      return convert({ ...target, ...own }, [...within, $ref]);
    }
    if (allOf) return allOf.map((part) => convert(part, within)).reduce(intersect, convert(own, within));
    const options =
      own.anyOf ?? own.oneOf ?? (Array.isArray(own.type) ? own.type.map((type) => ({ type })) : []);
    if (options.length) {
      const listed = options.filter((option: Schema) => !option.deprecated);
      const converted = (listed.length ? listed : options).map((option) => convert(option, within));
      return { ...union(converted), ...annotations(own) };
    }

    const notes: string[] = [];
    const schema = annotations(own);
    if (own.type) schema.type = own.type;
    Object.assign(schema, values(own, notes), text(own, notes), range(own, notes), lengths(own));
    if (own.type === "array") {
      const items = [...(own.prefixItems ?? []), ...(own.items === false ? [] : [own.items ?? true])];
      schema.items = union(items.map((item) => convert(item, within)));
      if (own.prefixItems) notes.push(`In order: ${own.prefixItems.map(nameOf).join(", ")}`);
    }
    if (own.type === "object")
      Object.assign(
        schema,
        members(own, (member) => convert(member, within)),
      );
    if (brief) for (const key in schema) if (tellsNothing(key, schema)) delete schema[key];
    const { description = "" } = own;
    const said = [description, ...notes.filter((note) => !description.includes(note))].filter(Boolean);
    if (said.length > 1) schema.description = said.map((part) => part.replace(/\.$/, "")).join(". ");
    else if (said.length) schema.description = said[0];
    return schema;
  }

  // The two types describe the same JSON, and an object's schema stays an object's.
  return convert(root as Schema, ["#"]) as ObjectSchema;
}

function resolve(root: object, reference: string): Schema {
  const path = reference.split("/").slice(1);
  const unescaped = path.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
  return unescaped.reduce((parent, key) => Object(parent[key]), Object(root));
}

function openValue({ type }: Schema): Schema {
  return type === "array" ? { type, items: {} } : type === "object" ? { type } : {};
}

const nameOf = (given: Given): string => Object(given).description ?? Object(given).type ?? "any";

function annotations(schema: Schema): Schema {
  return Object.fromEntries(Object.entries(schema).filter(([key]) => KEPT.test(key)));
}

function union(given: Schema[]): Schema {
  const flat = given.flatMap((option) => (option.anyOf && !option.description ? option.anyOf : [option]));
  const options = [...new Map(flat.map((option) => [JSON.stringify(option), option])).values()];
  if (options.some((option) => !Object.keys(option).length)) return {};
  if (options.length < 2) return options[0] ?? {};
  const plainWords = options.every((option) => option.enum && Object.keys(option).length === 2);
  return plainWords ? { type: "string", enum: options.flatMap((option) => option.enum) } : { anyOf: options };
}

/** Of two objects, one with the members of both. Of anything else, the first that says anything. */
function intersect(first: Schema, second: Schema): Schema {
  if (!first.type && !first.anyOf) return { ...second, ...first };
  if (first.type !== "object" || second.type !== "object") return first;
  const { additionalProperties: _, ...open } = first;
  const required = [...new Set([...(first.required ?? []), ...(second.required ?? [])])];
  const properties = { ...first.properties, ...second.properties };
  return { ...open, properties, ...(required.length > 0 && { required }) };
}

/** Gemini takes no `const`, and an `enum` only of strings. */
function values(schema: Schema, notes: string[]): Schema {
  const allowed = "const" in schema ? [schema.const] : schema.enum;
  if (!allowed || schema.type === "null") return {};
  if (allowed.every((value) => typeof value === "string")) return { type: "string", enum: allowed };
  notes.push(
    `${allowed.length > 1 ? "One of" : "Always"} ${allowed.map((value) => JSON.stringify(value)).join(", ")}`,
  );
  if (schema.type) return {};
  return union(allowed.map((value) => ({ type: value === null ? "null" : typeof value })));
}

/** OpenAI refuses some formats (tailcallhq/forgecode#2974), and Gemini all but one. */
function text({ format, pattern }: Schema, notes: string[]): Schema {
  if (format === "date-time") return { format };
  if (format && !NOT_FORMATS.includes(format)) {
    notes.push(FORMAT_WORDS[format] ?? `Format: ${format}`);
    return {};
  }
  if (!pattern || ONLY_EXCLUDES.test(pattern)) return {};
  const listable = listablePattern(pattern);
  if (!listable && pattern.length <= 100) notes.push(`Matches /${pattern}/`);
  return listable ? { pattern: listable } : {};
}

/** Some APIs read `exclusiveMinimum` as the boolean of an older draft (mondaycom/mcp#334). */
function range(schema: Schema, notes: string[]): Schema {
  const bounds: Schema = {};
  for (const [key, exclusive, step, word] of [
    ["minimum", schema.exclusiveMinimum, 1, "Above"],
    ["maximum", schema.exclusiveMaximum, -1, "Below"],
  ] as const) {
    let bound = schema[key];
    if (typeof exclusive === "number") {
      const isWhole = schema.type === "integer" && Number.isInteger(exclusive);
      bound = isWhole ? exclusive + step : exclusive;
      if (!isWhole) notes.push(`${word} ${exclusive}`);
    }
    if (typeof bound === "number" && Math.abs(bound) < Number.MAX_SAFE_INTEGER) bounds[key] = bound;
  }
  if (schema.multipleOf) notes.push(`A multiple of ${schema.multipleOf}`);
  return bounds;
}

function lengths(schema: Schema): Schema {
  const listed = LENGTHS.filter((key) => Number(schema[key]) <= MAX_LISTED_LENGTH);
  return Object.fromEntries(listed.map((key) => [key, schema[key]]));
}

/** Whether a model would write the same without this keyword. */
function tellsNothing(key: string, { [key]: value, items }: Schema): boolean {
  switch (key) {
    case "minLength":
      return value === 1;
    case "maxLength":
      return Number(value) > MAX_BRIEF_LENGTH;
    case "maxItems":
      return value === Object(items).enum?.length;
    case "maximum":
      return Number(value) >= HUGE;
    case "default":
      return Array.isArray(value) && !value.length;
    default:
      return key === "additionalProperties" && value === false;
  }
}

/** `propertyNames` is refused (zendev-sh/goai#108), so a record with known keys is listed as an object. */
function members(schema: Schema, convert: (member: Given) => Schema): Schema {
  const { properties, required = [], additionalProperties: others = true, patternProperties } = schema;
  const keys: string[] | undefined = properties ? undefined : Object(schema.propertyNames).enum?.map(String);
  const named = keys?.map((key): [string, Given] => [key, others]) ?? Object.entries(properties ?? {});
  const listed: Schema = {};
  if (properties || keys)
    listed.properties = Object.fromEntries(named.map(([key, inner]) => [key, convert(inner)]));
  const needed = required.filter((key) => named.some(([name]) => name === key));
  if (needed.length) listed.required = needed;
  if (patternProperties) return listed;
  if (others === false || keys) return { ...listed, additionalProperties: false };
  const rest = convert(others);
  return Object.keys(rest).length ? { ...listed, additionalProperties: rest } : listed;
}
