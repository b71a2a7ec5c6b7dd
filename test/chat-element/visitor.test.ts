import { beforeAll, expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/accessibility.ts";
import { publishNotes, startSite } from "../support/chat-page.ts";
import { call, failWith, png } from "../support/model.ts";

let site;
let model;
const lastRequest = () => JSON.stringify(model.requests.at(-1));

beforeAll(async () => {
  site = await startSite({ env: { APPS: "notes" } });
  model = site.model;
  await publishNotes(site, { "Returns.md": "# Returns\n\nReturn unworn items within 30 days." });
  model.on(
    "return",
    call("search", { query: "return" }),
    ({ results }) => `🧥🧥 Within **30 days**.[[${results[0].results[0].id}]] Ask again.`,
  );
});

test("a visitor on another origin gets a cited answer, stops a reply, and reloads into the same thread", async () => {
  const chat = await site.visit("<inlay-chat></inlay-chat>");
  await chat.button("Open chat").click();
  await chat.say("Can I return it?");
  const citation = chat.log.getByRole("link", { name: "Source: Returns" });
  expect(await citation.getAttribute("href")).toMatch(/\/dashboard\/note\?id=note_/);
  expect(await chat.log.locator(".prose").textContent()).toBe("🧥🧥 Within 30 days.Returns Ask again.");
  await chat.log.getByText("Sources").click();
  await chat.log.getByRole("link", { name: "Returns Notes" }).waitFor();
  expect(await chat.element.getByRole("status").innerText()).toContain("Within 30 days.");
  expect(await accessibilityFaults(chat.element.getByRole("dialog"))).toEqual([]);

  model.on("story", "Once upon a time");
  model.hold("story");
  await chat.begin("Tell a story");
  await chat.log.getByText("Once", { exact: true }).waitFor();
  await chat.begin("Too soon");
  await chat.replyTo(() => chat.button("Stop").click());
  await expect.poll(() => model.hangUps).toBe(1);
  expect(await chat.field.inputValue()).toBe("Too soon");
  await chat.say("Now then");
  const ends = await chat.events("response-end");
  expect(ends.map(({ stopped }) => stopped)).toEqual([false, true, false]);

  await chat.page.reload();
  await expect.poll(() => chat.events("thread-load")).toMatchObject([{ threadId: ends[0].threadId }]);
  expect((await chat.answers()).slice(1)).toEqual(["Once", "Hello"]);
  await citation.waitFor();
});

test("hostile Markdown stays text, and loads nothing", async () => {
  const spy = `${site.origin}/spy`;
  const lines = [
    `<img src="${spy}1" onerror="document.title='hacked'"><script>document.title='hacked'</script>`,
    `[a](javascript:alert(1)) [b](JaVa&#83;cript:alert(1)) [c](data:text/html,x) [fine](${spy}2)`,
    `![secret](${spy}3.png) ${spy}4.png \uFDD00\uFDD1`,
    "| A |\n|---|\n| <iframe> |",
    "```html\n<b>code</b>\n```",
  ];
  model.on("hostile", lines.join("\n\n"));
  const chat = await site.visit(undefined, { permissions: ["clipboard-read", "clipboard-write"] });
  await chat.say("hostile <u>words</u>");
  await expect.poll(() => chat.log.getByRole("button", { name: /^Show image from/ }).count()).toBe(2);
  expect(await chat.log.locator("img, script, iframe, b, u").count()).toBe(0);
  expect(await chat.log.locator("a").evaluateAll((all) => all.map(({ href }) => href))).toEqual([`${spy}2`]);
  expect(await chat.log.innerText()).toContain(lines[0]);
  expect(await chat.log.getByRole("cell").innerText()).toBe("<iframe>");
  expect(site.requests.filter((path) => path.includes("spy"))).toEqual([]);
  await chat.button("Copy code").click();
  await expect.poll(() => chat.page.evaluate("navigator.clipboard.readText()")).toBe("<b>code</b>");
});

test("the composer unlocks after every kind of failure, and no message is lost", async () => {
  const chat = await site.visit();
  const alert = chat.element.getByRole("alert");
  model.stub("first", failWith(400));
  await chat.say("first");
  await chat.replyTo(() => alert.getByRole("button", { name: "Try again" }).click());
  expect(await chat.answers()).toEqual(["Hello"]);

  const faults = {
    "cannot be reached": (route) => route.abort(),
    "not available": (route) =>
      route.fulfill({ status: 502, body: "<html>", headers: { "access-control-allow-origin": "*" } }),
    "cut off": (route) =>
      route.fulfill({ body: "data: {\n\n", headers: { "access-control-allow-origin": "*" } }),
  };
  for (const [message, fault] of Object.entries(faults)) {
    await chat.page.route("**/chatkit", fault, { times: 1 });
    await chat.say(`kept: ${message}`);
    expect(await alert.innerText()).toContain(message);
    expect(await chat.field.inputValue()).toBe(`kept: ${message}`);
  }
  await chat.replyTo(() => chat.field.press("Enter"));
  expect(await chat.log.locator(".bubble").allInnerTexts()).toEqual(["first", "kept: cut off"]);
  expect(await alert.count()).toBe(0);
  expect(await chat.events("error")).toHaveLength(4);
  expect(await chat.events("response-start")).toHaveLength((await chat.events("response-end")).length);
});

test("the page's tools answer the model, even by failing, and Stop frees a chat from one that hangs", async () => {
  const chat = await site.visit();
  await chat.element.evaluate((element) => {
    const tool = (name, run) => ({ name, description: name, run });
    element.clientTools = [
      tool("add", ({ a, b }) => ({ sum: a + b })),
      tool("crash", () => Promise.reject(new Error("No basket"))),
      tool("hang", () => new Promise(() => Object.assign(window, { hanging: true }))),
    ];
  });
  model.on(
    "sum",
    call("add", { a: 2, b: 3 }),
    call("crash"),
    ({ results }) => `${results[0].sum}, ${results[1].error}`,
  );
  await chat.say("sum");
  expect(await chat.answers()).toEqual(["5, No basket"]);
  model.on("wait", call("hang"));
  await chat.begin("wait");
  await expect.poll(() => chat.page.evaluate("window.hanging")).toBe(true);
  await chat.replyTo(() => chat.button("Stop").click());
  await chat.replyTo(async () =>
    expect(await chat.element.evaluate((element) => element.send("again"))).toBe(true),
  );
  expect((await chat.answers()).at(-1)).toBe("Hello");
});

test("scrolling follows the stream only while the reader is at the bottom", async () => {
  const chat = await site.visit();
  const gap = () =>
    chat.log.evaluate((log) => Math.round(log.scrollHeight - log.clientHeight - log.scrollTop));
  const top = () => chat.log.evaluate((log) => log.scrollTop);
  model.on("long", "Line\n\n".repeat(40));
  await chat.say("long");
  expect(await top()).toBeGreaterThan(300);
  await expect.poll(gap).toBe(0);

  const held = model.hold("long again");
  await chat.begin("long again");
  await expect.poll(async () => (await chat.answers()).length).toBe(2);
  await chat.log.evaluate((log) => log.scrollTo(0, 100));
  await chat.button("Go to the latest message").waitFor();
  await chat.replyTo(() => held.open());
  expect(await top()).toBe(100);
  await chat.button("Go to the latest message").click();
  await chat.say("long, a third time");
  await expect.poll(gap).toBe(0);
});

test("a long thread opens at its end, and earlier messages load without moving the reader", async () => {
  const chat = await site.visit();
  await chat.element.evaluate(async (element) => {
    for (let count = 1; count <= 27; count++) {
      const ended = new Promise((resolve) => addEventListener("inlay-response-end", resolve, { once: true }));
      await element.send(`Number ${count}`);
      await ended;
    }
  });
  await chat.page.reload();
  await expect.poll(() => chat.log.locator(".bubble").count()).toBe(25);
  const oldest = chat.log.getByText("Number 3", { exact: true });
  const before = await oldest.evaluate((bubble) => {
    bubble.closest("[role=log]").scrollTo(0, 0);
    return bubble.getBoundingClientRect().top;
  });
  await expect.poll(() => chat.log.locator(".bubble").count()).toBe(27);
  expect(Math.abs((await oldest.boundingBox()).y - before)).toBeLessThan(10);
});

test("selected text is quoted, shortened with a notice when long, and files go with the message", async () => {
  const chat = await site.visit(`<p>${"12345 ".repeat(1000)}</p><inlay-chat></inlay-chat>`);
  await chat.page.locator("body > p").selectText();
  await chat.button("Ask AI").click();
  await chat.element.getByText("shortened to its first 5,000 characters").waitFor();
  await chat.element.locator("[type=file]").setInputFiles([
    { name: "red.png", mimeType: "image/png", buffer: png() },
    { name: "list.txt", mimeType: "text/plain", buffer: Buffer.from("Eggs and flour") },
    { name: "wrong.txt", mimeType: "text/plain", buffer: Buffer.from("Not this one") },
  ]);
  await chat.button("Remove wrong.txt").click();
  const busy = () => chat.element.locator(".chip").evaluateAll((all) => all.map(({ ariaBusy }) => ariaBusy));
  await expect.poll(busy).toEqual(["false", "false"]);
  await chat.say("Explain");
  expect(lastRequest()).toMatch(/(12345 ){833}1…/);
  expect(lastRequest()).toContain("Eggs and flour");
  expect(lastRequest()).not.toContain("Not this one");
  await expect.poll(() => chat.log.getByAltText("red.png").evaluate((image) => image.naturalWidth)).toBe(64);
});

test("the model's questions are a form, and its reply can be rated and asked for again", async () => {
  const questions = [{ question: "Size?", options: ["Small", "Large"] }, { question: "Name?" }];
  model.on("order", call("ask_user", { questions }), ({ results }) =>
    results[0].map(({ answer }) => answer).join(" for "),
  );
  const chat = await site.visit(undefined, { colorScheme: "dark", viewport: { width: 320, height: 640 } });
  await chat.say("order");
  expect(await accessibilityFaults(chat.element.getByRole("dialog"))).toEqual([]);
  await chat.log.getByLabel("Large").check();
  await chat.log.getByLabel("Name?").fill("Test Buyer");
  await chat.replyTo(() => chat.button("Answer").click());
  expect(await chat.answers()).toEqual(["Large for Test Buyer"]);
  const rated = chat.page.waitForResponse((response) =>
    /items\.feedback.*negative/.test(response.request().postData()),
  );
  await chat.button("Bad answer").click();
  expect((await rated).status()).toBe(200);
  model.on("order", "Something else");
  await chat.replyTo(() => chat.button("Answer again").click());
  expect(await chat.answers()).toEqual(["Something else"]);
  expect(await chat.log.getByText("Size?").count()).toBe(0);
});

test("history opens, renames and deletes threads", async () => {
  const chat = await site.visit();
  await chat.say("one");
  await chat.button("New chat").click();
  await chat.say("two");
  await chat.button("History").click();
  const rows = chat.element.getByRole("listitem");
  await rows
    .nth(1)
    .getByRole("button", { name: /^Rename/ })
    .click();
  await chat.page.keyboard.type("First\n");
  await chat.element.getByRole("button", { name: /^First/ }).waitFor();
  expect(await accessibilityFaults(chat.element.getByRole("dialog"))).toEqual([]);
  await rows
    .first()
    .getByRole("button", { name: /^Delete/ })
    .click();
  await chat.button("Delete").click();
  await expect.poll(() => rows.count()).toBe(1);
  await chat.element.getByRole("button", { name: /^First/ }).click();
  await expect.poll(() => chat.log.locator(".bubble").allInnerTexts()).toEqual(["one"]);
});
