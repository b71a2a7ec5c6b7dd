import { randomBytes } from "node:crypto";
import { strToU8, zipSync } from "fflate";
import { testApp } from "inlay-mcp/testing";
import { afterAll, expect, test, vi } from "vitest";
import app from "../index.ts";
import { LIMITS } from "../rules.ts";
import { expand } from "./expand.ts";
import { parseFile } from "./parse.ts";

const server = await testApp(app);
afterAll(server.close);

const parse = (name, text) => parseFile(name, Buffer.from(text));
const zip = (files) =>
  zipSync(
    Object.fromEntries(
      Object.entries(files).map(([name, text]) => [name, typeof text === "string" ? strToU8(text) : text]),
    ),
  );
async function upload(files, publish = false) {
  const encoded = Object.entries(files).map(([path, bytes]) => ({
    path,
    base64: Buffer.from(bytes).toString("base64"),
  }));
  return (await server.call("import_notes", { files: encoded, publish })).data;
}
const found = async (query, user = server) => (await user.call("search", { query })).data.results;
const titles = async (query, user) => (await found(query, user)).map(({ title }) => title);

test.each([
  ["TOML", '+++\ntitle = "Fees"\ntags = ["money"]\nweight = 3\n+++\nText'],
  ["Zola's TOML", '+++\ntitle = "Fees"\nweight = 3\n[taxonomies]\ntags = ["money"]\n+++\nText'],
  ["JSON", '{\n "title": "Fees", "tags": ["money"], "weight": 3, "a": {"b": "}"}\n}\n\nText'],
  ["capitals", "---\nTitle: Fees\nTags: money\nweight: 3\n---\nText"],
])("front matter in %s is read", (_kind, text) => {
  const note = parse("n.md", text);
  expect(note).toMatchObject({ title: "Fees", tags: ["money"], content: "Text", withheld: undefined });
  expect(note.properties).toMatch(/^weight: 3\n/);
});

test.each([
  "+++\ndraft = true\n+++\nx",
  '{ "draft": true }\nx',
  ';;;\n"draft": true\n;;;\nx',
  "---\nDraft: yes\n---\nx",
  "---\nstatus: draft\n---\nx",
  "---\ndraft: {{ask}}\n---\nx",
  "+++\npublishDate = 2999-01-01\n+++\nx",
  "---\nexpiryDate: 2001-01-01\n---\nx",
  "---\ntitle: Never closed\nx",
  "---\ndraft = true\n---\nx",
  "---js\n{ title: 'T' }\n---\nx",
  '{ "title": "T", }\nx',
  "export const meta = { title: 'T', draft: true };\n\nx",
  `---\n${"a: b\n".repeat(600)}draft: true\n---\nx`,
])("a file that starts %# is not for the public", (text) => {
  for (const name of ["n.md", "n.mdx", "n.html"]) expect(parse(name, text).withheld).toBeTruthy();
});

test.each([
  "---\ndraft: false\npublished: 2001-01-01\n---\nx",
  "---\nJust prose.\n---\nx",
  "# Drafts\n\ndraft: true hides a page.",
])("%j is", (text) => expect(parse("n.md", text).withheld).toBeUndefined());

test("drafts, marked in a file or by a folder, are imported as private and listed", async () => {
  const report = await upload(
    {
      "site/open.md": "ibex",
      "site/soon.md": "+++\ndraft = true\n+++\nibex",
      "site/broken.md": "+++\ndraft = \n+++\nibex",
      "site/_drafts/idea.md": "ibex",
      "site/plans/1.md": "ibex",
      "site/plans/_index.md": "+++\n[cascade]\ndraft = true\n+++",
    },
    true,
  );
  expect(await titles("ibex", server.as(null))).toEqual(["open"]);
  expect(report).toMatchObject({
    added: 5,
    withheld: { length: 4 },
    skipped: [{ reason: expect.stringContaining("TOML") }],
  });
  await upload({ "site/open.md": "+++\ndraft = true\n+++\nibex" });
  expect(await titles("ibex", server.as(null))).toEqual([]);
});

test("a page is titled by its heading after MDX's statements, or by its folder", () => {
  const page =
    "import A from './a';\nimport B from './b';\n\nexport const x = {\n  a: 1,\n};\n\n# Delivery\n\nimport duties apply";
  expect(parse("index.mdx", page)).toMatchObject({
    title: "Delivery",
    content: "# Delivery\n\nimport duties apply",
  });
  expect(parse("docs/refunds/_index.md", "Text").title).toBe("refunds");
  expect(parse("n.md", "import duties apply").content).toBe("import duties apply");
});

