import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { testApp } from "../../server/testing/index.ts";
import { labApp } from "../fixtures/lab/index.ts";
import { invalidMessages } from "../support/bridge-schema.ts";
import { mounted, underEachHost } from "../support/mounted.ts";

const server = await testApp(labApp());
afterAll(() => server.close());

const notification = (name, params) => ({ jsonrpc: "2.0", method: `ui/notifications/${name}`, params });
const result = (structuredContent, more) =>
  notification("tool-result", { content: [], structuredContent, ...more });
const shows = ({ frame }, text) => frame.locator("output").filter({ hasText: text }).waitFor();
const heard = ({ inside }, name) =>
  inside((_, wanted) => window.heard.filter(([event]) => event === wanted).map(([, value]) => value), name);

describe("results", () => {
  test("arguments stream in ahead of a late result, which is shown once though both bridges bring it", async () => {
    const widget = await mounted(server, "lab", { input: { word: "abcd" }, host: "claude", result: "late" });
    await shows(widget, "abcd");
    expect(await heard(widget, "partialInput")).toEqual([{ word: "ab" }]);
    await widget.remount({ host: "chatgpt", result: "prompt" });
    await shows(widget, "abcd");
    await widget.update({ theme: "dark" });
    await widget.send(
      notification("tool-input-partial", { arguments: { word: "too late" } }),
      result({ n: 2 }),
    );
    await shows(widget, '"n":2');
    expect(await heard(widget, "input")).toEqual([{ word: "abcd" }]);
    expect(await heard(widget, "partialInput")).not.toContainEqual({ word: "too late" });
    expect((await heard(widget, "result")).map(({ data }) => data.word)).toEqual(["abcd", undefined]);
  });

  test("a repeated or emptied result does not undo a newer one, but a fresh one does", async () => {
    const widget = await mounted(server, "lab", { host: "spec", scenario: "typical" });
    await shows(widget, "mock");
    await widget.inside(() => window.widget.call("for_widget", {}).then(window.widget.refetch));
    await widget.send(
      result({ ran: "mock" }),
      result({}),
      result({ n: 1 }),
      result({ n: 1 }, { "inlay/fresh": true }),
    );
    await expect
      .poll(async () => (await heard(widget, "result")).map(({ data }) => data.ran ?? data.n))
      .toEqual(["mock", "show_lab", 1, 1]);
  });

  test("a result stripped to text is read from the text", async () => {
    const widget = await mounted(server, "receipt", { host: "claude", result: "text" });
    await shows(widget, "place_order");
    expect(widget.called()).toEqual([]);
  });

  test("a lost result of a write is never repeated: the widget offers to ask in the chat", () =>
    underEachHost(server, "receipt", { result: "emptied" }, async (widget) => {
      await widget.frame.getByRole("button", { name: "Ask again" }).click();
      await widget.frame.getByText("Asked in the chat.").waitFor();
      expect(widget.recent("followUp")[0].text).toContain("without repeating any change");
      expect(widget.called()).toEqual([]);
    }));

  test.each(["chatgpt", "openai"])(
    "waiting for approval in %s is no failure, however long it takes",
    async (host) => {
      const widget = await mounted(server, "receipt", { host, result: "approval" });
      const size = host === "openai" ? "openai.notifyIntrinsicHeight" : "ui/notifications/size-changed";
      const started = () =>
        expect.poll(() => widget.recent("message").map(({ name }) => name)).toContain(size);
      await started();
      await widget.page.clock.install();
      await widget.remount();
      // Until the host has its size, moving the clock would have the widget reported as silent.
      await started();
      await widget.page.clock.fastForward(60_000);
      expect(await widget.frame.locator("#app").textContent()).toBe("Loading…");
      await widget.page.getByRole("button", { name: "Allow" }).click();
      await shows(widget, "place_order");
    },
  );

  test("a call that the user does not approve says that it was cancelled", async () => {
    const widget = await mounted(server, "receipt", { result: "approval" });
    await widget.page.getByRole("button", { name: "Deny" }).click();
    await widget.frame.getByText("This was cancelled.").waitFor();
  });

  test("a failed refetch can be tried again, and a cancelled call says so", async () => {
    const widget = await mounted(server, "lab", { host: "claude", result: "emptied", fail: true });
    await widget.frame.getByText("The server did not answer.").waitFor();
    await widget.update({ fail: false });
    await widget.frame.getByRole("button", { name: "Try again" }).click();
    await shows(widget, "show_lab");
    await widget.remount({ result: "cancelled" });
    await widget.frame.getByText("This was cancelled.").waitFor();
    expect(widget.called()).toEqual([]);
  });
});

