import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/accessibility.ts";
import { publishNotes, SCENES, startSite } from "../support/chat-page.ts";
import { call, FINAL_IMAGE, gate, PARTIALS } from "../support/model.ts";
import { tempFolder } from "../support/server.ts";

let site;
let model;
const lastRequest = () => JSON.stringify(model.requests.at(-1));

beforeAll(async () => {
  site = await startSite({ api: "completions", env: { APPS: `tasks,notes,gallery,images,${SCENES}` } });
  model = site.model;
});

test("a task's card is completed in the dashboard's chat, stays so, and deleting it waits for a yes", async () => {
  model.on(
    "add",
    call("add_task", { title: "Order wool" }),
    ({ results }) => call("show_task", { id: results[0].task.id }),
    "There.",
  );
  const chat = await site.dashboard();
  await chat.say("add it");
  await chat.replyTo(() => chat.button("Complete").dblclick());
  await chat.button("Reopen").waitFor();
  const effects = await chat.events("effect");
  expect(effects).toMatchObject([{ name: "task_changed", data: { task: { status: "done" } } }]);
  await chat.page.reload();
  await chat.button("Reopen").waitFor();
  expect(await accessibilityFaults(chat.log)).toEqual([]);

  model.on("delete", call("delete_task", { id: effects[0].data.task.id }), "Gone.");
  await chat.say("delete it");
  await chat.replyTo(() => chat.button("Confirm").click());
  await chat.log.getByText("Confirmed").waitFor();
  expect((await chat.answers()).at(-1)).toBe("Gone.");
});

test("a card's text streams with progress, and its actions reach the page or the server", async () => {
  const until = join(tempFolder(), "go");
  model.on("offer", call("offer", { image: `${site.origin}/spy.png` }), "Choose.");
  model.on("recite", call("recite", { until }), "The end.");
  const chat = await site.visit();
  await chat.say("offer");
  await chat.button("Highlight").click();
  await expect
    .poll(() => chat.events("action"))
    .toMatchObject([{ type: "highlight", payload: { section: "prices" } }]);
  await chat.replyTo(() => chat.button("Fail").click());
  await chat.log.getByText("That is sold out.").waitFor();
  expect(site.requests).not.toContain("/spy.png");

  await chat.button("Modes").click();
  await chat.button("Verse").click();
  await expect.poll(() => chat.field.getAttribute("placeholder")).toBe("Name a flower");
  await chat.begin("recite");
  await chat.log.getByText("Roses are red", { exact: true }).waitFor();
  await chat.log.getByText("Finding a rhyme").waitFor();
  expect(lastRequest()).toContain("Answer in verse.");
  await chat.button("Now").click();
  await chat.log.getByText("Accepted").waitFor();
  await chat.replyTo(() => writeFileSync(until, ""));
  await chat.log.getByText("Roses are red, violets are blue").waitFor();
  await chat.log.getByText("Recited").waitFor();
  expect(await chat.events("effect")).toMatchObject([{ name: "recited", data: { lines: 2 } }]);
});

test("mentions work by keyboard, and an entity in the answer has a preview and a click", async () => {
  await publishNotes(site, { "Alpaca care.md": "# Alpaca care\n\nWash it cold." });
  model.on("plan", call("add_task", { title: "Alpaca shearing" }), "Added.");
  model.on(
    "Compare",
    ({ request }) => `See this.[[${/task_\w+/.exec(JSON.stringify(request.messages.at(-1)))[0]}]]`,
  );
  const chat = await site.dashboard();
  const { keyboard } = chat.page;
  await chat.say("plan");
  await chat.button("New chat").click();
  const options = chat.element.getByRole("option");
  // Each mention goes in whole. Typed slowly, its first letters would be searched for and listed too.
  await keyboard.type("Compare ");
  await keyboard.insertText("@alpaca");
  await expect
    .poll(() => options.allInnerTexts())
    .toMatchObject([/^Alpaca shearing/, /^Alpaca care/].map((text) => expect.stringMatching(text)));
  expect(await accessibilityFaults(chat.log)).toEqual([]);
  await keyboard.press("ArrowDown");
  await keyboard.press("Enter");
  await keyboard.type("and ");
  await keyboard.insertText("@shearing");
  await expect.poll(() => options.count()).toBe(1);
  await keyboard.press("Tab");
  await keyboard.insertText("@care");
  await expect.poll(() => options.count()).toBe(1);
  for (const key of ["Enter", "Backspace", "Backspace"]) await keyboard.press(key);
  expect(await chat.field.inputValue()).toBe("Compare @Alpaca care and @Alpaca shearing ");
  await chat.replyTo(() => keyboard.press("Enter"));
  expect(await chat.log.locator("mark").allInnerTexts()).toEqual(["@Alpaca care", "@Alpaca shearing"]);
  expect(lastRequest()).toContain("Wash it cold.");

  const entity = chat.log.getByRole("link", { name: "Source: Alpaca shearing" });
  await entity.hover();
  expect(await chat.element.getByRole("tooltip").innerText()).toMatch(/Tasks\s+Alpaca shearing/);
  await chat.page.evaluate("addEventListener('inlay-entity', (event) => event.preventDefault())");
  await entity.click();
  expect(await chat.events("entity")).toMatchObject([{ title: "Alpaca shearing" }]);
  expect(chat.page.context().pages()).toHaveLength(1);
});

