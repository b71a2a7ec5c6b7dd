import { createServer } from "node:http";
import { afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { createFetchPublic } from "../../server/runtime/fetch-public.ts";
import { chatApp } from "../fixtures/chat-app.ts";
import { outline, serveChat } from "../support/chat.ts";
import { connectClient } from "../support/clients.ts";
import { call, FINAL_IMAGE, failWith, gate, PARTIALS, png } from "../support/model.ts";
import { serveOnLoopback } from "../support/server.ts";

const { app, hooks } = chatApp();
const PHOTO = png([1, 2, 3]);
const fetched = [];
let server;
let chat;
let model;
let at;

beforeAll(async () => {
  const site = createServer((req, res) => {
    fetched.push(req.url);
    const svg = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
    const body = { "/drawing.png": svg, "/huge.png": Buffer.concat([PHOTO, Buffer.alloc(11 * 2 ** 20)]) }[
      req.url
    ];
    res.writeHead(200, { "content-type": "image/png" }).end(body ?? PHOTO);
  });
  const { port } = new URL(await serveOnLoopback(site));
  at = (path, host = "pictures.test") => `http://${host}:${port}${path}`;
  const fetchPublic = createFetchPublic({
    resolve: async (host) => [host === "inside.test" ? "127.0.0.2" : "127.0.0.1"],
    isAllowed: (address) => address === "127.0.0.1",
  });
  server = await serveChat(["images", app], { fetchPublic, env: { CHAT_IMAGE_HOSTS: "trusted.test" } });
  ({ chat, model } = server);
});
afterEach(() => vi.useRealTimers());

const download = async (url) => Buffer.from(await (await fetch(url)).arrayBuffer());
const statusOf = async (url, init) => (await fetch(url, init)).status;
const lastRequest = () => JSON.stringify(model.requests.at(-1));
const rowsOf = (table) => server.runtime.database.tables().selectFrom(table).selectAll().execute();

describe("attachments", () => {
  test("pictures, PDFs and text reach the model, stay out of the items, and go with their thread", async () => {
    const large = Buffer.concat([PHOTO, Buffer.alloc(600_000, "spread over parts")]);
    const files = [
      await chat.attach("a.png", "image/png", large),
      await chat.attach("b.pdf", "application/pdf", Buffer.from("%PDF-1.4 test")),
      await chat.attach("c.csv", "application/vnd.ms-excel", Buffer.from("\ufeffcafé;1", "utf16le")),
      await chat.attach("d.txt", "text/plain", Buffer.from([0x80, 0x35, 0x20, 0xe9])),
    ];
    const { threadId, events } = await chat.say("read these", { attachments: files.map(({ id }) => id) });
    expect(events.flatMap(({ message }) => message ?? [])).toEqual([
      expect.stringMatching(/^d.txt is not UTF-8/),
    ]);
    await chat.say("again", { thread: threadId });
    expect(model.requests.at(-1).input[0].content).toMatchObject([
      { text: expect.stringMatching(/café;1.*€5 é/s) },
      { image_url: `data:image/png;base64,${large.toString("base64")}` },
      { type: "input_file", filename: "b.pdf" },
    ]);
    const [{ attachments }] = await chat.items(threadId);
    expect((await download(attachments[0].preview_url)).equals(large)).toBe(true);
    expect(JSON.stringify(await rowsOf("inlay_items"))).not.toContain(PHOTO.toString("base64").slice(0, 20));
    await chat.request("threads.delete", { thread_id: threadId });
    expect(await statusOf(attachments[0].preview_url)).toBe(404);
    expect(await rowsOf("inlay_file_parts")).toEqual([]);
  });

  test("an upload may be a form, and happens once, at its own link", async () => {
    const { id, upload_descriptor, preview_url } = await chat.request("attachments.create", {
      name: "a.png",
      mime_type: "image/png",
      size: PHOTO.length,
    });
    const put = (url, body) => statusOf(url, { method: "PUT", body });
    const form = new FormData();
    form.set("file", new Blob([PHOTO]), "a.png");
    await expect(chat.say("early", { attachments: [id] })).rejects.toThrow("400 a.png has not been uploaded");
    expect(await put(preview_url, PHOTO)).toBe(404);
    expect(await put(upload_descriptor.url, PHOTO.subarray(1))).toBe(400);
    expect(await put(upload_descriptor.url, form)).toBe(200);
    expect(await put(upload_descriptor.url, PHOTO)).toBe(409);
    expect(await download(preview_url)).toEqual(PHOTO);
    await chat.request("attachments.delete", { attachment_id: id });
    expect(await statusOf(preview_url)).toBe(404);
  });

  test("what cannot be read is refused, by name", async () => {
    await expect(chat.attach("a.svg", "image/svg+xml", PHOTO)).rejects.toThrow("415 a.svg cannot be read");
    await expect(chat.attach("a.png", "image/png", Buffer.from("<html>".repeat(9)))).rejects.toThrow(
      "415 a.png is damaged",
    );
    await expect(
      chat.request("attachments.create", { name: "a.txt", mime_type: "", size: 11 * 2 ** 20 }),
    ).rejects.toThrow("413");
    const { id } = await chat.attach("a.txt", "text/plain", PHOTO);
    await expect(chat.say("read", { attachments: [id] })).rejects.toThrow("415 a.txt is not a text file");
    await expect(chat.say("read", { attachments: ["made-up"] })).rejects.toThrow(
      "404 An attachment is no longer there",
    );
  });

  test("long files and quotes are shortened with a notice, and a tool still gets the whole file", async () => {
    const { id } = await chat.attach("long.txt", "text/plain", Buffer.alloc(100_000, "a"));
    model.on("weigh", call("measure", { file: id }), ({ results }) => String(results[0].bytes));
    const reply = await chat.say("weigh", { attachments: [id], quoted_text: "q".repeat(6000) });
    expect(reply.text).toBe("100000");
    expect(reply.events.flatMap(({ message }) => message ?? [])).toEqual([
      expect.stringContaining("5,000 characters"),
      expect.stringContaining("long.txt"),
    ]);
  });

  test("a file that is attached again is sent once", async () => {
    const { id } = await chat.attach("me.png", "image/png", PHOTO);
    const { threadId: thread } = await chat.say("one", { attachments: [id] });
    await chat.say("two", { thread, attachments: [id] });
    expect(lastRequest().split(PHOTO.toString("base64"))).toHaveLength(2);
  });

  test("a model that cannot see answers without the picture, and the user is told", async () => {
    const { id } = await chat.attach("a.png", "image/png", PHOTO);
    model.stub("blind", failWith(400));
    const reply = await chat.say("blind", { attachments: [id] });
    expect(reply.text).toBe("Hello");
    expect(reply.events).toContainEqual(expect.objectContaining({ type: "notice", level: "warning" }));
    expect(lastRequest()).not.toContain("input_image");
  });

  test("a recording is transcribed", async () => {
    model.mock.onTranscription({ transcription: { text: "Spoken words" } });
    expect(
      await chat.request("input.transcribe", { audio_base64: "AAAA", mime_type: "audio/webm;codecs=opus" }),
    ).toEqual({ text: "Spoken words" });
    await expect(
      chat.request("input.transcribe", { audio_base64: "AAAA", mime_type: "text/plain" }),
    ).rejects.toThrow("415");
  });
});

describe("generate_image", () => {
  beforeAll(() => model.on("paint", call("generate_image", { prompt: "A lake" }), "There."));
  afterEach(() => {
    model.beforeImage = async () => {};
  });
  const previews = ({ events }) => events.flatMap(({ update }) => (update?.image ? update : []));

  async function paintUpToLastPartial() {
    const held = gate();
    model.beforeImage = async (index) => index === 3 && held;
    const reply = await chat.begin("paint");
    await expect.poll(() => previews(reply).length).toBe(3);
    return { reply, held, urls: previews(reply).map(({ image }) => image.url) };
  }

  test("partials sharpen into a final picture, which later turns give to the model and can edit", async () => {
    const { reply, held, urls } = await paintUpToLastPartial();
    expect(await Promise.all(urls.map(download))).toEqual(PARTIALS);
    expect(previews(reply).map(({ progress }) => progress)).toEqual([0, 1 / 3, 2 / 3]);
    held.open();
    const [{ image }] = (await reply.ended).done("generated_image");
    expect(await download(image.url)).toEqual(FINAL_IMAGE);
    expect(await Promise.all(urls.map((url) => statusOf(url)))).toEqual([404, 404, 404]);
    expect(reply.done("widget")).toEqual([]);
    expect(JSON.stringify(await rowsOf("inlay_items"))).not.toMatch(/base64|iVBOR/);

    model.on("darker", call("generate_image", { prompt: "Darker", image_id: image.id }), "There.");
    await chat.say("darker", { thread: reply.threadId });
    expect(JSON.stringify(model.requests.at(-2))).toContain(FINAL_IMAGE.toString("base64"));
    expect(Buffer.from(await model.imageRequests.at(-1).body.get("image").arrayBuffer())).toEqual(
      FINAL_IMAGE,
    );
  });

  test("edits an attached picture", async () => {
    const { id } = await chat.attach("me.png", "image/png", PHOTO);
    model.on("hat", call("generate_image", { prompt: "Add a hat", file: id }), "There.");
    expect((await chat.say("hat", { attachments: [id] })).done("generated_image")).toHaveLength(1);
    expect(Buffer.from(await model.imageRequests.at(-1).body.get("image").arrayBuffer())).toEqual(PHOTO);
  });

  test("leaves nothing behind when it is stopped or cut", async () => {
    const { reply, urls } = await paintUpToLastPartial();
    reply.stop();
    await expect.poll(() => Promise.all(urls.map((url) => statusOf(url)))).toEqual([404, 404, 404]);
    // The previews go before the reply lets go of its thread.
    await expect
      .poll(() => rowsOf("inlay_threads"))
      .toContainEqual(expect.objectContaining({ id: reply.threadId, reply_until: 0 }));
    const partial = { type: "image_generation.partial_image", b64_json: PHOTO.toString("base64") };
    model.stub("partial_images", (_req, res) => res.end(`data: ${JSON.stringify(partial)}\n\n`));
    const cut = await chat.say("paint", { thread: reply.threadId });
    expect(lastRequest()).toContain("did not finish the picture");
    expect(outline(cut.events).includes("added generated_image")).toBe(
      outline(cut.events).includes("thread.item.removed"),
    );
    expect((await chat.items(reply.threadId)).map(({ type }) => type)).not.toContain("generated_image");
  });

  test("links are signed and expire, and reopening the thread gives fresh ones", async () => {
    const [{ thread_id, image }] = (await chat.say("paint")).done("generated_image");
    expect(await statusOf(image.url.replace("expires=", "expires=9"))).toBe(404);
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 40 * 24 * 3600_000 });
    expect(await statusOf(image.url)).toBe(404);
    const { items } = await chat.request("threads.get_by_id", { thread_id });
    expect(await download(items.data.find((item) => item.image).image.url)).toEqual(FINAL_IMAGE);
    expect(await download((await chat.json("/chatkit/image", { thread_id, url: image.url })).url)).toEqual(
      FINAL_IMAGE,
    );
  });

  test("reports progress over MCP", async () => {
    const client = await connectClient("2025", server.url);
    const steps = [];
    const { structuredContent } = await client.call(
      "generate_image",
      { prompt: "A lake" },
      { onprogress: ({ progress }) => steps.push(progress) },
    );
    expect(steps).toEqual([1, 2, 3]);
    expect(await download(structuredContent.url)).toEqual(FINAL_IMAGE);
  });
});

