import { testApp } from "inlay-mcp/testing";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import app from "./index.ts";

const server = await testApp(app);
afterAll(server.close);
afterEach(() => vi.useRealTimers());

const create = async (user, title, content = "", tags = []) =>
  (await user.call("create_note", { title, content, tags })).data.note;
const titles = async (user, args = {}) =>
  (await user.call("list_notes", args)).data.notes.map(({ title }) => title);
const found = async (user, query) =>
  (await user.call("search", { query })).data.results.map(({ title }) => title);
const textOf = async (user, id) => (await user.call("fetch", { id })).data.text;

test("search and fetch have exactly the company-knowledge shapes", async () => {
  const user = server.as("shapes");
  const { id } = await create(user, "Kiln", "Fire slowly.", ["#Studio", "studio"]);
  const url = `http://localhost:3000/dashboard/note?id=${id}`;
  expect((await user.call("search", { query: "kiln" })).data).toEqual({
    results: [{ id, title: "Kiln", url }],
  });
  expect((await user.call("fetch", { id })).data).toEqual({
    id,
    title: "Kiln",
    text: "Fire slowly.",
    url,
    metadata: {
      tags: "studio",
      version: 1,
      published: false,
      updated: expect.stringMatching(/^\d{4}-\d\d-\d\d$/),
    },
  });
});

test("an edit to a stale version is refused, and both texts are kept", async () => {
  const user = server.as("stale");
  const { id } = await create(user, "Plan", "first");
  await user.call("update_note", { id, version: 1, content: "from the phone" });
  const late = () => user.call("update_note", { id, version: 1, content: "from the laptop" }).catch(String);
  const refusal = await late();
  expect(refusal).toContain("now at version 2");
  expect(await textOf(user, id)).toBe("from the phone");
  expect(await textOf(user, /kept as (\w+)/.exec(refusal)[1])).toBe("from the laptop");
  await late();
  expect(await titles(user)).toEqual(["Plan (conflicting edit)", "Plan"]);
  await expect(user.call("update_note", { id, content: "blind" })).rejects.toThrow("Send the version");
});

test("of edits made at once to one version, one wins and none is lost", async () => {
  const user = server.as("race");
  const { id } = await create(user, "Plan");
  const texts = ["a", "b", "c", "d", "e"];
  const outcomes = await Promise.allSettled(
    texts.map((content) => user.call("update_note", { id, version: 1, content })),
  );
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(1);
  expect((await user.call("list_notes", {})).data.notes.map(({ excerpt }) => excerpt).sort()).toEqual(texts);
});

test("a retried create or edit happens once", async () => {
  const user = server.as("retry");
  const args = { title: "Once", content: "x", idempotencyKey: "k" };
  const [first, second] = await Promise.all([user.call("create_note", args), user.call("create_note", args)]);
  expect(second.data).toEqual(first.data);
  await expect(user.call("create_note", { ...args, content: "y" })).rejects.toThrow("Use a new key");
  const edit = { id: first.data.note.id, version: 1, content: "z" };
  await user.call("update_note", edit);
  expect((await user.call("update_note", edit)).data.note.version).toBe(2);
  expect(await titles(user)).toEqual(["Once"]);
});

test("an edit says what it wrote over, and that can be had back", async () => {
  const user = server.as("undo");
  const { id } = await create(user, "Glaze", "Two parts feldspar.", ["studio"]);
  const { data } = await user.call("update_note", { id, version: 1, title: "New", content: "", tags: [] });
  expect(data).toMatchObject({
    replaced: { title: "Glaze", tags: ["studio"], content: { characters: 19, charactersNow: 0 } },
    undo: "revert_note with version 1",
  });
  await expect(server.as("other").call("revert_note", { id, version: 1 })).rejects.toThrow("no note");
  const back = await user.call("revert_note", { id, version: 1 });
  expect(back.data).toMatchObject({ note: { title: "Glaze", tags: ["studio"], version: 3 } });
  expect([await textOf(user, id), await found(user, "feldspar")]).toEqual(["Two parts feldspar.", ["Glaze"]]);
  expect((await user.call("revert_note", { id, version: 2 })).data.note.title).toBe("New");
  await expect(user.call("revert_note", { id, version: 7 })).rejects.toThrow("These are: 1, 2, 3.");
});

test("only a note's latest 50 versions are kept", async () => {
  const user = server.as("versions");
  const { id } = await create(user, "0");
  for (let edit = 1; edit <= 51; edit++) await user.call("update_note", { id, title: `${edit}` });
  await expect(user.call("revert_note", { id, version: 1 })).rejects.toThrow("These are: 2, 3,");
});