test("a vault's notes are found by their properties, aliases, inline tags and file names", async () => {
  await upload({
    "vault/Tide Tables.md": '---\nauthor:\n  - "[[Ines Marlow]]"\naliases: [almanac]\n---',
    "vault/Dentist visit.md":
      "# Outcome\n\nFine. #health/teeth #12 #ff0000 `#code` [a](#top)\n\n```\n#include\n```",
  });
  for (const query of ["Marlow", "almanac"]) expect(await titles(query)).toEqual(["Tide Tables"]);
  const { id } = (await found("Marlow"))[0];
  expect((await server.call("fetch", { id })).data.metadata.properties).toContain("Ines Marlow");
  expect((await server.call("list_notes", { query: "dentist visit" })).data.notes).toMatchObject([
    { title: "Outcome", tags: ["health/teeth"] },
  ]);
});

test("a template keeps its placeholders as they were typed, with no warning", () => {
  const warn = vi.spyOn(process, "emitWarning");
  const properties = "created: {{date}} {{time}}\nby: <% tp.user: me %>\n";
  const note = parse("Daily.md", `---\ntitle: {{title}}\n${properties}tags: [log]\n---\n# {{title}}`);
  expect(note).toMatchObject({ title: "Daily", tags: ["log"], properties });
  expect(warn).not.toHaveBeenCalled();
  warn.mockRestore();
});

const PAGE_ID = "0123456789abcdef0123456789abcdef";
const todo = (state, text) =>
  `<div style="display:contents"><ul class="to-do-list"><li><div class="checkbox checkbox-${state}"></div> <span>${text}</span></li></ul></div>`;

test("Notion's to-dos and tags are kept", () => {
  const tags =
    '<table class="properties"><tr class="property-row"><th>Tags</th><td><span class="selected-value">Boat</span></td></tr></table>';
  const page = `<article><header><h1 class="page-title">Refit</h1>${tags}</header><div class="page-body">${todo("on", "Sand")}${todo("off", "Varnish")}</div></article>`;
  expect(parse("Refit.html", page)).toMatchObject({
    tags: ["boat"],
    content: "# Refit\n\n- [x] Sand\n- [ ] Varnish",
  });
});

test("a Notion zip is taken as it is downloaded, and a later one updates the same notes", async () => {
  const download = (name, text) => ({
    [`${name}.zip`]: zip({
      [`${name}-Part-1.zip`]: zip({
        [`Home/Mooring ${PAGE_ID}.md`]: `# Mooring\n\nTags: Boat, Dues\n\n${text}`,
        "Home/a.png": "",
      }),
    }),
  });
  expect(await upload(download("Export-1", "pontoon"))).toMatchObject({ added: 1, skipped: { length: 1 } });
  expect(await upload(download("Export-2", "buoy"))).toMatchObject({ added: 0, updated: 1 });
  expect((await server.call("list_notes", { query: "buoy" })).data.notes).toMatchObject([
    { title: "Mooring", tags: ["boat", "dues"] },
  ]);
});

test("a Takeout gives each of Keep's notes once, and nothing from its trash or from other products", async () => {
  const note = {
    isTrashed: false,
    title: "Picnic",
    labels: [{ name: "Days out" }],
    createdTimestampUsec: 1700000000000000,
  };
  const takeout = (isChecked) =>
    zip({
      "Takeout/archive_browser.html": "<p>Index",
      "Takeout/My Activity/Search/MyActivity.html": "<p>Searched",
      "Takeout/Keep/Labels.txt": "Days out",
      "Takeout/Keep/Picnic.html": "<p>Flask",
      "Takeout/Keep/Picnic.json": JSON.stringify({ ...note, listContent: [{ text: "Flask", isChecked }] }),
      "Takeout/Keep/Old.html": "<p>Old",
      "Takeout/Keep/Old.json": JSON.stringify({ isTrashed: true, textContent: "Old" }),
    });
  expect(await upload({ "takeout-1.zip": takeout(false) })).toMatchObject({
    added: 1,
    skipped: { length: 4 },
  });
  expect(await upload({ "takeout-2.zip": takeout(true) })).toMatchObject({ added: 0, updated: 1 });
  const { data } = await server.call("fetch", { id: (await found("flask"))[0].id });
  expect(data).toMatchObject({ title: "Picnic", text: "- [x] Flask", metadata: { tags: "days out" } });
});

