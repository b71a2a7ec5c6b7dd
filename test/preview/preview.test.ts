import { join } from "node:path";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/index.ts";
import { newPage, widgetIn } from "../support/browser.ts";
import { callTool } from "../support/clients.ts";
import { http, startServer, tempFolder } from "../support/server.ts";

let server;
beforeAll(async () => {
  server = await startServer({
    env: { APPS: "tasks,gallery", AUTH: "none", PUBLIC_URL: "https://demo.example" },
  });
  await callTool(server.url, "add_task", { title: "My own task" });
});

const MOCK_TASK = "Renew the domain";

async function open(path, { url = server.url, ...options } = {}) {
  const page = await newPage(options);
  onTestFinished(async () => {
    await page.close();
    expect(page.errors).toEqual([]);
  });
  await page.goto(`${url}/preview${path}`);
  const region = (name) => page.getByRole("region", { name, exact: true });
  return {
    page,
    frame: widgetIn(page.locator("#stage")),
    choose: (label, value) => page.getByLabel(label, { exact: true }).selectOption(value),
    panel: (name) => expect.poll(() => region(name).textContent()),
    /** Does something that replaces the widget's frame, and waits for the new one. */
    async remounting(action) {
      const old = await page.locator("#stage iframe").elementHandle();
      await action();
      await expect.poll(() => old.evaluate(({ isConnected }) => isConnected)).toBe(false);
    },
  };
}

const ownTasks = async (url = server.url) => (await callTool(url, "list_tasks")).tasks;

test("the list leads to a widget, whose scenarios and surroundings are kept in the URL", async () => {
  const { page, frame, choose, remounting } = await open("");
  expect(await accessibilityFaults(page.locator("html"))).toEqual([]);
  await page.getByRole("link", { name: "Task board" }).click();
  await frame.getByText(MOCK_TASK).waitFor();
  await choose("Scenario", "empty");
  await frame.getByText("No tasks yet").waitFor();
  await choose("Scenario", "error");
  await frame.getByText("The database is not reachable").waitFor();

  const chosen = { Scenario: "long", Host: "claude", Theme: "dark", Width: "phone", Locale: "de-DE" };
  for (const label of ["Scenario", "Host"]) await remounting(() => choose(label, chosen[label]));
  for (const label of ["Theme", "Width", "Locale"]) await choose(label, chosen[label]);
  await page.getByLabel("Tool calls fail").check();
  await frame.getByText("Due 31. Dez. 2031").waitFor();
  await frame.getByLabel("Open fullscreen").click();
  await page.waitForURL(/mode=fullscreen/);

  await page.reload();
  await frame.getByText("Due 31. Dez. 2031").waitFor();
  for (const [label, value] of Object.entries({ ...chosen, "Display mode": "fullscreen" }))
    expect(await page.getByLabel(label, { exact: true }).inputValue()).toBe(value);
  expect(await page.getByLabel("Tool calls fail").isChecked()).toBe(true);
  expect(await frame.locator("html").evaluate(({ dataset }) => ({ ...dataset }))).toEqual({
    theme: "dark",
    mode: "fullscreen",
  });
});

test("nonsense in the URL falls back to the defaults, and an unknown widget is named", async () => {
  const { page, frame } = await open("/task-board?host=constructor&scenario=<b>&mode=pip&locale=%00");
  await frame.getByText(MOCK_TASK).waitFor();
  expect(page.url()).toMatch(/scenario=typical&host=chatgpt&.*mode=inline&locale=en-US/);
  const { status, text } = await http(`${server.url}/preview/%3Cb%3E`);
  expect([status, text]).toEqual([404, expect.stringContaining("Is its app in APPS?")]);
  expect(text).not.toContain("&quot;<b>");
});

test("clicks on mock data run the real tools on a throw-away database", async () => {
  const { page, frame, panel, choose, remounting } = await open("/task-board");
  const before = await ownTasks();
  const ticked = () => frame.getByRole("checkbox", { name: MOCK_TASK }).isChecked();
  await frame.getByRole("checkbox", { name: MOCK_TASK }).click();
  await panel("The model sees").toContain(`moved "${MOCK_TASK}" to Done`);
  await panel("Bridge messages").toContain("tools/call complete_task");
  // An emptied result makes the widget read the database.
  await remounting(() => choose("The result", "emptied"));
  expect(await ticked()).toBe(true);
  await remounting(() => page.getByRole("button", { name: "Start over" }).click());
  expect(await ticked()).toBe(false);
  expect(await ownTasks()).toEqual(before);
});

test("a slow click on mock data does not follow a switch to live mode onto the user's own", async () => {
  // Only a call through window.openai outlives its widget. The host cancels one that came over MCP Apps.
  const { page, frame, choose, panel } = await open("/task-board?host=openai&slow=1");
  await frame.getByLabel("New task").fill("Only a trial");
  const sent = page.waitForRequest("**/api/call");
  await frame.getByLabel("New task").press("Enter");
  await panel("Bridge messages").toContain("openai.callTool add_task");
  await choose("Scenario", "live");
  expect((await sent).postDataJSON()).toMatchObject({ name: "add_task", scenario: "typical" });
});

