import { expect, test } from "vitest";
import { variantTitle } from "../catalog/draft.ts";
import { readCatalog } from "./read-for-tests.ts";

async function read(text, options) {
  const result = await readCatalog(text, options);
  const lines = result.products.flatMap(({ title, variants }) =>
    variants.map((one) => [title, variantTitle(one), one.price, one.stock ?? "any"].join("|")),
  );
  return { ...result, lines };
}

test("the report says what each column was read as, and harmless ones raise no question", async () => {
  const { columns, questions } = await read(
    "Name,Cost price,Price,Min qty,Discount,Photo 1,Photo 2,Weight,Sale\nPin,1,2,5,0%,https://example.com/1.png,,3 g,",
  );
  expect(columns.map(({ role }) => role ?? "-").join(" ")).toBe("name - price - - image image - -");
  expect(columns[7]).toEqual({ number: 8, header: "Weight", example: "3 g" });
  expect(questions).toEqual([]);
});

test.each([
  ["Name,Price,Discount\nPin,2,\nPen,3,10%", /"Discount" was not read, and may change prices/],
  ["Name,Price,Member price\nPin,2,1", /"Member price".*prices/],
  ["Name,Price,Total stock\nPin,2,0", /"Total stock".*stock/],
  ["Name,Price,Is enabled\nPin,2,no", /"Is enabled".*what is on sale/],
  ["Name,Price,Parent SKU\nPin,2,P", /"Parent SKU".*variants/],
  ["Name,Scent,Price\nSoap,Rose,2\nSoap,Pine,3", /Rows 2 and 3 are both named "Soap"/],
  ["Name,SKU,Price\nSoap,S1,2\n,S2,3", /Row 3 has a SKU and a price but no name/],
  ["Name,Price,Status\nPin,2,pending", /"pending" under "Status"/],
  ["Name,Price,Availability\nPin,2,next spring", /"next spring" under "Availability"/],
])("asks about %j, once", async (text, question) => {
  expect((await read(text)).questions).toEqual([expect.stringMatching(question)]);
  const { questions, answers } = await read(text, { accept: true });
  expect(questions).toEqual([]);
  expect((await read(text, { remembered: [answers] })).questions).toEqual([]);
});

test("the owner's roles hold for the same sheet in another order, and a new column is asked about", async () => {
  const columns = { Ware: "name", "#2": "option", ticket: "price", Rebate: "percent-off", Left: "stock" };
  const first = await read("Spring\nWare,Scent,Ticket,Rebate,Left\nSoap,Rose,2.00,25%,4\n,Pine,3.00,,0", {
    columns,
  });
  expect(first).toMatchObject({ lines: ["Soap|Rose|150|4", "Soap|Pine|300|0"], questions: [] });
  const next = await read("Left,Ticket,Ware,Rebate,Scent,Online\n1,2.50,Soap,,Rose,no", {
    remembered: [first.answers],
  });
  expect(next).toMatchObject({
    lines: ["Soap|Rose|250|1"],
    questions: [expect.stringContaining('"Online"')],
  });
  expect((await read("Name,Price,Left\nPin,2,0", { remembered: [first.answers] })).lines).toEqual([
    "Pin||200|any",
  ]);
  await expect(read("Name,Price\nPin,2", { columns })).rejects.toThrow('no column "Ware"');
  await expect(read("Handle,Title,Price\np,Pin,2", { columns })).rejects.toThrow("from Shopify");
});

test("a sheet whose headers are unknown lists them, and cannot be waved through", async () => {
  expect(await read("Our list\nWare,Ticket\nSoap,2.00", { accept: true })).toMatchObject({
    products: [],
    columns: [{ header: "Ware", example: "Soap" }, { header: "Ticket" }],
    questions: { length: 2 },
  });
  await expect(read("Soap,2.00\nPin,3.00")).rejects.toThrow("no header");
});

test.each([
  ["a name under another header", "Item,Model name,Retail Price\n1,Hinge,4.50", ["Hinge||450|any"]],
  ["a name under none", "PRICE LIST,,\n,Volume,PRICE inc. VAT\nBalm,10ml,4.00", ["Balm||400|any"]],
  [
    "Russian headers",
    "Код_товара,Название_позиции,Описание,Цена,Наличие\n1,Чашка,Белая,9,+\n2,Миска,Синяя,8,-",
    ["Чашка||900|any", "Миска||800|0"],
  ],
  ["an order form", "Name,Price,Qty,Total\nWick,3,2,6", ["Wick||300|any"]],
  ["a column of what is hidden", "Name,Price,Archived\nWick,3,Y\nWax,4,N", ["Wax||400|any"]],
])("reads %s", async (_what, text, lines) => {
  expect(await read(text)).toMatchObject({ lines, questions: [] });
});

test("a currency in a header with a unit is not taken for dollars", async () => {
  const text = "Name,Price (Rs/Kg)\nTea,900";
  await expect(read(text)).rejects.toThrow("INR or PKR");
  expect((await read(text, { currency: "LKR" })).notes).toEqual([expect.stringContaining("one Kg")]);
});

test.each([
  ["9,50", "1.200", undefined, 1200, true],
  ["9.50", "1,200", undefined, 1200, true],
  ["9.50", "5.000", undefined, 5, true],
  ["9", "1.200", undefined, 1200, true],
  ["9", "1.200", ".", 1, false],
  ["9", "1.200", ",", 1200, false],
  ["9", "1.200.000", undefined, 1_200_000, false],
  ["9", "1 200 pcs", undefined, 1200, false],
  ["9,50", "1.200,00", undefined, 1200, false],
  ["9", "2,5", undefined, 2, false],
])(
  "beside a price of %s, the count %s with the mark %s is %i",
  async (price, count, decimal, stock, said) => {
    const { products, notes } = await read(`Name;Price;Stock\nPin;${price};${count}`, {
      decimal,
      currency: "EUR",
    });
    expect([products[0].variants[0].stock, notes.length > 0]).toEqual([stock, said]);
  },
);
