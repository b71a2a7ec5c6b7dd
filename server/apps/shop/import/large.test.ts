import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { fromBase64, withFile } from "./bytes.ts";
import { readExport } from "./read.ts";
import { readCatalog } from "./read-for-tests.ts";
import { PIECE_BYTES } from "./table.ts";

// Files that are larger than the pieces in which they are read and held.

const COUNT = 1500;
const ABOUT = "Soft and warm. ".repeat(30).trim();
const each = (row) => Array.from({ length: COUNT }, (_, index) => row(index));

test.each([
  [
    "Shopify",
    "Handle,Title,Body (HTML),Option1 Name,Option1 Value,Variant Price",
    (n) => `h${n},Cap ${n},${ABOUT},Size,S,${n + 1}`,
    (n) => `h${n},,,,L,${n + 2}`,
  ],
  [
    "Plain sheet",
    "Name,Description,Size,Price",
    (n) => `Cap ${n},${ABOUT},S,${n + 1}`,
    (n) => `Cap ${n},,L,${n + 2}`,
  ],
  [
    "Google Merchant",
    "id,item_group_id,title,description,size,price",
    (n) => `s${n},g${n},Cap ${n},${ABOUT},S,${n + 1} USD`,
    (n) => `l${n},g${n},Cap ${n},,L,${n + 2} USD`,
  ],
  [
    "Shop export",
    "Product ID,Variant ID,Stock when exported,Name,Description,Option 1 name,Option 1 value,Price",
    (n) => `p${n},,,Cap ${n},,Size,S,${n + 1}`,
    (n) => `p${n},,,Cap ${n},${ABOUT},Size,L,${n + 2}`,
  ],
  [
    "WooCommerce",
    "Type,SKU,Name,Description,Parent,Regular price,Attribute 1 name,Attribute 1 value(s)",
    (n) => `variation,s${n},,,c${n},${n + 1},Size,S\nvariable,c${n},Cap ${n},${ABOUT},,,Size,"S, L"`,
    (n) => `variation,l${n},,,c${n},${n + 2},Size,L`,
  ],
  [
    "Magento",
    "sku,product_type,attribute_set_code,product_online,name,description,price,configurable_variations",
    (n) =>
      `s${n},simple,Default,1,S,,${n + 1},\nc${n},configurable,Default,1,Cap ${n},${ABOUT},,"sku=s${n},size=S|sku=l${n},size=L"`,
    (n) => `l${n},simple,Default,1,L,,${n + 2},`,
  ],
])("%s: a product's rows come together from both ends of a file", async (format, header, first, last) => {
  const read = await readCatalog([header, ...each(first), ...each(last).reverse()].join("\n"));
  expect([read.format, read.skipped]).toEqual([expect.stringContaining(format), []]);
  expect(
    read.products.map(({ title, description, variants }) => [
      title,
      description,
      ...variants.map(({ values, price }) => `${values} ${price / 100}`),
    ]),
  ).toEqual(each((n) => [`Cap ${n}`, ABOUT, `S ${n + 1}`, `L ${n + 2}`]));
});

test.each([0, 1, 2, 3, 4])("a character that ends %i bytes into the next piece stays whole", async (over) => {
  const start = "Description,Name,Price\n";
  const text = `${start}${"a".repeat(PIECE_BYTES - start.length - 5 + over)},🧢,5\n`;
  const wide = `\ufeff${start}${"a".repeat(PIECE_BYTES / 2 - start.length - 5 + over)},🧢,5\n`;
  for (const file of [text, `\ufeff${text}`, Buffer.from(wide, "utf16le")]) {
    const { products, notes } = await readCatalog(file, { currency: "USD" });
    expect([products[0].title, notes]).toEqual(["🧢", []]);
  }
});

test("an older encoding is noticed where its first accent is far down the file", async () => {
  const rows = ["Name,Description,Price", ...each((n) => `Cap ${n},${ABOUT},5`), "Crème brûlée,,5"];
  const { products } = await readCatalog(Buffer.from(rows.join("\n"), "latin1"));
  expect([products.length, products.at(-1).title]).toEqual([COUNT + 1, "Crème brûlée"]);
});

test("any piece of an upload is that piece of its file, however the base64 is written", () => {
  const spellings = fc.constantFrom(
    (text) => text,
    (text) => text.replace(/=+$/, ""),
    (text) => text.replace(/.{5}/g, "$&\r\n"),
  );
  const property = fc.property(
    fc.uint8Array(),
    spellings,
    fc.nat(12),
    fc.nat(12),
    (given, spell, start, size) => {
      const file = Buffer.from(given);
      const upload = fromBase64(spell(file.toString("base64")));
      expect([upload.length, upload.subarray(start, start + size)]).toEqual([
        file.length,
        file.subarray(start, start + size),
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test("a file that is still being written is refused", async () => {
  const folder = mkdtempSync(join(tmpdir(), "inlay-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const path = join(folder, "products.csv");
  writeFileSync(path, "Name,Price\nCap,1");
  const onProgress = () => appendFileSync(path, "2\n");
  await expect(withFile(path, (bytes) => readExport(bytes, { onProgress }))).rejects.toThrow(
    "changed while it was read",
  );
});