test("live mode calls a tool from a form, and shows what the model and the widget each see", async () => {
  const { page, frame, choose, panel } = await open("/task-board?scenario=live");
  const call = () => page.getByRole("button", { name: "Call tool" }).click();
  await page.getByText("change your own data").waitFor();
  await choose("Tool", "list_tasks");
  await page.getByLabel("limit").fill("0");
  await call();
  await panel("The model sees").toMatch(/limit: .*1/);

  await choose("Tool", "add_task");
  await page.getByLabel("title").fill("42");
  await page.getByLabel("due").fill("2031-02-03");
  await page.getByLabel("status").selectOption("in_progress");
  await call();
  await panel("The model sees").toContain('"title": "42"');
  expect((await ownTasks())[0]).toMatchObject({ title: "42", due: "2031-02-03", status: "in_progress" });

  await choose("Tool", "show_board");
  await call();
  await frame.getByText("My own task").waitFor();
  await panel("The widget sees").toContain("readAt");
  await panel("The model sees").not.toContain("readAt");
  expect(await accessibilityFaults(page.locator("html"))).toEqual([]);

  await page.goto(`${server.url}/preview/files?scenario=live`);
  await choose("Tool", "measure_file");
  const folder = tempFolder({ large: Buffer.alloc(10 * 1024 * 1024 + 1), small: "abc" });
  const attach = (name) => page.getByLabel("file", { exact: true }).setInputFiles(join(folder, name));
  await attach("large");
  await call();
  await page.getByText("Attach a smaller one").waitFor();
  await attach("small");
  await call();
  await panel("The model sees").toContain('"bytes": 3');
});

test("each misbehaviour reaches the widget, which gets over it", async () => {
  const { page, frame, choose, panel, remounting } = await open("/task-board?host=claude&result=cancelled");
  await frame.getByText("This was cancelled.").waitFor();
  for (const result of ["never", "text", "late"]) {
    await remounting(() => choose("The result", result));
    await frame.getByText(MOCK_TASK).waitFor();
    const log = await page.getByRole("region", { name: "Bridge messages" }).textContent();
    expect(log.includes("tool-result"), result).toBe(result !== "never");
    if (result !== "late") expect(log).toContain("tools/call show_board");
  }
  await page.getByLabel("Tool calls fail").check();
  await frame.getByRole("checkbox", { name: MOCK_TASK }).click();
  await frame.getByText("Could not move").waitFor();
  await panel("Problems").toContain("None so far");
});

test("a mistake is shown with its fix, and saved state outlives a remount", async () => {
  const { page, frame, panel, remounting } = await open("/state");
  await frame.getByLabel("Draft").fill("kept");
  await frame.locator("html").evaluate(() => confirm("Sure?"));
  await panel("Problems").toMatch(/confirm\(\).*Fix: Ask inside the widget/);
  await page.getByRole("link", { name: "1 problem" }).waitFor();
  await remounting(() => page.getByRole("button", { name: "Remount" }).click());
  expect(await frame.getByLabel("Draft").inputValue()).toBe("kept");
  await panel("Problems").toContain("None so far");
});

test.each([
  ["light", 1440],
  ["dark", 1440],
  ["light", 320],
])("the page has no serious axe finding or sideways scroll in %s at %i px", async (colorScheme, width) => {
  const { page, frame } = await open("/task-board", { colorScheme, viewport: { width, height: 900 } });
  await frame.getByText("Order packaging").waitFor();
  expect(page.url()).toContain(`theme=${colorScheme}`);
  expect(await accessibilityFaults(page.locator("html"))).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
});

describe("tools do not run", () => {
  const call = (url, headers) =>
    http(`${url}/preview/api/call`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify({
        widget: "task-board",
        scenario: "live",
        sandbox: "a",
        name: "list_tasks",
        arguments: {},
      }),
    });

  test("for a tunnel's visitors or for another site", async () => {
    expect((await call(server.url)).text).toContain("My own task");
    for (const headers of [{ host: "demo.example" }, { origin: "https://other.example" }, { origin: "null" }])
      expect((await call(server.url, headers)).status).toBe(403);
  });

  test("in production, where the preview shows mock data only", async () => {
    const { url } = await startServer({ env: { NODE_ENV: "production", AUTH: "none", APPS: "tasks" } });
    const { page, frame } = await open("/task-board?scenario=live", { url });
    await frame.getByRole("checkbox", { name: MOCK_TASK }).click();
    await frame.getByText("This preview shows mock data only").waitFor();
    expect(await page.getByLabel("Scenario").textContent()).not.toContain("live");
    expect((await call(url)).status).toBe(403);
  });
});
