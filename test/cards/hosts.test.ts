import { beforeAll, describe, expect, test } from "vitest";
import { startSite } from "../support/chat-page.ts";
import { callTool, rpc } from "../support/clients.ts";
import { call } from "../support/model.ts";
import { OUTSIDE_HOSTS, showInOutsideHost } from "../support/outside-hosts.ts";

let site;
let url;
beforeAll(async () => {
  site = await startSite({ env: { APPS: "tasks,gallery" } });
  url = site.server.url;
});

const addTask = async () => (await callTool(url, "add_task", { title: "Water the fern" })).task;
const stored = async (id) => (await callTool(url, "show_task", { id })).task;
const names = (calls) => calls.map(({ name }) => name);

/** The same steps wherever the task's card is shown. */
async function rescheduleAndComplete(scope, id) {
  await scope.getByLabel("Due").fill("2027-03-04");
  await scope.getByRole("button", { name: "Reschedule" }).click();
  await expect.poll(() => stored(id)).toMatchObject({ due: "2027-03-04" });
  await scope.getByRole("button", { name: "Complete" }).dblclick();
  await scope.getByRole("button", { name: "Reopen" }).waitFor();
  expect(await stored(id)).toMatchObject({ due: "2027-03-04", status: "done" });
}

test("among the tasks' tools, only the board and show_task show anything", async () => {
  const { tools } = (await rpc(url, "tools/list", {})).result;
  const showing = tools.filter(({ name, _meta }) => /task|board/.test(name) && _meta.ui.resourceUri);
  expect(names(showing)).toEqual(["show_board", "show_task"]);
});

describe.each(OUTSIDE_HOSTS)("under the %s host", (host) => {
  test("a task is rescheduled and completed from its card, and the model is told", async () => {
    const { id } = await addTask();
    const { frame, calls, modelContext, requests } = await showInOutsideHost(host, url, "show_task", { id });
    await rescheduleAndComplete(frame, id);
    expect(names(calls)).toEqual(["change_shown_task", "change_shown_task"]);
    await expect.poll(() => JSON.stringify(modelContext.at(-1))).toMatch(/2027-03-04.*done/);
    expect(requests).toEqual([]);
  });

  test("a card that the host stripped is fetched again", async () => {
    const { id } = await addTask();
    const replay = ({ content, structuredContent }) => ({ content, structuredContent });
    const { frame, calls } = await showInOutsideHost(host, url, "show_task", { id }, { replay });
    await frame.getByRole("button", { name: "Complete" }).waitFor();
    expect(names(calls)).toEqual(["show_task"]);
  });
});

test("a chart's code is read only for a chart, and a host that cannot read it gets a table", async () => {
  const reads = ({ messages }) => messages.filter(({ method }) => method === "resources/read").length;
  const content = await showInOutsideHost("app-bridge", url, "show_card", { example: "content" });
  await content.frame.locator("strong").getByText("north gate").waitFor();
  const charts = await showInOutsideHost("app-bridge", url, "show_card", { example: "charts" });
  await charts.frame.getByRole("group").nth(1).waitFor();
  expect([reads(content), reads(charts)]).toEqual([0, 1]);
  const old = await showInOutsideHost("window-openai", url, "show_card", { example: "charts" });
  await old.frame.locator(".ck-scroll").first().getByRole("row", { name: "Jul 230 320 210" }).waitFor();
});

describe("in <inlay-chat>", () => {
  test("the same task card works, and stays replaced after a reload", async () => {
    const { id } = await addTask();
    site.model.on("the fern", call("show_task", { id }), "Here it is.");
    const { page, say, log, events } = await site.dashboard();
    await say("Show the fern");
    await rescheduleAndComplete(log, id);
    expect((await events("effect")).map(({ name }) => name)).toEqual(["task_changed", "task_changed"]);
    await page.reload();
    await log.getByRole("button", { name: "Reopen" }).waitFor();
  });

  test("a form is accepted by the server, and charts are drawn, under a strict page policy", async () => {
    site.model.on("a form", call("show_card", { example: "form" }), "Here.");
    site.model.on("charts", call("show_card", { example: "charts" }), "Here.");
    const { say, replyTo, log } = await site.visit();
    await say("Show a form");
    await log.getByLabel("Email").fill("a@example.com");
    await replyTo(() => log.getByRole("button", { name: "Send", exact: true }).click());
    await log.getByText('{"email":"a@example.com"}').waitFor();
    await log.getByText("The form arrived.").waitFor();
    await say("Show charts");
    await log.getByRole("group", { name: "Chart" }).nth(1).waitFor();
  });
});
