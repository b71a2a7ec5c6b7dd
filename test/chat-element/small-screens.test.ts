import { beforeAll, expect, test } from "vitest";
import { startSite } from "../support/chat-page.ts";
import { call } from "../support/model.ts";

let site;
beforeAll(async () => {
  site = await startSite({ env: { APPS: "tasks", CHAT_VISITOR_TOOLS: "add_task,delete_task" } });
});

const PHONE = { viewport: { width: 320, height: 400 }, reducedMotion: "reduce" };

test("Send and the text stay in view beside five files and a long message", async () => {
  const chat = await site.visit(undefined, PHONE);
  const files = [1, 2, 3, 4, 5].map((number) => ({
    name: `A file with a long name ${number}.txt`,
    mimeType: "text/plain",
    buffer: Buffer.from("text"),
  }));
  await chat.field.fill("A long message. ".repeat(40));
  await chat.element.locator("input[type=file]").setInputFiles(files);
  await expect.poll(() => chat.element.locator(".chip").count()).toBe(5);
  for (const part of [chat.button("Send"), chat.element.locator(".field")]) {
    const { y, height } = await part.boundingBox();
    expect(height).toBeGreaterThan(24);
    expect(y + height).toBeLessThanOrEqual(PHONE.viewport.height);
  }
});

test("in the smallest inline chat, a long message hides neither its file nor Send", async () => {
  const chat = await site.visit("<div><inlay-chat inline></inlay-chat></div>");
  await chat.element.evaluate(({ parentElement }) => parentElement.style.setProperty("height", "280px"));
  await chat.field.fill("A long message. ".repeat(200));
  const file = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("text") };
  await chat.element.locator("input[type=file]").setInputFiles(file);
  async function bottomOf(part) {
    const { y, height } = await chat.element.locator(part).boundingBox();
    return Math.round(y + height);
  }
  expect(await bottomOf(".chip")).toBeLessThanOrEqual(await bottomOf(".extras"));
  expect(await bottomOf(".send")).toBeLessThanOrEqual(await bottomOf(".panel"));
});

test("a visitor confirms by a thing's title, and the history keeps the keyboard's place", async () => {
  site.model.on("drop", call("add_task", { title: "Old plan" }), ({ results }) =>
    call("delete_task", { id: results[0].task.id }),
  );
  const chat = await site.visit(undefined, PHONE);
  await chat.say("drop it");
  await chat.button("Confirm").waitFor();
  expect(await chat.log.innerText()).toContain("Old plan");

  await chat.button("History").click();
  await chat.element.getByRole("button", { name: /^Rename/ }).press("Enter");
  await chat.page.keyboard.press("Escape");
  expect(await chat.element.locator(".entry:focus").count()).toBe(1);
});
