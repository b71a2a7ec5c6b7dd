import { beforeAll, expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/accessibility.ts";
import { chatClient } from "../support/chat.ts";
import { startSite } from "../support/chat-page.ts";
import { http } from "../support/server.ts";

let site;
beforeAll(async () => {
  site = await startSite({ env: { APPS: "tasks" } });
});

test("/chat.js is at most 50 KB gzipped, and can be cached", async () => {
  const url = `${site.server.url}/chat.js`;
  const { headers } = await fetch(url, { headers: { "accept-encoding": "gzip" } });
  expect(headers.get("content-encoding")).toBe("gzip");
  expect(Number(headers.get("content-length"))).toBeGreaterThan(10_000);
  expect(Number(headers.get("content-length"))).toBeLessThanOrEqual(50_000);
  expect(headers.get("cache-control")).toContain("public, max-age=");
  expect((await http(url, { headers: { "if-none-match": headers.get("etag") } })).status).toBe(304);
  expect((await http(url)).text).toContain("inlay-chat");
});

test("the floating panel ignores the page's CSS, asks for nothing until opened, and works by keyboard", async () => {
  const chat = await site.visit("<inlay-chat></inlay-chat>");
  const { keyboard } = chat.page;
  await expect.poll(() => chat.events("ready")).toHaveLength(1);
  expect(
    await chat.page.evaluate("performance.getEntries().filter(({ name }) => /chatkit/.test(name))"),
  ).toEqual([]);
  await chat.page.evaluate("window.keys = []; addEventListener('keydown', ({ key }) => keys.push(key))");
  await keyboard.press("Tab");
  await keyboard.press("Enter");
  const panel = chat.element.getByRole("dialog", { name: "Assistant" });
  await expect.poll(() => panel.boundingBox()).toEqual({ x: 880, y: 180, width: 380, height: 700 });
  const look = await panel.evaluate((element) => {
    const { color, backgroundColor, fontSize, letterSpacing, textTransform } = getComputedStyle(element);
    return [color, backgroundColor, fontSize, letterSpacing, textTransform].join(" ");
  });
  expect(look).toBe("rgb(26, 26, 26) rgb(255, 255, 255) 14px normal none");
  expect(await accessibilityFaults(panel)).toEqual([]);

  await chat.replyTo(() => keyboard.type("a/b\n"));
  expect(await chat.log.locator(".bubble").innerText()).toBe("a/b");
  expect(await chat.page.evaluate("keys")).not.toContain("/");
  await keyboard.press("Escape");
  expect(await panel.isVisible()).toBe(false);
  expect(await chat.button("Open chat").evaluate((button) => button.matches(":focus"))).toBe(true);

  await chat.page.setViewportSize({ width: 320, height: 600 });
  await keyboard.press("Enter");
  await expect.poll(() => panel.boundingBox()).toEqual({ x: 0, y: 0, width: 320, height: 600 });
});

test("inline fills its parent, and follows its attributes and variables", async () => {
  const chat = await site.visit(
    '<div><inlay-chat inline heading="Help" suggestions="One|Two"></inlay-chat></div>',
  );
  await chat.element.evaluate((element) => {
    element.parentElement.style.cssText = "width: 500px; height: 450px; --inlay-accent: rgb(0, 90, 60)";
    element.setAttribute("theme", "dark");
  });
  const panel = chat.element.getByRole("region", { name: "Help" });
  expect(await panel.boundingBox()).toMatchObject({ width: 500, height: 450 });
  const background = (part) => part.evaluate((element) => getComputedStyle(element).backgroundColor);
  expect(await background(panel)).toBe("rgb(33, 33, 33)");
  expect(await background(chat.button("Send"))).toBe("rgb(0, 90, 60)");
  await chat.replyTo(() => chat.button("Two").click());
  expect(await chat.log.locator(".bubble").innerText()).toBe("Two");
});

test("a token says who is talking, and another person's token closes the thread", async () => {
  const { token } = await chatClient(site.server.url, { origin: site.origin }).json("/chatkit/session");
  const chat = await site.visit();
  const bubbles = () => chat.log.locator(".bubble").allInnerTexts();
  await chat.say("as a");
  await chat.element.evaluate((element, token) => {
    element.token = async () => token;
  }, token);
  await expect.poll(bubbles).toEqual([]);
  await chat.say("as b");
  const theirs = await chatClient(site.server.url, { authorization: `Bearer ${token}` }).request(
    "threads.list",
  );
  expect(theirs.data.map(({ id }) => id)).toEqual([
    await chat.element.evaluate((element) => element.threadId),
  ]);
  expect(await chat.page.evaluate("JSON.stringify(localStorage)")).not.toContain(token);
  await chat.element.evaluate((element) => {
    element.token = undefined;
  });
  await expect.poll(bubbles).toEqual(["as a"]);
});

test("what one person was writing is not shown to the next, and is there when they are back", async () => {
  const { token } = await chatClient(site.server.url, { origin: site.origin }).json("/chatkit/session");
  const chat = await site.visit();
  const become = (token) =>
    chat.element.evaluate((element, token) => void Object.assign(element, { token }), token);
  const written = async () => [
    await chat.field.inputValue(),
    await chat.element.locator(".composer .chip").allInnerTexts(),
  ];
  await chat.field.fill("private");
  await chat.element
    .locator("[type=file]")
    .setInputFiles({ name: "a.txt", mimeType: "text/plain", buffer: Buffer.from("a") });
  await chat.element.locator(".chip[aria-busy=false]").waitFor();
  // Another person, and then nobody: the server refuses a token that it did not make.
  for (const next of [token, `visitor_${"0".repeat(32)}.${"a".repeat(43)}`]) {
    await become(next);
    await expect.poll(written).toEqual(["", []]);
    await become(undefined);
    await expect.poll(written).toEqual(["private", ["a.txt"]]);
  }
});

test("a site that is not listed is told why while its reader is not, and keeps what was typed", async () => {
  const chat = await site.visit();
  await chat.page.goto(chat.page.url().replace("127.0.0.1", "localhost"));
  await chat.element.getByText("The assistant is not available right now.").waitFor();
  await chat.begin("Anyone there?");
  await expect
    .poll(() => chat.events("error"))
    .toMatchObject(
      Array(2).fill({ status: 403, message: expect.stringContaining("add it to CHAT_ORIGINS") }),
    );
  await expect.poll(() => chat.field.inputValue()).toBe("Anyone there?");
});

test("properties that were set before the element was defined take effect", async () => {
  const { token } = await chatClient(site.server.url, { origin: site.origin }).json("/chatkit/session");
  const chat = await site.visit("<p>Text</p>");
  await chat.page.evaluate((token) => {
    // An element of another document stays undefined until it is put into this one.
    const early = document.implementation.createHTMLDocument().createElement("inlay-chat");
    const clientTools = [{ name: "early_tool", description: "Early", run() {} }];
    document.body.append(Object.assign(early, { token, clientTools }));
    early.show();
  }, token);
  await chat.say("early");
  expect(JSON.stringify(site.model.requests.at(-1))).toContain("early_tool");
  const theirs = await chatClient(site.server.url, { authorization: `Bearer ${token}` }).request(
    "threads.list",
  );
  expect(theirs.data).toHaveLength(1);
});

test("a server that dies in the middle of a reply leaves the text, a way to retry and a free composer", async () => {
  const chat = await site.visit();
  site.model.on("story", "Once upon a time");
  site.model.hold("story");
  await chat.begin("A story");
  await chat.log.getByText("Once").waitFor();
  await chat.replyTo(() => site.server.stop("SIGKILL"));
  expect(await chat.element.getByRole("alert").innerText()).toMatch(/cut off\.\s+Try again/);
  expect(await chat.answers()).toEqual(["Once"]);
  await chat.field.fill("Next");
  await expect.poll(() => chat.button("Send").isEnabled()).toBe(true);
  site.server = await site.server.restart();
});
