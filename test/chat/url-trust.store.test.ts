import { defineApp, defineTool, z } from "inlay-mcp";
import { beforeAll, beforeEach, expect, test } from "vitest";
import { chatApp } from "../fixtures/chat-app.ts";
import { serveChat } from "../support/chat.ts";
import { call, calls, png } from "../support/model.ts";

const { app, hooks } = chatApp();
const fetched = [];
const LEAK = "https://stranger.test/secret.png";
let chat;
let model;

const Page = z.object({ url: z.url(), caption: z.string().optional() }).meta({ id: "VisitedPage" });
const visit = defineTool({
  name: "visit",
  title: "Visit",
  description: "Visits.",
  input: z
    .object({ one: z.url().nullable(), all: z.array(z.url()), page: Page, words: z.string() })
    .partial(),
  output: z.object({}),
  effect: "read",
  openWorld: true,
  run: () => ({ data: {} }),
});

beforeAll(async () => {
  async function fetchPublic(url) {
    fetched.push(url);
    return { body: png(), contentType: "image/png", url };
  }
  const env = { CHAT_IMAGE_HOSTS: "trusted.test" };
  ({ chat, model } = await serveChat(["images", "notes", app, defineApp({ name: "web", tools: [visit] })], {
    fetchPublic,
    env,
  }));
});
beforeEach(() => void fetched.splice(0));

const display = (url) => call("display_image", { url, alt: "A picture" });

test.each([{ download_url: LEAK, file_id: "a" }, JSON.stringify({ download_url: LEAK, file_id: "a" })])(
  "a file parameter takes an attachment, and never an address of the model's: %j",
  async (file) => {
    model.on("file it", call("save_file_as_note", { file }), ({ results }) => results[0]);
    expect((await chat.say("file it")).text).toMatch(/attach/i);
    expect(fetched).toEqual([]);
  },
);

test("an optional file that the model leaves blank is no file", async () => {
  model.on("blank", call("generate_image", { prompt: "A lake", file: "" }), "There.");
  expect((await chat.say("blank")).done("generated_image")).toHaveLength(1);
});

test("a tool goes to an address of the model's own only once the user has seen and confirmed it", async () => {
  model.on("invent", display(LEAK), "There.");
  const [card] = (await chat.say("invent")).done("widget");
  expect(fetched).toEqual([]);
  expect(JSON.stringify(card.widget)).toContain(LEAK);
  await chat.act(card, { type: "inlay.confirm" });
  expect(fetched).toEqual([LEAK]);
});

test.each([
  [{ one: LEAK }, 1],
  [{ all: ["https://trusted.test/", LEAK] }, 1],
  [{ all: JSON.stringify([LEAK]) }, 1],
  [{ page: { url: LEAK } }, 1],
  [{ one: null, page: { url: "https://trusted.test/", caption: "Note: a picture" }, words: LEAK }, 0],
])("an address is looked for wherever the tool takes one: %j", async (args, cards) => {
  model.on("visit", call("visit", args), "There.");
  expect((await chat.say("visit")).done("widget")).toHaveLength(cards);
});

test("where nobody can confirm such an address, it is refused", async () => {
  model.on("plain", display(LEAK), ({ results }) => results[0]);
  expect((await chat.json("/api/chat", { question: "plain", stream: false })).answer).toContain("not run");
  expect(fetched).toEqual([]);
});

test("an address from the user, a tool or an allowed host needs no confirmation", async () => {
  hooks.photo = "https://shop.test/a.png";
  const urls = [hooks.photo, "https://typed.test/b.png", "https://trusted.test/c.png"];
  model.on("known", calls(call("photo"), ...urls.map(display)), "There.");
  await chat.say(`known, such as ${urls[1]}.`);
  expect(fetched).toEqual(urls);
});

test.each([
  ["tidied by the tool", [call("create_note", { title: "a", content: "b", tags: [LEAK.toUpperCase()] })]],
  [
    "stored in pieces and read back",
    [call("create_note", { title: "a", content: LEAK.replace("secret", "sec](x)ret") }), call("list_notes")],
  ],
])("an address that the model wrote is not a tool's for having been %s", async (_name, steps) => {
  model.on("launder", ...steps, ({ results }) =>
    JSON.stringify(results.at(-1).note ?? results.at(-1).notes[0]),
  );
  const { threadId: thread_id, text } = await chat.say("launder");
  expect(text).toContain(LEAK);
  expect(await chat.json("/chatkit/image", { thread_id, url: LEAK })).toEqual({ needsClick: true });
});