describe("a picture from elsewhere", () => {
  async function display(url) {
    model.on("show", call("display_image", { url, alt: "A square", title: "Square" }), ({ results }) =>
      String(results[0].id ?? results[0]),
    );
    return chat.say(`show ${url}`);
  }

  test("is shown by display_image from our own origin", async () => {
    const [picture, caption] = (await display(at("/a.png"))).done("widget")[0].widget.children;
    expect([picture.alt, caption.value]).toEqual(["A square", "Square"]);
    expect(new URL(picture.src).port).toBe(new URL(server.url).port);
    const { headers } = await fetch(picture.src);
    expect([headers.get("content-type"), headers.get("x-content-type-options")]).toEqual([
      "image/png",
      "nosniff",
    ]);
    expect(lastRequest()).toContain(PHOTO.toString("base64"));
  });

  test.each([
    ["/drawing.png", undefined, "is not a PNG"],
    ["/huge.png", undefined, "is over"],
    ["/inside.png", "inside.test", "is not a public address"],
  ])("is refused for %s", async (path, host, reason) => {
    const reply = await display(at(path, host));
    expect(reply.text).toContain(reason);
    await expect(
      chat.json("/chatkit/image", { thread_id: reply.threadId, url: at(path, host), clicked: true }),
    ).rejects.toThrow(reason);
  });

  test("loads by itself only from an allowed host or a tool, is fetched once, and otherwise needs a click", async () => {
    hooks.photo = at("/from-tool.png");
    model.on("links", call("photo"), call("echo", { text: at("/echoed.png") }), "There.");
    const { threadId: thread_id } = await chat.say("links");
    const link = (url, clicked) => chat.json("/chatkit/image", { thread_id, url, clicked });
    fetched.length = 0;
    for (const path of ["/invented.png", "/echoed.png", "/from-tool.png?secret=1", "/from-tool"]) {
      expect(await link(at(path)), path).toEqual({ needsClick: true });
    }
    for (const args of [
      [hooks.photo],
      [hooks.photo],
      [at("/b.png", "trusted.test")],
      [at("/invented.png"), true],
      [at("/invented.png")],
    ]) {
      expect(await download((await link(...args)).url)).toEqual(PHOTO);
    }
    expect(fetched).toEqual(["/from-tool.png", "/b.png", "/invented.png"]);
  });
});
