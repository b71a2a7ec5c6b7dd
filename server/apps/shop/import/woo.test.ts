import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { variantTitle } from "../catalog/draft.ts";
import { readCatalog as read } from "./read-for-tests.ts";

const lines = ({ products }) =>
  products.flatMap((product) =>
    product.variants.map((one) =>
      [product.title, variantTitle(one), one.price, one.stock ?? "any"].join("|"),
    ),
  );
const csv = (rows) =>
  rows.map((row) => row.map((cell) => `"${String(cell ?? "").replaceAll('"', '""')}"`).join(",")).join("\n");

describe("WooCommerce", () => {
  const HEADER =
    `ID|Type|SKU|GTIN, UPC, EAN, or ISBN|Name|Published|Is featured?|Visibility in catalog|Short description|Description|Date sale price starts|Date sale price ends|Tax status|Tax class|In stock?|Stock|Low stock amount|Backorders allowed?|Sold individually?|Weight (kg)|Length (cm)|Width (cm)|Height (cm)|Allow customer reviews?|Purchase note|Sale price|Regular price|Categories|Tags|Shipping class|Images|Download limit|Download expiry days|Parent|Grouped products|Upsells|Cross-sells|External URL|Button text|Position|Attribute 1 name|Attribute 1 value(s)|Attribute 1 visible|Attribute 1 global|Attribute 2 name|Attribute 2 value(s)|Attribute 2 visible|Attribute 2 global`.split(
      "|",
    );
  const USUAL = {
    Type: "simple",
    Published: 1,
    "Is featured?": 0,
    "Visibility in catalog": "visible",
    "Tax status": "taxable",
    "In stock?": 1,
    "Backorders allowed?": 0,
    "Sold individually?": 0,
    "Weight (kg)": "0,5",
    "Allow customer reviews?": 1,
    Position: 0,
  };
  const attribute = (n, name, value) => ({
    [`Attribute ${n} name`]: name,
    [`Attribute ${n} value(s)`]: value,
    [`Attribute ${n} global`]: 1,
  });
  const variation = (colour, more) => ({
    Type: "variation",
    Name: "Shirt - x",
    Parent: "id:1",
    ...attribute(1, "Colour", colour),
    ...attribute(2, "Size", ""),
    ...more,
  });
  const ROWS = [
    {
      Type: "variable",
      Name: "Shirt",
      Stock: 4,
      Categories: "Tops > Shirts\\, plain",
      ...attribute(1, "Colour", "Red, Blue\\, dark"),
      ...attribute(2, "Size", "S, M"),
    },
    {
      Name: "Salt &amp; pepper",
      SKU: "sp",
      "Regular price": "9,50",
      "Sale price": "7,25",
      Stock: 3,
      Description: "One\\nTwo",
    },
    {
      Name: "Past sale",
      "Regular price": 20,
      "Sale price": 15,
      "Date sale price ends": "2020-01-31 23:59:59",
      "In stock?": 0,
    },
    {
      Name: "Song",
      Type: "simple, downloadable, virtual",
      "Regular price": 2,
      "In stock?": "backorder",
      Stock: 0,
    },
    { Name: "Draft", Published: "'-1", "Regular price": 5 },
    { Name: "Hidden", "Visibility in catalog": "hidden", "Regular price": 5 },
    { Name: "Set", Type: "grouped" },
    variation("Red", { "Regular price": 30, Stock: "parent" }),
    variation("Blue\\, dark", { "Regular price": 31 }),
    variation("Green", { "Regular price": 32, Parent: "gone" }),
  ].map((row, index) => ({ ID: index + 1, ...USUAL, ...row }));
  const EXPECTED = [
    "Shirt|Red|3000|4",
    "Shirt|Blue, dark|3100|4",
    "Salt & pepper||725|3",
    "Past sale||2000|0",
    "Song||200|any",
  ];
  const file = (names, translate = (name) => name) =>
    csv([names.map(translate), ...ROWS.map((row) => names.map((name) => row[name]))]);
  /** A language that the importer has never heard of. */
  const foreign = (name) =>
    name.replace(/[a-z]/gi, (letter) => String.fromCharCode(0x10d0 + (letter.charCodeAt(0) % 32)));

  test("reads sales, stock, parents and options that are left open", async () => {
    const result = await read(file(HEADER));
    expect(lines(result)).toEqual(EXPECTED);
    expect(result.skipped.map(({ row }) => row)).toEqual([6, 7, 8, 11]);
    expect(result.products).toMatchObject([
      {
        categories: ["Tops > Shirts, plain"],
        options: [{ values: ["Red", "Blue, dark"] }, { name: "Size", values: ["S", "M"] }],
        variants: [{ values: ["Red", ""] }, {}],
      },
      { description: "One\nTwo", variants: [{ compareAt: 950 }] },
      {},
      { variants: [{ ships: false }] },
    ]);
  });

  test.each([[[]], [["GTIN"]], [["Low stock"]], [["GTIN", "Low stock"]]])(
    "reads an unknown language as it does English, without %j",
    async (missing) => {
      const names = HEADER.filter((name) => !missing.some((start) => name.startsWith(start)));
      const result = await read(file(names, foreign));
      expect(result.products).toEqual((await read(file(names))).products);
      expect(result.notes.join()).toContain(`"${foreign("Regular price")}"`);
    },
  );

  test("with columns left out of an unknown language, it gives the right prices or refuses", async () => {
    const optional = HEADER.slice(0, 40).filter(
      (name) => !/^(ID|Type|Name|Published|Regular|Sale|Parent|Date|Visib)/.test(name),
    );
    await fc.assert(
      fc.asyncProperty(fc.subarray(optional, { maxLength: 10 }), async (missing) => {
        const names = HEADER.filter((name) => !missing.includes(name));
        const prices = (result) => lines(result).map((line) => line.split("|").slice(0, 3));
        const result = await read(file(names, foreign)).catch((error) => error);
        if (result instanceof Error) expect(result.message).toContain("Export all columns");
        else expect(prices(result)).toEqual(prices(await read(file(names))));
      }),
      { seed: 3, numRuns: 80 },
    );
  });

  test.each([
    [7, ["", "", "parent"], ["7 shared", "7 shared", "7 shared"]],
    [7, ["", 20, "sold out", "no price", ""], ["7 shared", 20, 0, "7 shared"]],
    [1, ["", ""], ["1 shared", "1 shared"]],
    ["", ["", 2], [undefined, 2]],
  ])("shares a parent's stock of %j among the variations %j", async (stock, own, expected) => {
    const rows = own.map((count, index) => [
      ...[index + 2, "variation", "Cap", "id:1", count === "no price" ? "" : 5],
      ...[count === "sold out" ? 0 : 1, / /.test(count) ? "" : count],
    ]);
    const header = ["ID", "Type", "Name", "Parent", "Regular price", "In stock?", "Stock"];
    const { products } = await read(csv([header, [1, "variable", "Cap", "", "", 1, stock], ...rows]));
    const counts = products[0].variants.map((one) => (one.sharesStock ? `${one.stock} shared` : one.stock));
    expect(counts).toEqual(expected);
  });

  test("finds a parent whose numeric SKU a spreadsheet has rewritten", async () => {
    const result = await read(
      'Type,SKU,Name,Published,Regular price,Parent\nvariable,12000,Cap,1.0,,\nvariation,,Cap,1E+00,5,"12,000"',
    );
    expect(lines(result)).toEqual(["Cap||500|any"]);
  });

  test("a few columns are enough when the price's header says what it is", async () => {
    const row = "\n1,simple,Kuppi,1,visible,1,12";
    expect(
      lines(await read(`Tunnus,Tyyppi,Nimi,Julkaistu,Näkyvyys,Varastossa?,Normaali hinta${row}`)),
    ).toEqual(["Kuppi||1200|any"]);
    await expect(read(`Tunnus,Tyyppi,Nimi,Julkaistu,Näkyvyys,Varastossa?,Varasto${row}`)).rejects.toThrow(
      "not clear",
    );
  });
});
