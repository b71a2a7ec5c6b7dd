import { expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/accessibility.ts";
import { newPage } from "../support/browser.ts";
import { serveChat, visitorOf } from "../support/chat.ts";
import { serveInProcess } from "../support/in-process.ts";
import { call, failWith } from "../support/model.ts";
import { http } from "../support/server.ts";

const OPEN = { CHAT_ORIGINS: "https://site.example", CHAT_VISITORS: "true" };

test("the owner sees today and what is left to do, tries the model, and reads and deletes a conversation", async () => {
  const { url, model } = await serveChat(["notes", "shop"], { env: OPEN });
  model.on("kayaks", call("search_products", { query: "kayaks" }), "We have none.");
  await (await visitorOf(url)).say("Do you sell kayaks?");
  // "Today" is the browser's, so it is put where midnight is far off.
  const hours = new Date().getUTCHours() - 12;
  const page = await newPage({
    timezoneId: `Etc/GMT${hours < 0 ? "" : "+"}${hours}`,
    viewport: { width: 1000, height: 900 },
    permissions: ["clipboard-read", "clipboard-write"],
  });
  await page.goto(`${url}/dashboard`);
  await page.getByRole("link", { name: "0 Orders today" }).waitFor();
  const step = (title) => page.getByRole("listitem").filter({ hasText: title }).innerText();
  expect(await step("Load your products")).toMatch(/Upload an export.*To do/s);
  expect(await step("Choose a model")).toMatch(/Done$/);
  await page.getByRole("button", { name: "Copy" }).click();
  await expect
    .poll(() => page.evaluate("navigator.clipboard.readText()"))
    .toMatch(/^<script src="http.*\/chat.js" defer><\/script>\n<inlay-chat>/);

  async function trial(outcome) {
    await page.getByRole("button", { name: "Try the model" }).click();
    await page.getByText(outcome).waitFor();
  }
  await trial("The model cannot call tools");
  model.stub("get_word", failWith(404, "model_not_found"));
  await trial(/has been shut down.*Its code was model_not_found/);
  model.on("get_word", call("get_word", { day: "Monday" }), "Harbour.");
  await trial("test-model called a tool and answered");
  expect(await accessibilityFaults(page.locator("body"))).toEqual([]);

  await page.getByRole("link", { name: "1 Conversations today" }).click();
  await page.getByRole("img", { name: /^Tokens for each/ }).waitFor();
  expect(await accessibilityFaults(page.locator("body"))).toEqual([]);
  await page.getByRole("link", { name: "Do you sell kayaks?" }).last().click();
  await page.getByText("We have none.").waitFor();
  await page.getByText("Delete", { exact: true }).click();
  await page.getByRole("button", { name: "Delete for good" }).click();
  await page.getByText("None yet.").waitFor();
  expect(page.errors).toEqual([]);
});

test("an app adds its own steps and figures, and one that fails leaves the rest", async () => {
  const home = {
    setup: ({ user }) => [
      { title: `<Greet> ${user.id}`, done: false, how: "Say hello.", widget: "task-board" },
    ],
    today: (_context, since) => [{ label: "Since", value: since, widget: "unknown" }],
  };
  const fail = () => Promise.reject(new Error("No table"));
  const broken = { name: "broken", tools: [], home: { setup: fail, today: fail } };
  const { url } = await serveInProcess(["tasks", { name: "own", tools: [], home }, broken]);
  const { text } = await http(`${url}/dashboard`);
  expect(text).toMatch(
    /href="\/dashboard\/task-board">&#60;Greet&#62; owner.*Check broken.*Set <code>CHAT_MODEL/,
  );
  const since = Date.now() - 1000;
  expect(JSON.parse((await http(`${url}/dashboard/owner/today?since=${since}`)).text)).toEqual([
    { label: "Since", value: since },
    { label: "broken: see the server's log", value: "Failed" },
  ]);
  expect((await http(`${url}/dashboard/owner/today?since=0`)).status).toBe(400);
});