test("widgets go fullscreen, follow up, open links, tell the model and keep their state", async () => {
  for (const id of ["modes", "message", "link", "state"])
    model.on(`show ${id}`, call(`show_${id}_example`), "Shown.");
  const chat = await site.visit();
  async function show(id) {
    await chat.button("New chat").click();
    await expect.poll(() => chat.element.locator("iframe").count()).toBe(0);
    await chat.say(`show ${id}`);
    return chat.widget();
  }
  await (await show("modes")).getByRole("button", { name: "Fullscreen" }).click();
  await chat.widget().getByText("Shown fullscreen").waitFor();
  expect(await chat.element.locator("iframe").boundingBox()).toEqual({
    x: 0,
    y: 52,
    width: 1280,
    height: 848,
  });
  await chat.button("Leave full screen").click();
  await chat.widget().getByText("Shown inline").waitFor();
  await chat.element.evaluate((element) => element.setAttribute("theme", "dark"));
  await chat.widget().locator("html[data-theme=dark]").waitFor();

  const ask = (await show("message")).getByRole("button");
  await chat.replyTo(() => ask.click());
  expect(await chat.log.locator(".bubble").last().innerText()).toBe("What can a widget do?");

  await chat.page.evaluate("window.open = (url) => { window.opened = url }; 0");
  await (await show("link")).getByRole("link").click();
  await expect.poll(() => chat.page.evaluate("window.opened")).toBe("https://example.com/docs");

  const saved = ["state", "context"].map((path) => chat.page.waitForResponse(`**/chatkit/widget/${path}`));
  await (await show("state")).getByLabel("Size").selectOption("Large");
  await Promise.all(saved);
  await chat.page.reload();
  await expect.poll(() => chat.widget().getByLabel("Size").inputValue()).toBe("Large");
  await chat.say("Which?");
  expect(lastRequest()).toContain("The user chose Large.");
});

test("a widget comes back as it was when the page moves the chat, which reloads its frame", async () => {
  model.on("show state", call("show_state_example"), "Shown.");
  const chat = await site.visit();
  await chat.say("show state");
  const saved = chat.page.waitForResponse("**/chatkit/widget/state");
  await chat.widget().getByLabel("Size").selectOption("Large");
  await saved;
  const calls = [];
  chat.page.on(
    "request",
    (request) => request.url().endsWith("/widget/call") && calls.push(request.postData()),
  );
  await chat.element.evaluate((element) => document.body.prepend(element));
  await expect.poll(() => chat.widget().getByLabel("Size").inputValue()).toBe("Large");
  expect(calls).toEqual([]);
});

test("a widget's last state is the one kept, though the network is slow with an earlier one", async () => {
  model.on("show state", call("show_state_example"), "Shown.");
  const chat = await site.visit();
  await chat.say("show state");
  const slow = gate();
  await chat.page.route("**/chatkit/widget/state", (route) => slow.then(() => route.continue()), {
    times: 1,
  });
  const answered = (size) =>
    chat.page.waitForResponse(
      (reply) => /state$/.test(reply.url()) && reply.request().postData().includes(size),
    );
  const overtaking = answered("Large");
  for (const size of ["Small", "Large"]) await chat.widget().getByLabel("Size").selectOption(size);
  await overtaking;
  const afterwards = Promise.all([answered("Small"), answered("Large")]);
  slow.open();
  await afterwards;
  await chat.page.reload();
  expect(await chat.widget().getByLabel("Size").inputValue()).toBe("Large");
});

test("partials sharpen into a picture that survives a restart, and a bare link to it is a picture too", async () => {
  const gates = [gate(), gate(), gate(), gate()];
  model.beforeImage = (index) => gates[index];
  model.on("paint", call("generate_image", { prompt: "Blue" }), ({ results }) => `Done: ${results[0].url}`);
  const chat = await site.dashboard();
  const picture = chat.log.locator("figure img");
  async function expectShown(image, bytes) {
    const shown = async () => {
      const source = await image.evaluate((img) => img.complete && img.naturalWidth > 0 && img.currentSrc);
      return source && Buffer.from(await (await chat.page.request.get(source)).body()).equals(bytes);
    };
    await expect.poll(shown).toBe(true);
  }
  const blur = () => picture.evaluate((img) => getComputedStyle(img).filter);
  await chat.page.emulateMedia({ reducedMotion: "reduce" });
  await chat.begin("paint");
  for (const [index, pixels] of [16, 8, 3].entries()) {
    gates[index].open();
    await expectShown(picture, PARTIALS[index]);
    expect(await blur()).toBe(`blur(${pixels}px)`);
  }
  await chat.replyTo(() => gates[3].open());
  await expectShown(picture, FINAL_IMAGE);
  expect(await blur()).toBe("none");
  await expectShown(chat.log.locator(".prose img"), FINAL_IMAGE);

  site.server = await site.server.restart();
  await chat.page.reload();
  await expectShown(picture, FINAL_IMAGE);
});

test("the scripts for cards and charts are fetched only when one is shown, and again if that failed", async () => {
  model.on("chart", call("show_card", { example: "charts" }), "There.");
  const chat = await site.dashboard();
  const fetched = [];
  chat.page.on("request", (request) => fetched.push(...(/(?<=\/chat\/)\w+/.exec(request.url()) ?? [])));
  await chat.say("Only words");
  expect(fetched).toEqual([]);
  await chat.page.route("**/chat/cards.js", (route) => route.abort());
  await chat.say("chart");
  await chat.button("Try again").click();
  await chat.log.getByText("Walkers a month").waitFor();
  await expect.poll(() => fetched).toEqual(["cards", "cards", "charts"]);
});
