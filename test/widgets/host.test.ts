import { createServer } from "node:http";
import { McpUiInitializeResultSchema } from "@modelcontextprotocol/ext-apps";
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { contentSecurityPolicy } from "../../server/browser/host/csp.ts";
import { testApp } from "../../server/testing/index.ts";
import { labApp, officialApp } from "../fixtures/lab/index.ts";
import { mounted, underEachHost } from "../support/mounted.ts";
import { atEnd, serveOnLoopback } from "../support/server.ts";

/** A site of this test's own, which notes the paths that reach it. */
async function site() {
  const paths = [];
  const headers = { "access-control-allow-origin": "*", "content-type": "image/svg+xml" };
  const answer = (req, res) => {
    paths.push(req.url);
    res.writeHead(200, headers).end('<svg xmlns="http://www.w3.org/2000/svg"/>');
  };
  return { url: await serveOnLoopback(createServer(answer)), paths };
}

const [declared, undeclared] = [await site(), await site()];
const server = await testApp(
  labApp({ connect: [declared.url], resource: [declared.url], frame: [declared.url] }),
);
afterAll(() => server.close());

const ready = ({ frame }) => frame.locator("output").waitFor();
const told = (widget) =>
  expect.poll(() =>
    widget
      .problems()
      .map(({ what, fix }) => `${what} ${fix}`)
      .join("\n"),
  );

test("a widget cannot reach the page, its cookies or its storage", async () => {
  const widget = await mounted(server, "lab", { faulty: true });
  await ready(widget);
  const outcomes = await widget.inside(() =>
    [
      () => top.document,
      () => parent.document,
      () => document.cookie,
      () => localStorage,
      () => indexedDB.open("a"),
      () => top.location.assign("about:blank"),
    ].map((attempt) => {
      try {
        return `reached ${attempt()}`;
      } catch ({ name }) {
        return name;
      }
    }),
  );
  expect(outcomes).toEqual(Array(6).fill("SecurityError"));
  expect(await widget.inside(() => origin)).toBe("null");
});

test("a widget reaches the origins that it declares and no other, and is told how to declare one", async () => {
  const widget = await mounted(server, "lab", { faulty: true });
  await ready(widget);
  const reach = (url) =>
    widget.inside(async (_, base) => {
      const image = Object.assign(new Image(), { src: `${base}/image` });
      const outcomes = await Promise.allSettled([fetch(`${base}/fetch`), image.decode()]);
      document.body.append(Object.assign(document.createElement("iframe"), { src: `${base}/frame` }));
      return outcomes.map(({ status }) => status);
    }, url);
  expect(await reach(declared.url)).toEqual(["fulfilled", "fulfilled"]);
  await expect.poll(() => declared.paths.toSorted()).toEqual(["/fetch", "/frame", "/image"]);
  expect(await reach(undeclared.url)).toEqual(["rejected", "rejected"]);
  expect(await reach(new URL(widget.page.url()).origin)).toEqual(["rejected", "rejected"]);
  for (const list of ["connect", "resource", "frame"])
    await told(widget).toContain(`Add "${undeclared.url}" to _meta.ui.csp.${list}Domains`);

  await widget.remount({ host: "claude" });
  await ready(widget);
  await reach(declared.url);
  await told(widget).toContain("Claude allows no nested frames");
  await widget.inside((_, url) => void setTimeout(() => location.assign(`${url}/away`)), undeclared.url);
  await told(widget).toContain("tried to navigate");
  expect(undeclared.paths).toEqual([]);
});

test("a declared domain cannot add a keyword or a directive to the policy", () => {
  const resourceDomains = ["*", "'unsafe-eval'", "https://a.example; connect-src *", "data:", "https:"];
  expect(contentSecurityPolicy({ resourceDomains })).toBe(contentSecurityPolicy());
});

