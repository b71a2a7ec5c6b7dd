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
const reasons = ({ skipped }) => skipped.map(({ row, reason }) => `${row} ${reason}`);

describe("Shopify", () => {
  const BODY = `
cap,Cap,<p>Warm &amp; dry</p><script>x()</script><p>Wool</p>,true,active,Size,S,shopify,2,deny,10.00,12.00,true,http://cdn.example.com/1.png
cap,,,,,,M,shopify,-1,deny,11.00,,true,http://127.0.0.1/2.png
pdf,Guide,,WAHR,active,Title,Default Title,,0,deny,3,,false,
cap,,,,,,L,shopify,0,continue,12.00,,true,
cap,,,,,,,,,,,,,https://cdn.example.com/3.png
old,Old,,true,draft,Size,S,,,,5,,,
off,Off,,false,active,Size,S,,,,5,,,
gift,Gift,,true,active,Title,Default Title,,,,0.00,,,`;

  test.each([
    "Handle,Title,Body (HTML),Published,Status,Option1 Name,Option1 Value,Variant Inventory Tracker,Variant Inventory Qty,Variant Inventory Policy,Variant Price,Variant Compare At Price,Variant Requires Shipping,Image Src",
    "URL handle,Title,Description,Published on online store,Status,Option1 name,Option1 value,Inventory tracker,Inventory quantity,Continue selling when out of stock,Price,Compare-at price,Requires shipping,Product image URL",
  ])("groups rows by handle under the header %#", async (header) => {
    const result = await read(header + BODY);
    expect(lines(result)).toEqual(["Cap|S|1000|2", "Cap|M|1100|0", "Cap|L|1200|any", "Guide||300|any"]);
    expect(result.skipped.map(({ row }) => row)).toEqual([7, 8, 9]);
    expect(result.products).toMatchObject([
      {
        description: "Warm & dry\nWool",
        images: ["https://cdn.example.com/1.png", "https://cdn.example.com/3.png"],
        variants: [{ compareAt: 1200 }, {}, {}],
      },
      { options: [], variants: [{ ships: false }] },
    ]);
  });

  test("an export with no quantities is not sold out, and says why", async () => {
    const result = await read("Handle,Title,Variant Inventory Tracker,Variant Price\ncap,Cap,shopify,5");
    expect(lines(result)).toEqual(["Cap||500|any"]);
    expect(result.notes[0]).toContain("no quantity column");
  });
});

describe("Google Merchant", () => {
  const ITEMS = [
    {
      id: "a",
      item_group_id: "g",
      title: "Boot - Red, 40",
      color: "Red",
      size: "40",
      price: "50.00 EUR",
      sale_price: "45.00 EUR",
      availability: "in_stock",
    },
    {
      id: "b",
      item_group_id: "g",
      title: "Boot - Red, 41",
      color: "Red",
      size: "41",
      price: "50.00 EUR",
      availability: "out of stock",
    },
    {
      id: "c",
      title: 'Lace 12" & tip',
      price: "2,50 EUR",
      sale_price: "1.00 EUR",
      sale_price_effective_date: "2020-01-01T00:00+0100/2020-02-01T00:00+0100",
      availability: "preorder",
    },
    { id: "d", title: "Wax", price: "4.00 GBP" },
    { id: "e", item_group_id: "h", title: "Polish 50 ml", price: "3 EUR" },
    { id: "f", item_group_id: "h", title: "Polish 100 ml", price: "5 EUR" },
  ];
  const names = [...new Set(ITEMS.flatMap(Object.keys))];
  const xml = (tag, prefix) =>
    ITEMS.map(
      (item) =>
        `<${tag}><g:shipping><g:price>9.00 EUR</g:price></g:shipping>${Object.entries(item)
          .map(([name, value]) => `<${prefix}${name}>${value}</${prefix}${name}>`)
          .join("")}</${tag}>`,
    ).join("");

  test.each([
    [
      "TSV",
      [
        names.map((name) => name.replaceAll("_", " ")),
        ...ITEMS.map((item) => names.map((name) => item[name])),
      ]
        .map((row) => row.join("\t"))
        .join("\n"),
    ],
    ["RSS", `\n<?xml version="1.0"?><rss><channel><title>Shop</title>${xml("item", "g:")}</channel></rss>`],
    ["Atom", `<feed>${xml("entry", "ns0:").replace("Wax", "<![CDATA[Wax]]>")}</feed>`],
  ])("reads %s in the feed's own currency", async (_kind, text) => {
    const result = await read(text);
    expect(result).toMatchObject({
      format: "Google Merchant",
      currency: "EUR",
      skipped: [{ reason: expect.stringContaining("not in EUR") }],
    });
    expect(lines(result)).toEqual([
      "Boot - Red|Red / 40|4500|any",
      "Boot - Red|Red / 41|5000|0",
      'Lace 12" & tip||250|any',
      "Polish|50 ml|300|any",
      "Polish|100 ml|500|any",
    ]);
  });
});