test("Keep's page is read by itself too", () => {
  const list =
    '<ul><li class="listitem"><span class="bullet">&#9744;</span><span class="text">Rug</span></li></ul>';
  const page = `<body><div class="note"><div class="heading">1 May</div><div class="title">Picnic</div><div class="content">${list}</div><div class="chips"><span class="label-name">Out</span></div></div></body>`;
  expect(parse("p.html", page)).toMatchObject({ title: "Picnic", tags: ["out"], content: "- [ ] Rug" });
});

test("an Evernote export gives each of its notes, with tags and to-dos", async () => {
  const note = (title, body, rest = "") =>
    `<note><title>${title}</title><content><![CDATA[<?xml version="1.0"?><!DOCTYPE en-note SYSTEM "x"><en-note>${body}</en-note>]]></content>${rest}</note>`;
  const enex = `<?xml version="1.0"?><en-export>${note(
    "Hive &amp; frames",
    '<div><en-todo checked="true"/>Smoker</div><ul><li style="--en-checked:false;"><div>Veil</div></li></ul><en-media hash="1"/>',
    "<tag>bees</tag><tag>R&amp;D</tag><resource><data>AAAA</data></resource>",
  )}${note("Same", "one")}${note("Same", "two")}</en-export>`;
  expect(await upload({ "bees.enex": enex })).toMatchObject({ added: 3, skipped: [] });
  expect(await upload({ "bees.enex": enex })).toMatchObject({ unchanged: 3 });
  const { data } = await server.call("fetch", { id: (await found("smoker"))[0].id });
  expect(data).toMatchObject({
    title: "Hive & frames",
    text: "- [x] Smoker\n\n- [ ] Veil",
    metadata: { tags: "bees, r&d" },
  });
});

const enexOf = (word, encoding) =>
  `<?xml version="1.0" encoding="${encoding}"?><en-export><note><title>Café ${word}</title><content><![CDATA[<en-note>${word}</en-note>]]></content></note></en-export>`;

test.each([
  ["okapi", "UTF-16", (xml) => Buffer.from(`\ufeff${xml}`, "utf16le")],
  ["tapir", "UTF-16", (xml) => Buffer.from(`\ufeff${xml}`, "utf16le").swap16()],
  ["quokka", "UTF-8", (xml) => Buffer.from(xml, "utf16le")],
  ["wombat", "ISO-8859-1", (xml) => Buffer.from(xml, "latin1")],
  ["numbat", "UTF-16", (xml) => Buffer.from(xml)],
])(
  "an Evernote export is read in the encoding that it has (%s, declared as %s)",
  async (word, declared, save) => {
    expect(await upload({ [`${word}.enex`]: save(enexOf(word, declared)) })).toMatchObject({ added: 1 });
    expect(await titles(word)).toEqual([`Café ${word}`]);
  },
);

test("an Evernote export in a code page that it does not name needs --encoding", async () => {
  const read = () => Buffer.from(enexOf("dingo", "UTF-8"), "latin1");
  const [note] = await expand([{ path: "a.enex", origin: "a", read }], "windows-1252");
  expect((await note.read()).title).toBe("Café dingo");
  expect((await upload({ "a.enex": read() })).skipped[0].reason).toMatch(/not UTF-8.*--encoding/);
});

test.each([
  ['{"color":"RED","isTrashed":false,"textContent":"Fla', /Google Keep note.*cut short.*Export it again/],
  ['{"isTrashed":false,"labels":[{"name":7}]}', /Google Keep note.*"labels.0.name".*Export it again/],
  ['{"color":"RE', /not valid JSON/],
  ['{"name":"package"}', /JSON, but not a Google Keep note/],
])("%s is skipped with its own reason", (json, reason) => {
  expect(() => parse("n.json", json)).toThrow(reason);
});

test("an archive that is cut short, nested too deeply or too large is skipped, with the reason", async () => {
  const one = zip({ "a.md": "text" });
  const declared = Buffer.from(zip({ "inner.zip": randomBytes(600_000) }));
  declared.writeUInt32LE(LIMITS.unpackedBytes + 1, declared.lastIndexOf("PK\x01\x02") + 24);
  const { added, skipped } = await upload({
    "cut.zip": one.subarray(0, 40),
    "deep.zip": zip({ "b.zip": zip({ "c.zip": one }) }),
    "large.zip": declared,
    "cut.enex": "<en-export><note><title>A</title>",
  });
  expect(added).toBe(0);
  expect(skipped.map(({ reason }) => reason).join("\n")).toMatch(
    /damaged.*\n.*two archives.*\n.*holds over.*\n.*not a whole/,
  );
});