test("deleted notes and versions are out of reach after 30 days, and the job then removes them", async () => {
  const user = server.as("expiry");
  const rows = async (table) => (await user.context.db().selectFrom(table).selectAll().execute()).length;
  const stored = async () => {
    const { context } = server.as(null);
    if ((await app.jobs.expire.due(context)) <= Date.now()) await app.jobs.expire.run(context);
    return [await rows("notes"), await rows("note_versions")];
  };
  const [gone, live] = [await create(user, "Gone"), await create(user, "Live")];
  await user.call("update_note", { id: live.id, title: "Edited" });
  await user.call("delete_note", { id: gone.id });
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 29 * 86_400_000 });
  expect(await stored()).toEqual([2, 1]);
  vi.setSystemTime(Date.now() + 2 * 86_400_000);
  expect(await titles(user, { deleted: true })).toEqual([]);
  await expect(user.call("restore_note", { id: gone.id })).rejects.toThrow("no note");
  await expect(user.call("revert_note", { id: live.id, version: 1 })).rejects.toThrow("No earlier version");
  expect(await stored()).toEqual([1, 0]);
});

test("a deleted note is out of sight until it is restored", async () => {
  const user = server.as("bin");
  const { id } = await create(user, "Receipt", "porcelain", ["tax"]);
  const views = async () => [
    await titles(user),
    await titles(user, { tag: "tax" }),
    await found(user, "porcelain"),
  ];
  await user.call("delete_note", { id });
  expect(await views()).toEqual([[], [], []]);
  expect(await titles(user, { deleted: true })).toEqual(["Receipt"]);
  await expect(user.call("fetch", { id })).rejects.toThrow("nothing with id");
  await expect(user.call("update_note", { id, title: "x" })).rejects.toThrow("restore_note");
  await user.call("restore_note", { id });
  expect(await views()).toEqual([["Receipt"], ["Receipt"], ["Receipt"]]);
});

test.each([{}, { tag: "even" }, { query: "firing" }, { query: "firing", tag: "even" }])(
  "pages of %j give each note once",
  async (filter) => {
    const user = server.as(`pages ${JSON.stringify(filter)}`);
    const all = Array.from({ length: 13 }, (_, index) => `Firing ${index}`);
    for (const [index, title] of all.entries()) await create(user, title, "", [index % 2 ? "odd" : "even"]);
    const seen = [];
    let cursor;
    do {
      const { data } = await user.call("list_notes", { ...filter, limit: 3, cursor });
      seen.push(...data.notes.map(({ title }) => title));
      cursor = data.nextCursor;
    } while (cursor);
    expect(seen).toEqual(all.filter((_, index) => !filter.tag || index % 2 === 0).reverse());
  },
);

test("only what the owner publishes can be found and read by others", async () => {
  const open = await create(server, "Opening hours", "zanzibar");
  const secret = await create(server, "Safe code", "zanzibar");
  const theirs = await create(server.as("b"), "Diary", "zanzibar");
  await server.call("publish_note", { id: open.id, published: true });
  await expect(server.as("b").call("publish_note", { id: theirs.id, published: true })).rejects.toThrow(
    "owner",
  );

  for (const reader of [server.as(null), server.as("c")]) {
    expect(await found(reader, "zanzibar")).toEqual(["Opening hours"]);
    expect(await textOf(reader, open.id)).toBe("zanzibar");
    expect((await reader.call("show_note", { id: open.id })).meta.may).toEqual({
      edit: false,
      publish: false,
    });
    for (const { id } of [secret, theirs]) {
      await expect(reader.call("fetch", { id })).rejects.toThrow("nothing with id");
      await expect(reader.call("show_note", { id })).rejects.toThrow("no note with id");
    }
  }
  expect(await found(server, "zanzibar")).not.toContain("Diary");
  await expect(server.as("c").call("update_note", { id: open.id, title: "Mine" })).rejects.toThrow("no note");
  await server.call("publish_note", { id: open.id, published: false });
  expect(await found(server.as(null), "zanzibar")).toEqual([]);
});

test.each(["list_notes", "show_notes"])(
  "%s gives the model a note's opening, and the widget more",
  async (tool) => {
    const user = server.as(`openings-${tool}`);
    const text = "Fire the kiln slowly to cone six, and let it cool overnight before anybody opens the door.";
    const { id } = await create(user, "Kiln", text);
    await create(user, "窯", `あ${"𩸽".repeat(60)}`);
    await create(user, "Glaze", "Stir it.");
    const { data, meta } = await user.call(tool, {});
    expect(data.notes.map(({ excerpt }) => excerpt)).toEqual([
      "Stir it.",
      `あ${"𩸽".repeat(34)}…`,
      "Fire the kiln slowly to cone six, and let it cool overnight before…",
    ]);
    expect(meta.snippets[id]).toEqual([{ text, match: false }]);
    expect((await user.call(tool, { query: "kiln" })).data.notes[0].excerpt).toBe(text);
  },
);
