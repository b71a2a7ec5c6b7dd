import { accessibilityFaults, testApp } from "inlay-mcp/testing";
import { afterAll, expect, onTestFinished, test } from "vitest";
import app from "../index.ts";

const server = await testApp(app);
afterAll(() => server.close());

/** The board of a user of this test's own, who has these tasks, oldest first. */
async function open(titles, options = {}) {
  const user = server.as(expect.getState().currentTestName);
  const ids = {};
  for (const title of titles) ids[title] = (await user.call("add_task", { title })).data.task.id;
  const widget = await user.mount("task-board", options);
  const { page, frame, events } = widget;
  onTestFinished(async () => {
    await page.close();
    expect(widget.problems()).toEqual([]);
  });
  await frame.getByLabel("New task").waitFor();
  const button = (name) => frame.getByRole("button", { name, exact: true });
  const column = (name) => frame.getByRole("region", { name });
  return {
    ...widget,
    user,
    ids,
    button,
    column,
    shown: (name) => expect.poll(() => column(name).locator(".title").allTextContents()),
    stored: () => expect.poll(async () => (await user.call("list_tasks", {})).data.tasks),
    last: (type) => expect.poll(() => events.findLast((event) => event.type === type)?.text),
    focused: () => expect.poll(() => frame.locator("html").evaluate(() => document.activeElement.id)),
    async act(title, action) {
      await button(`Actions for ${title}`).click();
      await button(action).click();
    },
    /** Sends a result as the dashboard does when the data has changed. */
    async push(reply) {
      const { data, meta } = reply ?? (await user.call("show_board", {}));
      const params = { content: [], structuredContent: data, _meta: meta, "inlay/fresh": true };
      const message = { jsonrpc: "2.0", method: "ui/notifications/tool-result", params };
      await page.evaluate((sent) => window[0].postMessage(sent, "*"), message);
    },
  };
}

test("a task is added, ticked, edited and asked about, and the model is told of each change", async () => {
  const { frame, button, shown, stored, last, act } = await open([]);
  await frame.getByText("No tasks yet").waitFor();
  await frame.getByLabel("New task").fill("  <b>Buy</b> milk ");
  await button("Add").click();
  await shown("To do").toEqual(["<b>Buy</b> milk"]);
  await frame.getByRole("checkbox").click();
  await shown("Done").toEqual(["<b>Buy</b> milk"]);

  await act("<b>Buy</b> milk", "Edit");
  expect(await accessibilityFaults(frame.locator("html"))).toEqual([]);
  await frame.getByLabel("Title").fill("Buy oats");
  await frame.getByLabel("Description").fill("Rolled");
  await frame.getByLabel("Due").fill("2031-02-03");
  await button("Save").click();
  await frame.getByText("Due Feb 3, 2031").waitFor();
  await stored().toMatchObject([
    { title: "Buy oats", description: "Rolled", due: "2031-02-03", status: "done" },
  ]);
  await last("modelContext").toMatch(/added .*\(id task_\w+\)\.\n.*moved .* to Done.*\n.*edited .*Buy oats/);

  await act("Buy oats", "Edit");
  await frame.getByLabel("Description").clear();
  await frame.getByLabel("Due").clear();
  await button("Save").click();
  await stored().toEqual([{ id: expect.any(String), title: "Buy oats", status: "done" }]);
  await act("Buy oats", "Ask about this task");
  await last("followUp").toMatch(/"Buy oats" \(id task_\w+\)/);
});

test("a task moves by drag and by keyboard, keeping the focus, and comes back after a delete", async () => {
  const { page, frame, ids, column, button, shown, stored, focused, act } = await open(["a"], {
    host: "spec",
  });
  await frame.getByRole("listitem").dragTo(column("In progress"), { steps: 5 });
  await shown("In progress").toEqual(["a"]);
  await stored().toMatchObject([{ status: "in_progress" }]);

  await button("Actions for a").press("Shift+ArrowRight");
  await shown("Done").toEqual(["a"]);
  await focused().toBe(`menu-${ids.a}`);
  await page.keyboard.press("Shift+ArrowLeft");
  await page.keyboard.press("Shift+ArrowLeft");
  await shown("To do").toEqual(["a"]);
  await stored().toMatchObject([{ status: "todo" }]);

  await act("a", "Delete");
  await stored().toEqual([]);
  await focused().toBe("undo");
  await page.keyboard.press("Enter");
  await shown("To do").toEqual(["a"]);
  await stored().toMatchObject([{ id: ids.a }]);
});

