import { afterAll, expect, test } from "vitest";
import gallery from "../../server/apps/gallery/index.ts";
import { testApp } from "../../server/testing/index.ts";
import { widgetIn } from "../support/browser.ts";
import { mounted, underEachHost } from "../support/mounted.ts";

// Each capability under each profile: working where the host has it, and left out gracefully where it has not.

const server = await testApp(gallery);
afterAll(() => server.close());

const hasOpenAi = (host) => host === "chatgpt" || host === "openai";
const button = ({ frame }, name) => frame.getByRole("button", { name, exact: true });
const last = (widget, type) => expect.poll(() => widget.recent(type).at(-1));

test("input, result and hidden metadata are shown in the host's theme and locale", () =>
  underEachHost(server, "greeting", { scenario: "typical" }, async ({ frame, update, inside }) => {
    await frame.getByRole("heading", { name: "Hello, everyone" }).waitFor();
    await frame.getByText(/January 1[56], 2027/).waitFor();
    await update({ theme: "dark", locale: "de-DE" });
    await frame.getByText(/1[56]\. Januar 2027/).waitFor();
    await frame.getByText("dark theme, de-DE, at most 720 px high").waitFor();
    expect(await inside((root) => getComputedStyle(root).colorScheme)).toBe("dark");
    await update({ theme: "light", locale: "en-US" });
  }));

test("a widget calls a widget-only tool, tells the model, and shows a failure", async () => {
  let count = 0;
  await underEachHost(server, "counter", {}, async (widget) => {
    await button(widget, "Add one").click();
    await widget.frame.getByText(`Count: ${++count}`).waitFor();
    await last(widget, "modelContext").toMatchObject({ text: `The user set the counter to ${count}.` });
    await widget.update({ fail: true });
    await button(widget, "Add one").click();
    await widget.frame.getByText("The server did not answer.").waitFor();
    await widget.update({ fail: false });
  });
  expect((await server.call("show_counter", {})).data).toEqual({ count: 4 });
});

test("a follow-up message reaches the chat", () =>
  underEachHost(server, "message", {}, async (widget) => {
    await widget.frame.getByRole("button").click();
    await last(widget, "followUp").toMatchObject({ text: "What can a widget do?" });
  }));

test("a link opens through the host, and only ChatGPT takes an open-in-app address", () =>
  underEachHost(server, "link", {}, async (widget, host) => {
    await widget.frame.getByRole("link").click();
    await last(widget, "link").toMatchObject({ url: "https://example.com/docs" });
    expect(widget.recent("openInApp").map(({ url }) => url)).toEqual(
      hasOpenAi(host) ? ["https://example.com/app"] : [],
    );
  }));

test("display modes, the safe area, the modal and closing", () =>
  underEachHost(server, "modes", { width: "phone" }, async (widget, host) => {
    const { frame, page, inside } = widget;
    await button(widget, "Fullscreen").click();
    await frame.getByText("Shown fullscreen").waitFor();
    await expect.poll(() => inside((root) => getComputedStyle(root).paddingBottom)).toBe("34px");
    if (host === "claude") expect(await button(widget, "Picture in picture").count()).toBe(0);
    else {
      await button(widget, "Picture in picture").press("Enter");
      await frame.getByText("Shown pip").waitFor();
    }
    await button(widget, "Inline").press("Enter");
    await frame.getByText("Shown inline").waitFor();

    await button(widget, "Details").press("Enter");
    if (hasOpenAi(host)) {
      await widgetIn(page.getByRole("dialog")).getByText("Details about modals, in a modal.").waitFor();
      await page.getByRole("button", { name: "Cancel" }).click();
      await page.locator("dialog").waitFor({ state: "detached" });
    } else await frame.getByText("Details in place").waitFor();

    await button(widget, "Close").press("Enter");
    await last(widget, "closed").toBeDefined();
    expect(await page.locator("iframe").count()).toBe(0);
  }));

test("saved state comes back where the host keeps it, and the model gets only its own part", () =>
  underEachHost(server, "state", {}, async (widget, host) => {
    const { frame } = widget;
    await frame.getByLabel("Draft").fill(`private to ${host}`);
    await frame.getByLabel("Size").selectOption("Large");
    await last(widget, "modelContext").toMatchObject({ text: "The user chose Large." });
    // Only teardown can save this, and a host with nothing but window.openai announces none.
    if (host !== "openai") await frame.getByLabel("Draft").fill(`private to ${host}, half typed`);
    await widget.remount();
    const kept = host === "openai" ? "private to openai" : `private to ${host}, half typed`;
    expect(await frame.getByLabel("Draft").inputValue()).toBe(kept);
    expect(await frame.getByText("This host forgets these").count()).toBe(0);
    expect(JSON.stringify(widget.events.filter(({ type }) => type === "modelContext"))).not.toContain(
      "private",
    );
  }));

test("files are uploaded and picked in ChatGPT, and downloaded elsewhere", () =>
  underEachHost(server, "files", {}, async (widget, host) => {
    const { frame, page } = widget;
    if (!hasOpenAi(host)) {
      await button(widget, "Download hello.txt").click();
      await last(widget, "download").toMatchObject({ name: "hello.txt" });
      await frame.getByText("This host takes no uploads").waitFor();
      return expect(await button(widget, "Pick from the library").count()).toBe(0);
    }
    const file = { name: "dot.png", mimeType: "image/png", buffer: Buffer.from("12345") };
    await frame.getByLabel("Upload a file").setInputFiles(file);
    await frame.getByText("dot.png is 5 bytes.").waitFor();
    await last(widget, "state").toMatchObject({ state: { imageIds: [expect.stringMatching(/^file_/)] } });
    await button(widget, "Pick from the library").click();
    await page.getByRole("button", { name: "shopping.txt" }).click();
    await frame.getByText("shopping.txt is 16 bytes.").waitFor();
    expect(await button(widget, "Download hello.txt").count()).toBe(0);
  }));

test.each([{}, { file: "/mnt/data/photo.png" }, { file: { download_url: "", file_id: "" } }])(
  "the missing or placeholder file in %j is asked for again",
  (input) => expect(server.call("measure_file", input)).rejects.toThrow(/attach it again/i),
);

test("a resource is read through every host that speaks MCP Apps", () =>
  underEachHost(server, "resource", {}, async (widget, host) => {
    await button(widget, "Load a picture").waitFor();
    if (host === "openai") return expect(await button(widget, "Read a resource").count()).toBe(0);
    await button(widget, "Read a resource").click();
    await widget.frame.getByText(/HTML is \d{5} characters/).waitFor();
  }));

test("a resource can be read where the widget was drawn before the host answered its handshake", async () => {
  const widget = await mounted(server, "resource", { host: "chatgpt", slow: true });
  await button(widget, "Read a resource").click();
  await widget.frame.getByText(/HTML is \d{5} characters/).waitFor();
});

test("a long job can be cancelled, and shows progress where the host forwards it", () =>
  underEachHost(server, "job", { input: { below: 50_000_000 } }, async (widget, host) => {
    const progress = () => widget.frame.getByRole("progressbar").evaluate((bar) => bar.position);
    await button(widget, "Start").click();
    if (host === "spec") await expect.poll(progress).toBeGreaterThan(0);
    else expect(await progress()).toBe(-1);
    await button(widget, "Cancel").click();
    await widget.frame.getByText("Cancelled.").waitFor();
    // window.openai has no way to say so.
    if (host !== "openai")
      await expect
        .poll(() => widget.recent("message").map(({ name }) => name))
        .toContain("notifications/cancelled");
  }));
