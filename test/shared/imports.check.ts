import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { testApp } from "inlay-mcp/testing";
import { afterAll, expect, test } from "vitest";
import { exportNotes } from "../../server/apps/notes/import/export.ts";
import { findFiles } from "../../server/apps/notes/import/folder.ts";
import { importFiles } from "../../server/apps/notes/import/merge.ts";
import notes from "../../server/apps/notes/index.ts";
import { readCatalog } from "../../server/apps/shop/import/read-for-tests.ts";

const folder = join(process.env.INLAY_SHARED, "imports");
const answers = readFileSync(join(folder, "README.md"), "utf8");
const read = (name) => readCatalog(readFileSync(join(folder, name)));

/** The files whose answers start with products / variants / in stock / the sum of prices. */
const counted = [...answers.matchAll(/^\| (\S+\.csv) \| (\d+\/\d+\/\d+\/\d+)/gm)].map(([, name, counts]) => [
  name,
  counts,
]);

test("every product file has a check", () => {
  const checked = [...counted.map(([name]) => name), "rupees.csv", "stock-thousands.csv"];
  expect(checked.sort()).toEqual(
    readdirSync(folder)
      .filter((name) => name.endsWith(".csv"))
      .sort(),
  );
});

test.each(counted)("%s gives %s, and asks nothing", async (name, counts) => {
  const { products, questions = [] } = await read(name);
  const variants = products.flatMap((product) => product.variants);
  const sum = variants.reduce((total, { price }) => total + price, 0);
  expect(
    [products.length, variants.length, variants.filter(({ stock }) => stock !== 0).length, sum].join("/"),
  ).toBe(counts);
  expect(questions).toEqual([]);
});

const pictured = { images: expect.arrayContaining([expect.any(String)]) };
const stocks = (...counts) => ({ variants: counts.map((stock) => ({ stock })) });
const unlimited = { variants: [expect.not.objectContaining({ stock: expect.anything() })] };

test.each([
  ["squarespace.csv", { products: [pictured, { ...pictured, ...stocks(5, 0) }] }],
  ["square.csv", { products: [stocks(5, 0)] }],
  ["etsy.csv", { products: [{ ...pictured, options: { length: 2 } }, pictured] }],
  ["wix-new.csv", { products: [{ ...pictured, ...stocks(5, 0) }, {}] }],
  ["bigcommerce.csv", { products: [{ ...pictured, ...stocks(5, 0), categories: [] }, {}] }],
  ["magento-configurable.csv", { products: [stocks(5, 0)] }],
  ["magento-simple.csv", { format: "Magento", products: [stocks(3), stocks(0)] }],
  ["ebay.csv", { products: [stocks(3), stocks(5, 0)] }],
  ["prestashop.csv", { products: [stocks(7), stocks(3)] }],
  ["prom-ua.csv", { currency: "UAH", products: [{ ...pictured, title: "Кружка жестяная" }, pictured] }],
  ["stock-thousands.csv", { products: [{ variants: [{ price: 124999, stock: 1200 }] }, {}] }],
  ["order-form.csv", { products: [unlimited, unlimited] }],
])("%s has the details of its answer", async (name, details) => {
  expect(await read(name)).toMatchObject(details);
});

test("rupees.csv asks which rupee", () => expect(read("rupees.csv")).rejects.toThrow("INR or PKR"));

const server = await testApp(notes);
afterAll(server.close);
const load = async (user, name) =>
  importFiles(user.context, await findFiles([join(folder, "notes", name)]), {
    publish: true,
    onProgress() {},
  });
const first = async (user, query) => (await user.call("search", { query })).data.results[0]?.title;

test("the notes have their titles, tags and texts, and the draft is private", async () => {
  for (const name of ["hugo", "obsidian", "keep", "notion", "evernote.enex"])
    expect((await load(server, name)).skipped).toEqual([]);
  const listed = (await server.call("list_notes", {})).data.notes;
  expect(
    listed
      .map(({ title, tags, published }) => [title, ...tags, ...(published ? [] : ["PRIVATE"])].join(" #"))
      .sort(),
  ).toEqual([
    "Jobs",
    "Meeting template",
    "Packing #trips",
    "Packing #trips",
    "Returns",
    "Shipping times",
    "Summary",
    "The Salt Lantern #books",
    "Unannounced spring prices #pricing #PRIVATE",
    "Wool order #restock",
  ]);
  expect([await first(server, "Northfold Mill"), await first(server, "Landlord call")]).toEqual([
    "Wool order",
    "Summary",
  ]);
  const out = mkdtempSync(join(tmpdir(), "inlay-export-"));
  await exportNotes(server.context, out);
  expect(readFileSync(join(out, "Meeting template.md"), "utf8")).toContain("created: {{date}}\n");
  expect(readFileSync(join(out, "Jobs.md"), "utf8")).toContain("- [x] Paint the door\n- [ ] Fix the sign");
  rmSync(out, { recursive: true });
});

test("the page about plugins comes first", async () => {
  const own = await testApp(notes);
  await load(own, "ranking");
  expect(await first(own, "How do I write a plugin?")).toBe("Plugins");
  await own.close();
});