test("a change shows at once, and one that fails is rolled back visibly and loses no text", async () => {
  const { frame, button, shown, stored, update, act, events } = await open(["a"]);
  const alert = (text) => frame.getByRole("alert").filter({ hasText: text }).waitFor();
  await update({ fail: true });
  // Both happen in one turn of the page, so no reply can have come between them.
  const atOnce = await frame.getByRole("checkbox").evaluate((box) => {
    box.click();
    return document.querySelector('[aria-label="Done"] .title')?.textContent;
  });
  expect(atOnce).toBe("a");
  await alert("Could not move “a”. The server did not answer.");
  await shown("To do").toEqual(["a"]);
  expect(await frame.getByRole("checkbox").isChecked()).toBe(false);

  await act("a", "Delete");
  await alert("Could not delete");
  await frame.getByLabel("New task").fill("b");
  await button("Add").click();
  await alert("Could not add");
  await shown("To do").toEqual(["a"]);
  await act("a", "Edit");
  await frame.getByLabel("Title").fill("c");
  await button("Save").click();
  await alert("Could not save");
  expect(events.filter(({ type }) => type === "modelContext")).toEqual([]);

  await update({ fail: false });
  await button("Save").click();
  await button("Add").click();
  await stored().toMatchObject([{ title: "b" }, { title: "c" }]);
});

test("half-typed text and focus survive pushed results, even one that moves or deletes the task", async () => {
  const { page, frame, user, ids, column, shown, focused, push, act, update } = await open(["a", "b"]);
  await frame.getByLabel("New task").fill("half");
  await act("a", "Edit");
  await frame.getByLabel("Description").fill("typed ");

  await user.call("add_task", { title: "c" });
  await push();
  await shown("To do").toEqual(["c", "b"]);
  await update({ theme: "dark" });
  await page.keyboard.type("on ");
  await user.call("complete_task", { id: ids.a });
  await push();
  await column("Done").getByLabel("Description").waitFor();
  await focused().toBe("edit-description");
  await user.call("delete_task", { id: ids.a });
  await push();
  await column("To do").getByLabel("Description").waitFor();
  expect(await frame.getByLabel("Description").inputValue()).toBe("typed on ");
  expect(await frame.getByLabel("New task").inputValue()).toBe("half");
});

test("a result pushed while a change is on its way is not trusted, and the board reads again", async () => {
  const { frame, user, shown, push } = await open(["a"]);
  const outdated = await user.call("show_board", {});
  outdated.data.counts.done = 99;
  await user.call("add_task", { title: "b" });
  // The change waits for the database until the result has been pushed.
  const blocking = await server.context.sharedDb().startTransaction().execute();
  await frame.getByRole("checkbox").click();
  await push(outdated);
  await blocking.commit().execute();
  await shown("To do").toEqual(["b"]);
  await shown("Done").toEqual(["a"]);
});

test("a long column stays short inline, pages in fullscreen, and keeps its pages on a push", async () => {
  const titles = Array.from({ length: 45 }, (_, index) => `t${index}`);
  const { user, button, shown, push } = await open(titles);
  await shown("To do").toHaveLength(4);
  await button("Show more (41)").click();
  await button("Show more (25)").click();
  await shown("To do").toHaveLength(40);
  await user.call("add_task", { title: "new" });
  await push();
  await shown("To do").toEqual(["new", ...titles.slice(6).reverse()]);
  await button("Show more (6)").click();
  await shown("To do").toHaveLength(46);
});

test("the board has three columns when wide, and is a list that fits its height when narrow", async () => {
  const { page, frame } = await open([], { scenario: "long" });
  const lefts = () =>
    frame.locator(".column").evaluateAll((all) => new Set(all.map(({ offsetLeft }) => offsetLeft)).size);
  await expect.poll(lefts).toBe(3);
  await page.setViewportSize({ width: 320, height: 760 });
  await expect.poll(lefts).toBe(1);
  await expect.poll(() => frame.locator("html").evaluate((root) => root.scrollHeight - innerHeight)).toBe(0);
});

test("an old result, replayed in a reopened chat, is brought up to date", async () => {
  const { page, user, shown, remount } = await open(["a"]);
  await user.call("add_task", { title: "b" });
  await page.addInitScript(() => {
    const now = Date.now;
    Date.now = () => now() + 3_600_000;
  });
  await remount();
  await shown("To do").toEqual(["b", "a"]);
});