test("a widget may call only the tools that are visible to widgets", () =>
  underEachHost(server, "lab", { faulty: true }, async (widget) => {
    await ready(widget);
    const call = (name) =>
      widget.inside((_, tool) => window.widget.call(tool, {}).catch(({ message }) => message), name);
    expect(await call("for_widget")).toEqual({ data: { ran: "for_widget" } });
    for (const name of ["for_model", "missing"])
      expect(await call(name)).toBe(`No tool named ${name} is visible to widgets.`);
    await told(widget).toContain('remove visibility: "model"');
  }));

test("a widget runs at most 32 calls at once, and cancelling one makes room", async () => {
  const widget = await mounted(server, "lab", { host: "spec" });
  await ready(widget);
  const outcome = () => widget.inside(() => window.widget.call("for_widget", {}).then(() => "ran", String));
  await widget.inside(() => {
    window.cancel = new AbortController();
    for (let count = 0; count < 32; count++)
      window.widget.call("hang", {}, { signal: window.cancel.signal }).catch(() => {});
  });
  expect(await outcome()).toContain("32 calls at once");
  await widget.inside(() => window.cancel.abort());
  await expect.poll(outcome).toBe("ran");
});

test("closing the page cancels the calls that its widget left running", async () => {
  let running;
  const app = labApp();
  const run = (_input, { signal }) => new Promise(() => (running = signal));
  const own = await testApp({
    ...app,
    tools: app.tools.map((tool) => (tool.name === "hang" ? { ...tool, run } : tool)),
  });
  atEnd(() => own.close());
  const widget = await mounted(own, "lab", { host: "openai" });
  await ready(widget);
  await widget.inside(() => void window.widget.call("hang", {}));
  await expect.poll(() => running?.aborted).toBe(false);
  await widget.page.close();
  await expect.poll(() => running.aborted).toBe(true);
});

test("a widget written with the official App class runs", async () => {
  const official = await testApp(officialApp);
  atEnd(() => official.close());
  const widget = await mounted(official, "official", { host: "spec", input: { word: "a" }, faulty: true });
  await widget.frame.getByText("Result of show_official").waitFor();
  const outcome = await widget.inside(async () => {
    const content = [{ type: "text", text: "Hello" }];
    await app.sendMessage({ role: "user", content });
    await app.openLink({ url: "https://example.com/" });
    return {
      input: window.input,
      called: (await app.callServerTool({ name: "for_widget", arguments: {} })).structuredContent,
      read: (await app.readServerResource({ uri: "ui://widget/official.html" })).contents[0].mimeType,
      ...(await app.requestDisplayMode({ mode: "fullscreen" })),
    };
  });
  expect(outcome).toEqual({
    input: { word: "a" },
    called: { ran: "for_widget" },
    read: "text/html;profile=mcp-app",
    mode: "fullscreen",
  });
  await widget.update({ theme: "dark" });
  await expect.poll(() => widget.inside(() => app.getHostContext().theme)).toBe("dark");
  for (const host of ["claude", "chatgpt"]) {
    await widget.remount({ host });
    await widget.frame.getByText("Result of show_official").waitFor();
  }
  const { events } = widget;
  expect(events).toContainEqual({ type: "followUp", text: "Hello" });
  expect(events).toContainEqual({ type: "link", url: "https://example.com/" });
  expect(events).toContainEqual({ type: "modelContext", text: "Leaving" });
  // Its validator tests for eval, which is only a warning.
  expect(widget.problems().filter(({ level }) => level === "error")).toEqual([]);
  const greetings = events.flatMap(({ body }) => (body?.result?.hostInfo ? [body.result] : []));
  expect(greetings.map((result) => McpUiInitializeResultSchema.safeParse(result).error)).toEqual(
    Array(3).fill(undefined),
  );
});