test("supports() tells what each host has, and the payment sheet opens only in ChatGPT", () => {
  const everywhere = "followUp modelContext links fullscreen";
  const openai = `${everywhere} state pip openInApp modal upload selectFiles checkout`;
  const offered = {
    chatgpt: `${openai} resources`,
    claude: `${everywhere} resources download state`,
    spec: `${everywhere} resources download state pip`,
    openai,
  };
  const features = [...new Set(Object.values(offered).join(" ").split(" "))];
  const session = { id: "a", currency: "usd", totals: [{ display_text: "Total", amount: 1250 }] };
  return underEachHost(server, "lab", {}, async (widget, host) => {
    const { inside, page } = widget;
    await shows(widget, "show_lab");
    const found = await inside(
      (_, all) => all.filter((name) => inlay.supports(window.widget, name)),
      features,
    );
    expect(found.sort()).toEqual(offered[host].split(" ").sort());

    const pay = () =>
      inside(
        (_, given) => inlay.requestCheckout(window.widget, given).catch(({ message }) => message),
        session,
      );
    if (!found.includes("checkout")) return expect(await pay()).toBe("This host has no payment sheet.");
    const paid = pay();
    await page.getByText("$12.50").waitFor();
    await page.getByRole("button", { name: "declined" }).click();
    await page.getByText("The card was declined.").waitFor();
    await page.getByRole("button", { name: "Pay", exact: true }).click();
    expect(await paid).toEqual({ id: "a", status: "completed" });
    const abandoned = pay();
    await page.getByRole("button", { name: "Cancel" }).click();
    expect(await abandoned).toContain("cancelled");
  });
});

test("with only window.openai, saving state keeps what the model was told, and a refusal is false", async () => {
  const widget = await mounted(server, "lab", { host: "openai" });
  await shows(widget, "show_lab");
  const outcome = await widget.inside(async () => {
    await inlay.tellModel(window.widget, "Chose red");
    await inlay.saveState(window.widget, { privateContent: { tab: 2 } });
    window.openai.setWidgetState = () => Promise.reject(new Error("Refused"));
    return [inlay.loadState(window.widget), await inlay.tellModel(window.widget, "Chose blue")];
  });
  expect(outcome).toEqual([{ modelContent: "Chose red", privateContent: { tab: 2 } }, false]);
});

test("ChatGPT's extras reach it, and do no harm in Claude", async () => {
  const widget = await mounted(server, "lab", { faulty: true });
  const use = () =>
    widget.inside(async () => [
      await inlay.sendFollowUp(window.widget, "More", { scrollToBottom: false }),
      await inlay.openLink(window.widget, "https://example.com/", { redirectUrl: false }),
      inlay.widgetSessionId(window.widget),
    ]);
  await shows(widget, "show_lab");
  await expect.poll(() => widget.inside(() => !!window.openai.toolOutput)).toBe(true);
  expect(await use()).toEqual([true, true, expect.stringMatching(/^widget_/)]);
  const sent = (name) => widget.events.find((event) => event.name === `openai.${name}`).body[0];
  expect(sent("sendFollowUpMessage")).toEqual({ prompt: "More", scrollToBottom: false });
  expect(sent("openExternal")).toEqual({ href: "https://example.com/", redirectUrl: false });
  const [first, renewed] = await widget.inside(async () => {
    const file = await inlay.uploadFile(window.widget, new File(["a"], "a.txt", { type: "text/plain" }));
    return [file, await inlay.renewFile(window.widget, file)];
  });
  expect(renewed).toEqual({ ...first, download_url: expect.stringContaining("/files/") });
  expect(renewed.download_url).not.toBe(first.download_url);
  await widget.remount({ host: "claude" });
  await shows(widget, "show_lab");
  expect(await use()).toEqual([true, true, undefined]);
});