describe("a plain sheet", () => {
  test("joins rows of one name that have options, and skips what is not a product", async () => {
    const result = await read(
      "Price list\n\nItem,Size,Cost price,Price (€),Qty\nCap,S,1,5,2\nCap,M,1,6,sold out\nPin,,1,1.50,\nPin,,1,2,\n,,1,3,\nPen,,1,,\nTotal,,6,17.50,2",
    );
    expect(result.currency).toBe("EUR");
    expect(lines(result)).toEqual(["Cap|S|500|2", "Cap|M|600|0", "Pin||150|any", "Pin||200|any"]);
    expect(reasons(result)).toEqual([
      "8 It has no name.",
      "9 It has no price.",
      "10 It is a total, not a product.",
    ]);
  });

  test("refuses by row a price that is ambiguous, or that an unquoted comma has split", async () => {
    const result = await read('name,price,note\nA,"1,234",\nB,12,50,\nC,1.50,');
    expect(lines(result)).toEqual(["C||150|any"]);
    expect(reasons(result)).toEqual([
      expect.stringMatching(/^2 .*ambiguous/),
      expect.stringMatching(/^3 It has 4 cells/),
    ]);
  });

  test("never guesses which column, unit or currency is meant", async () => {
    const two = "name,price_usd,price_eur\nA,1,2";
    expect(await read(two)).toMatchObject({
      products: [],
      questions: [expect.stringContaining("More than one column")],
    });
    expect(lines(await read(two, { currency: "eur" }))).toEqual(["A||200|any"]);
    for (const header of ["price_cents", "Price (cents)"])
      expect(await read(`name,${header}\nA,1999`)).toMatchObject({
        products: [],
        questions: ["No column was found to be the price."],
      });
    await expect(read("name,price\nA,¥500")).rejects.toThrow("JPY or CNY");
    await expect(read("name,price\nA,5", { currency: "dollars" })).rejects.toThrow("not a currency");
    expect((await read("name,price\nA,$5", { presentCurrency: "CAD" })).currency).toBe("CAD");
  });

  test("the header's case, spacing, order, separator and surroundings change nothing", async () => {
    const columns = [
      ["Product name", 'Cap, "red"', "Pin"],
      ["Unit price", "1234.50", "2"],
      ["Stock", "3", "0"],
      ["Notes", "a;b", ""],
    ];
    const spelling = fc.constantFrom(
      (s) => s.toUpperCase(),
      (s) => ` ${s} `,
      (s) => s.replace(" ", "_"),
      (s) => s.replace(" ", "\u00a0"),
      (s) => `${s}:`,
    );
    const junk = fc.array(fc.constantFrom("", "sep=;", "# Exported, 2020", "Price list", ",,,", "```csv"), {
      maxLength: 4,
    });
    await fc.assert(
      fc.asyncProperty(
        fc.shuffledSubarray(columns, { minLength: 4 }),
        spelling,
        junk,
        fc.constantFrom(",", ";", "\t", "|", ", "),
        fc.constantFrom("\n", "\r\n", "\r"),
        async (order, spell, above, separator, end) => {
          const quote = (cell) => (/[",;]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
          const rows = [0, 1, 2].map((at) =>
            order.map((column) => quote(at ? column[at] : spell(column[at]))).join(separator),
          );
          expect(lines(await read([...above, ...rows].join(end)))).toEqual([
            'Cap, "red"||123450|3',
            "Pin||200|0",
          ]);
        },
      ),
      { seed: 5, numRuns: 150 },
    );
  });
});