test("a widget that skips the handshake stays hidden in Claude, gets nothing, and is told why", async () => {
  const widget = await mounted(server, "silent", { host: "claude", faulty: true });
  await widget.frame.getByText("Silent").waitFor({ state: "attached" });
  await widget.inside(() => {
    const send = (id, method, params) => parent.postMessage({ jsonrpc: "2.0", id, method, params }, "*");
    send(1, "ui/initialize", { clientInfo: {}, protocolVersion: "2026-01-26" });
    send(2, "tools/call", { name: "for_widget" });
  });
  for (const mistake of ["handshake is malformed", "tools/call before the handshake", "never finished"])
    await told(widget).toContain(mistake);
  expect(await widget.page.locator("iframe").isVisible()).toBe(false);
  const fromHost = widget.recent("message").filter(({ from }) => from === "host");
  expect(fromHost.map(({ name }) => name)).toEqual(["error", "error"]);
});

test("the other known mistakes are explained", async () => {
  const widget = await mounted(server, "lab", { faulty: true, input: { text: "x".repeat(80_000) } });
  await ready(widget);
  await widget.inside((_, url) => {
    const { port } = window.widget;
    confirm("Sure?");
    open(url);
    setTimeout(() => localStorage.clear());
    setTimeout(() => window.missing.toolOutput);
    port.request("ui/update-model-context", { structuredContent: { a: 1 } });
    port.request("ui/download-file", { contents: [] }).catch(() => {});
    inlay.requestDisplayMode(window.widget, "pip");
    inlay.openLink(window.widget, url);
  }, undeclared.url);
  for (const fix of [
    "Ask inside the widget",
    "use openLink()",
    "use saveState()",
    'draw in on("result")',
    "use tellModel()",
    "use supports()",
    "displayModes",
    "csp.redirect",
    "Return one page",
  ])
    await told(widget).toContain(fix);
});

test.each(["chatgpt", "spec"])(
  "whatever a widget sends, the %s host stays safe and goes on working",
  async (host) => {
    const junk = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant({ toString: 0 }));
    const or = (...values) => fc.oneof(junk, fc.constantFrom(...values));
    const params = fc.record(
      {
        name: or("for_model", "for_widget", ["for_model"]),
        url: or("javascript:void 0", "data:text/html,a", ["mailto:a@example.com"]),
        height: or(-1, 1e9, 50),
        mode: or("fullscreen"),
        contents: or([null], [{ resource: { blob: "%" } }]),
        ...Object.fromEntries(
          ["arguments", "_meta", "content", "state", "uri", "requestId"].map((key) => [key, junk]),
        ),
      },
      { requiredKeys: [] },
    );
    const ui =
      "initialize open-link message update-model-context request-display-mode download-file set-view-state";
    const method = fc.constantFrom(
      ...ui.split(" ").map((name) => `ui/${name}`),
      ...["size-changed", "initialized", "sandbox-proxy-ready"].map((name) => `ui/notifications/${name}`),
      ...["tools/call", "resources/read", "notifications/cancelled", "constructor", "__proto__"],
    );
    const jsonrpc = fc.constant("2.0");
    const message = fc.oneof(
      junk,
      fc.record({ jsonrpc, id: junk, method: junk, params: junk }),
      { arbitrary: fc.record({ jsonrpc, id: or(1000, 1001), method, params }), weight: 6 },
      fc.record({
        inlay: or("openai", "csp", "error", "blocked"),
        method: or("callTool"),
        args: junk,
        url: junk,
      }),
    );
    const widget = await mounted(server, "lab", { host, faulty: true });
    await ready(widget);
    await widget.inside(
      (_, json) => JSON.parse(json).map((data) => parent.postMessage(data, "*")),
      JSON.stringify(fc.sample(message, { seed: 5, numRuns: 500 })),
    );
    const call = () => widget.inside(() => window.widget.call("show_lab", {}).catch(String));
    await expect.poll(call).toEqual({ data: { ran: "show_lab" } });
    expect(widget.errors).toEqual([]);
    expect(widget.recent("link")).toEqual([]);
    expect(JSON.stringify(widget.events)).not.toContain('"ran":"for_model"');
    expect((await widget.page.locator("iframe").boundingBox()).height).toBeLessThanOrEqual(720);
  },
);
