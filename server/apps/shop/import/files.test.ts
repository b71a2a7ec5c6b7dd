import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { ToolError } from "inlay-mcp";
import { expect, test } from "vitest";
import { readCatalog as read } from "./read-for-tests.ts";

const lines = ({ products }) => products.map(({ title, variants }) => `${title}|${variants[0].price}`);
const latin1 = (text) => Buffer.from(text, "latin1");
const zip = (files) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)]))),
  );
const SHEET = "name,price\nCafé “crème”,5 €\n";

test.each([
  ["UTF-8 with a mark", `\ufeff${SHEET}`],
  ["UTF-16", Buffer.from(`\ufeff${SHEET}`, "utf16le")],
  ["big-endian UTF-16 with no mark", Buffer.from(SHEET, "utf16le").swap16()],
  ["windows-1252", latin1("name,price\nCaf\xe9 \x93cr\xe8me\x94,5 \x80\n")],
  ["UTF-8 with a stray byte", Buffer.concat([latin1("name,price\nCaf\xe9"), Buffer.from(" “crème”,5 €")])],
  ["separate accents", SHEET.normalize("NFD")],
  ["gzip", gzipSync(SHEET)],
  ["zip", zip({ "__MACOSX/._a.csv": "x", "export/a.csv": SHEET })],
])("reads %s", async (_kind, bytes) => {
  expect(lines(await read(bytes))).toEqual(["Café “crème”|500"]);
});

test.each([
  ["windows-1251", "caf0f3e6eae020f1e8edffff", "Кружка синяя"],
  ["windows-1250", "af f3 b3 74 61 20 9c 77 69 65 63 61", "Żółta świeca"],
  ["shift_jis", "837d834f834a83628376", "マグカップ"],
])("works out %s and says so", async (encoding, hex, title) => {
  const result = await read(
    Buffer.concat([latin1("name,price\n"), Buffer.from(hex.replaceAll(" ", ""), "hex"), latin1(",5")]),
  );
  expect(lines(result)).toEqual([`${title}|500`]);
  expect(result.notes[0]).toContain(encoding);
});

test("asks for an encoding that it cannot tell", async () => {
  const bytes = latin1("name,price\n\xb0\xed\xb5\xde,5");
  await expect(read(bytes)).rejects.toThrow("--encoding");
  expect(lines(await read(bytes, { encoding: "gbk" }))).toEqual(["绊缔|500"]);
});

const sheet = (rows) => `<worksheet><sheetData>${rows}</sheetData></worksheet>`;
const workbook = (rows, strings = "<si><r><t>Ca</t></r><r><t>p</t></r><rPh><t>x</t></rPh></si>") =>
  zip({
    "xl/workbook.xml":
      '<workbook><sheets><sheet name="Old" state="hidden" r:id="a"/><sheet name="Cover" r:id="b"/><sheet name="List" r:id="c"/></sheets></workbook>',
    "xl/_rels/workbook.xml.rels": `<Relationships>${[..."abc"].map((id) => `<Relationship Id="${id}" Target="worksheets/${id}.xml"/>`).join("")}</Relationships>`,
    "xl/styles.xml":
      '<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.00\\ [$€-407]"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/><xf numFmtId="164"/></cellXfs></styleSheet>',
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
    "xl/worksheets/a.xml": sheet(`${HEADER}<row><c t="str"><v>Old</v></c><c/><c><v>1</v></c></row>`),
    "xl/worksheets/b.xml": sheet(""),
    "xl/worksheets/c.xml": sheet(HEADER + rows),
  });
const HEADER =
  '<row r="2"><c r="A2" t="inlineStr"><is><t>Name</t></is></c><c r="C2" t="inlineStr"><is><t>Price</t></is></c></row>';
const priced = (cell) => `<row><c t="s"><v>0</v></c><c/>${cell}</row>`;

test("reads a workbook's first visible sheet of products, and no date as a price", async () => {
  const cells = [
    "<c><v>19.989999999999998</v></c>",
    '<c s="2"><f>B1*2</f><v>1234</v></c>',
    '<c s="1"><v>45789</v></c>',
    '<c t="e"><v>#N/A</v></c>',
    "<c><v>1.234</v></c>",
  ];
  const result = await read(workbook(cells.map(priced).join("")));
  expect(lines(result)).toEqual(["Cap|1999", "Cap|123400"]);
  expect(result.currency).toBe("EUR");
  expect(result.skipped).toEqual([
    { row: 5, reason: expect.stringContaining("2025-05-12") },
    { row: 6, reason: expect.stringContaining("#N/A") },
    { row: 7, reason: expect.stringContaining('"1.234" has more decimals') },
  ]);
});

const ITEM = "<item><id>1</id><title>A</title><price>1 USD</price></item>";

test.each([
  ["nothing", () => " \n", "is empty"],
  ["other columns", () => "a,b\nx,y", "Its columns start: a, b"],
  ["an old workbook", () => latin1("\xd0\xcf\x11\xe0abc"), "old or password-protected"],
  ["a web page", () => "<!doctype html><html><body>Sign in</body></html>", "not a Google Merchant feed"],
  ["an open quotation", () => 'name,price\nA,1\n"B,2\nC,3', "Row 3 has a quotation mark"],
  ["a feed that was cut short", () => `<rss><channel>${ITEM}<item><price>1`, "cut short"],
  ["a workbook that was cut short", () => workbook("").subarray(0, -200), "damaged"],
  [
    "nested entities",
    () => `<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><rss>${ITEM}</rss>`,
    "declares entities",
  ],
  ["endless nesting", () => "<a>".repeat(10_000), "nested more than"],
  ["an endless row", () => `name,price\n${"a".repeat(2_200_000)}`, "longer than 2 MB"],
  ["a zip bomb", () => zip({ "a.csv": "0".repeat(24_000_000) }), "unpacks to more"],
  ["a gzip bomb", () => gzipSync(Buffer.alloc(40_000_000)), "unpacks to more"],
  [
    "one long text in every cell",
    () =>
      workbook(
        `<row>${'<c t="s"><v>0</v></c>'.repeat(300)}</row>`,
        `<si><t>${"a".repeat(1_000_000)}</t></si>`,
      ),
    "MB of text",
  ],
])("refuses %s, and says why", async (_kind, make, message) => {
  await expect(read(make())).rejects.toThrow(message);
});

test("a damaged file gives products or a message, never a crash", async () => {
  const files = [
    SHEET,
    `<rss>${ITEM}${ITEM}</rss>`,
    "ID,Type,Name,Regular price,Parent\n1,variable,A,,\n2,variation,B,5,id:1",
    gzipSync(SHEET),
    workbook(priced("<c><v>1</v></c>")),
  ];
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...files),
      fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 }),
      async (file, damage) => {
        const bytes = Buffer.from(file);
        for (const [at, byte] of damage) bytes[at % bytes.length] = byte;
        const result = await read(bytes).catch((error) => error);
        if (result instanceof Error) expect(result).toBeInstanceOf(ToolError);
        else expect(JSON.stringify(result.products)).not.toContain("\\u0000");
      },
    ),
    { seed: 11, numRuns: 400 },
  );
});