describe("DOM helpers", () => {
  test("what a library drew in a named, empty element outlasts a render, and what render drew does not", async () => {
    const widget = await mounted(server, "lab", { host: "spec" });
    await shows(widget, "show_lab");
    const texts = await widget.inside(() => {
      const { h, render } = inlay;
      const draw = (...note) =>
        window.widget.render(h("div", { id: "map" }), h("p", { id: "note" }, ...note), h("p", { id: "tip" }));
      draw("Note");
      document.querySelector("#map").append("Tiles");
      render(document.querySelector("#tip"), "Tip");
      draw();
      draw();
      return [...document.querySelector("#app").children].map((child) => child.textContent);
    });
    expect(texts).toEqual(["Tiles", "", ""]);
  });

  test("forms submit without allow-forms: by button, by input, and by Enter alone", async () => {
    const widget = await mounted(server, "lab", { host: "spec" });
    await shows(widget, "show_lab");
    await widget.inside(() => {
      const { h } = inlay;
      window.sent = [];
      const form = (id, submitter) =>
        h("form", { onsubmit: () => window.sent.push(id) }, h("input", { id, required: true }), submitter);
      window.widget.render(form("a", h("button")), form("b", h("input", { type: "submit" })), form("c"));
    });
    for (const id of ["#a", "#b", "#c"]) {
      await widget.frame.locator(id).press("Enter");
      await widget.frame.locator(id).fill("valid");
      await widget.frame.locator(id).press("Enter");
    }
    expect(await widget.inside(() => window.sent)).toEqual(["a", "b", "c"]);
  });

  test("any sequence of renders ends as a fresh one would, and keyed elements stay the same", async () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.array(fc.oneof(fc.constantFrom("<b>", "text", 0, null, false), tie("element")), {
        maxLength: 4,
      }),
      element: fc.record({
        tag: fc.constantFrom("div", "span"),
        props: fc.record({ key: fc.nat(3), class: fc.constantFrom("a", "b") }, { requiredKeys: [] }),
        children: fc.oneof({ maxDepth: 3 }, fc.constant([]), tie("tree")),
      }),
    }));
    const widget = await mounted(server, "lab", { host: "spec" });
    await shows(widget, "show_lab");
    const [differences, sameElement] = await widget.inside(
      (_, trees) => {
        const { h, render } = inlay;
        const build = (list) =>
          list.map((node) => (node?.tag ? h(node.tag, node.props, build(node.children)) : node));
        const root = document.body.appendChild(h("div"));
        const differing = trees.filter((list) => {
          render(root, build(list));
          return !root.isEqualNode(h("div", {}, build(list))) || root.querySelector("b");
        });
        const keyed = (keys) =>
          render(
            root,
            keys.map((key) => h("p", { key }, key)),
          );
        keyed([1, 2, 3]);
        const first = root.firstChild;
        keyed([3, 2, 1]);
        return [differing, first === root.lastChild];
      },
      fc.sample(tree, { seed: 7, numRuns: 400 }),
    );
    expect([differences, sameElement]).toEqual([[], true]);
  });
});

test("whatever a host sends, the bridge throws nothing, answers validly and goes on working", async () => {
  const junk = fc.jsonValue({ maxDepth: 2 });
  const some = (fields) => fc.oneof(junk, fc.record(fields, { requiredKeys: [] }));
  const fields = (names) => Object.fromEntries(names.split(" ").map((name) => [name, junk]));
  const params = some({
    ...fields(
      "arguments structuredContent _meta isError reason theme locale timeZone displayMode progressToken",
    ),
    content: fc.oneof(junk, fc.array(some(fields("type text")))),
    styles: some({ variables: junk, css: some(fields("fonts")) }),
    safeAreaInsets: some(fields("top left")),
    containerDimensions: some(fields("height maxHeight")),
  });
  const names = ["tool-input", "tool-input-partial", "tool-result", "tool-cancelled", "host-context-changed"];
  const methods = [
    ...names.map((name) => `ui/notifications/${name}`),
    "notifications/progress",
    "ping",
    "other",
  ];
  const message = fc.oneof(
    { arbitrary: junk, weight: 1 },
    {
      arbitrary: fc.record({ jsonrpc: fc.constant("2.0"), method: fc.constantFrom(...methods), params }),
      weight: 8,
    },
    fc.record({ jsonrpc: fc.constant("2.0"), id: fc.nat(3), ...fields("method result error") }),
    fc.record({ jsonrpc: fc.constant("2.0"), id: fc.nat(), method: fc.constantFrom(...methods), params }),
  );
  const widget = await mounted(server, "lab", { host: "spec" });
  await shows(widget, "show_lab");
  await widget.send(
    ...JSON.parse(JSON.stringify(fc.sample(message, { seed: 11, numRuns: 1000 }))),
    notification("tool-input", { arguments: {} }),
    notification("host-context-changed", { locale: "en_GB", timeZone: "Nowhere/Land" }),
    result({ survived: true }),
  );
  await expect.poll(() => heard(widget, "result")).toContainEqual({ data: { survived: true } });
  expect(await widget.inside(() => window.widget.context)).toMatchObject({
    locale: "en-GB",
    timeZone: undefined,
  });
  expect(await widget.inside(() => window.widget.call("for_widget", {}))).toEqual({
    data: { ran: "for_widget" },
  });
  expect(widget.errors).toEqual([]);
});

test("the schema check rejects the handshake of the specification's own sample", () => {
  const params = { protocolVersion: "2026-01-26", clientInfo: { name: "a", version: "1" }, capabilities: {} };
  const wrong = ["initialize", "ui/initialize"].map((method) => ({ jsonrpc: "2.0", id: 1, method, params }));
  expect(invalidMessages(wrong)).toHaveLength(2);
});
