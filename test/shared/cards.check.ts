import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { card } from "inlay-mcp";
import { expect, test } from "vitest";
import * as z from "zod";
import { BUILT_IN_APPS } from "../../server/apps/index.ts";
import { checkCard } from "../../server/kit/cards/check.ts";
import { controlSchemas } from "../../server/kit/cards/control-schemas.ts";
import { displaySchemas } from "../../server/kit/cards/display-schemas.ts";
import { ICONS } from "../../server/kit/cards/icons.ts";
import { nodesOf } from "../../server/kit/cards/tree.ts";
import { valueSchemas } from "../../server/kit/cards/values.ts";
import { buildCatalog } from "../../server/runtime/catalog.ts";
import { cardOf } from "../../server/runtime/result.ts";
import { loadBuiltIn } from "../../server/startup/load-apps.ts";

const { $defs } = JSON.parse(
  readFileSync(join(process.env.INLAY_SHARED, "schemas/chatkit.schema.json"), "utf8"),
);
const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema({ $defs }, "chatkit");
const faults = (value, name = "StrictWidgetRoot") =>
  ajv.validate(`chatkit#/$defs/${name}`, value) ? [] : ajv.errors;

const TYPES = [
  ...$defs.StrictWidgetRoot.properties.type.enum,
  ...$defs.StrictWidgetComponent.properties.type.enum,
  "Table.Row",
  "Table.Cell",
].sort();
const typesIn = (cards) => [...new Set(cards.flatMap(nodesOf).map(({ type }) => type))].sort();
const values = valueSchemas();
const components = [...displaySchemas(values), ...controlSchemas(values)];

const catalog = buildCatalog(await Promise.all(Object.keys(BUILT_IN_APPS).map(loadBuiltIn)));
const cardsOf = async (id) =>
  [...(await catalog.widgets.get(id).scenarios()).values()].flatMap(({ result }) => cardOf(result) ?? []);

test("the built-in cards are valid, and the gallery's use every component", async () => {
  const gallery = await cardsOf("gallery-card");
  expect([...(await cardsOf("tasks-card")), ...gallery].flatMap((each) => faults(each))).toEqual([]);
  expect(typesIn(gallery)).toEqual(TYPES);
  expect(faults(card([card.text("a", { colour: "red" })]))).not.toEqual([]);
});

test("every helper makes a valid component from the least that it needs", () => {
  const options = [{ label: "a", value: "a" }];
  const all = checkCard(
    card.basic([
      card([]),
      card.list([card.listItem([])]),
      [card.box, card.row, card.col, card.form].map((make) => make([])),
      [card.title, card.text, card.caption, card.markdown, card.badge].map((make) => make("a")),
      [card.input, card.textarea, card.checkbox, card.datePicker].map((make) => make("a")),
      [card.select, card.radioGroup].map((make) => make("a", options)),
      [
        card.spacer(),
        card.divider(),
        card.transition(card.icon("check")),
        card.image("a", "a"),
        card.label("a", "a"),
      ],
      card.table([card.tableRow(["a", card.tableCell([])])]),
      card.button("a", card.action("a")),
      card.chart({ data: [], series: [], xAxis: "a" }),
    ]),
  );
  expect(faults(all)).toEqual([]);
  expect(typesIn([all])).toEqual(TYPES);
});

test("every icon is drawn", () => {
  expect(Object.keys(ICONS).sort()).toEqual(
    $defs.IconName.anyOf.flatMap((option) => option.enum ?? []).sort(),
  );
});

/** Every property path of a schema, with every value that an enum there allows. */
function vocabulary(schema, path = "") {
  if (schema.$ref) return vocabulary($defs[schema.$ref.split("/").pop()], path);
  const properties = Object.entries(schema.properties ?? {}).filter(([name]) => name !== "children");
  const named = schema.propertyNames?.enum?.map((name) => [name, schema.additionalProperties]) ?? [];
  const branches = [schema.anyOf, schema.oneOf, schema.items, schema.allOf?.map(({ then }) => then)]
    .flat()
    .filter(Boolean);
  return [
    ...(schema.enum ?? ("const" in schema ? [schema.const] : [])).map((value) => `${path}=${value}`),
    ...[...properties, ...named].flatMap(([name, inner]) => [
      `${path}.${name}`,
      ...vocabulary(inner, `${path}.${name}`),
    ]),
    ...branches.flatMap((inner) => vocabulary(inner, path)),
  ];
}

test.each(TYPES)("%s takes the props and values that ChatKit's does, and no others", (type) => {
  const theirs = $defs[type === "Basic" ? "BasicRoot" : type.replace(".", "")];
  const ours = z.toJSONSchema(components.find((each) => each.type === type).schema);
  expect(new Set(vocabulary(ours))).toEqual(new Set(vocabulary(theirs)));
  expect(ours.required.sort()).toEqual(theirs.required.filter((name) => name !== "children").sort());
});
