import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { RULES } from "../../server/check/rules.ts";
import { ROOT } from "../support/server.ts";
import { FAULTS, SUBMISSION_FAULTS, WIDGET_FAULTS } from "./faults.ts";
import { check, page, requireSignIn, soundServer, tool, URI, verdicts } from "./sound-server.ts";

const reasons = ({ findings }) => findings.map(({ reason }) => reason).join("\n");
const called = ({ requests }) =>
  requests.filter(({ method }) => method === "tools/call").map(({ params }) => params.name);

test("a sound server gets no finding, with or without sign-in", async () => {
  const open = await soundServer();
  expect(await check(open.url)).toMatchObject({
    findings: [],
    examined: { tools: 2, called: 1, widgets: 1 },
  });
  const guarded = await soundServer(requireSignIn);
  expect((await check(guarded.url)).findings).toEqual([]);
  expect(await check(guarded.url, { token: "good-token" })).toMatchObject({ findings: [], notes: [] });
});

test.each(FAULTS)("%s: %s", async (verdict, words, fault) => {
  const report = await check((await soundServer(fault)).url);
  expect(verdicts(report)).toEqual([verdict]);
  expect(reasons(report)).toContain(words);
});

test.each(SUBMISSION_FAULTS)("%s, only for a submission: %s", async (verdict, words, fault) => {
  const { url } = await soundServer(fault);
  expect((await check(url)).findings).toEqual([]);
  const report = await check(url, { submission: true });
  expect(verdicts(report)).toEqual([...new Set([verdict, "error submission-origin"])].toSorted());
  expect(reasons(report)).toContain(words);
});

test("every rule has a fault that shows it, and is in the manual at its level", () => {
  const shown = [...FAULTS, ...SUBMISSION_FAULTS, ...Object.values(WIDGET_FAULTS)];
  const manual = readFileSync(join(ROOT, "docs/check.md"), "utf8");
  const rules = new Set(Object.keys(RULES));
  expect(new Set(shown.map(([verdict]) => verdict.split(" ")[1]))).toEqual(rules);
  const rows = manual
    .split("## Rules")[1]
    .split("\n")
    .map((row) => row.split("|"));
  const listed = (column, level) =>
    rows.flatMap((cells) => [...(cells[column] ?? "").matchAll(/`(.+?)`/g)].map(([, rule]) => [rule, level]));
  expect(Object.fromEntries([...listed(2, "error"), ...listed(3, "warning")])).toEqual(
    Object.fromEntries(Object.entries(RULES).map(([rule, { level }]) => [rule, level])),
  );
});

describe("calls", () => {
  test("only tools that are read-only beyond doubt are called, with arguments that their schemas suggest", async () => {
    const needs = (q) => ({ inputSchema: { type: "object", properties: { q }, required: ["q"] } });
    const server = await soundServer(({ tools }) =>
      tools.push(
        tool("unmarked", { annotations: {} }),
        tool("said_in_text", { annotations: { readOnlyHint: "true" } }),
        tool("delete_all"),
        tool("add_item"),
        tool("find", needs({ type: "string" })),
        tool("find_example", needs({ type: "string", examples: ["fern"] })),
      ),
    );
    const { notes } = await check(server.url);
    expect(called(server).toSorted()).toEqual(["find_example", "show_list"]);
    expect(server.requests.map(({ params }) => params?.arguments)).toContainEqual({ q: "fern" });
    expect(notes.join()).toContain("examples: find.");
  });

  test("every page of a list is read, and one that never ends is given up", async () => {
    const paged = (last) => (parts) => {
      parts.intercept = ({ method, params }, { reply }) => {
        const at = Number(params?.cursor ?? 0);
        const nextCursor = at < last ? String(at + 1) : undefined;
        return method === "tools/list" && reply({ tools: [tool(`read_${at}`)], nextCursor });
      };
    };
    expect((await check((await soundServer(paged(2))).url)).examined.tools).toBe(3);
    expect(reasons(await check((await soundServer(paged(1e9))).url))).toContain("not ended after 50 pages");
  });

  test("an answer on an event stream that stays open is read", async () => {
    const server = await soundServer((parts) => {
      parts.intercept = ({ method }, { res, id }) =>
        method === "tools/call" &&
        res
          .type("text/event-stream")
          .write(`: hi\r\n\r\ndata: ${JSON.stringify({ id, result: {} })}\r\n\r\n`);
    });
    expect(verdicts(await check(server.url))).toEqual(["error result-schema"]);
  });

  test("a server that never answers, or answers too much, is given up", async () => {
    const mute = await soundServer((parts) => Object.assign(parts, { intercept: () => true }));
    expect(reasons(await check(mute.url, { limits: { ms: 50, bytes: 1e6 } }))).toContain("no answer within");
    const long = await soundServer(({ widget }) => Object.assign(widget, { text: "x".repeat(2e6) }));
    expect(verdicts(await check(long.url, { limits: { ms: 20_000, bytes: 1e6 } }))).toEqual([
      "error template-size",
    ]);
  });

  test("a connection that drops once is no fault", async () => {
    const server = await soundServer((parts) => {
      parts.intercept = ({ method }, { res }) =>
        method === "tools/call" && called(parts).length === 1 && res.destroy();
    });
    expect((await check(server.url)).findings).toEqual([]);
    expect(called(server)).toHaveLength(2);
  });

  test("malformed tools become findings, and the rest is still examined", async () => {
    const server = await soundServer(({ tools }) =>
      tools.push(null, 7, { name: "odd", _meta: [], annotations: 1 }),
    );
    expect(verdicts(await check(server.url))).toContain("error tool-name");
    expect(called(server)).toEqual(["show_list"]);
  });
});

describe("the token", () => {
  const closed = (parts) => {
    requireSignIn(parts);
    parts.guards = () => true;
  };

  test("without one a closed server has its discovery examined, and a wrong one is named", async () => {
    const { url } = await soundServer(closed);
    expect(await check(url)).toMatchObject({
      findings: [],
      notes: [expect.stringContaining("INLAY_CHECK_TOKEN")],
    });
    expect(reasons(await check(url, { token: "stale-token" }))).toContain("refused the token");
    expect(await check(url, { token: "good-token" })).toMatchObject({
      findings: [],
      examined: { called: 1 },
    });
  });

  test("goes to the endpoint alone, follows no redirect, and is never printed", async () => {
    const elsewhere = await soundServer();
    const server = await soundServer((parts) => {
      requireSignIn(parts);
      parts.add.name = "\u001b[2Jgood-token";
      parts.intercept = ({ method }, { res }) =>
        method === "tools/call" && !res.redirect(307, `${elsewhere.url}/mcp`);
    });
    const printed = JSON.stringify(await check(server.url, { token: "good-token" }));
    expect(printed).toContain("tool [2J[token]");
    expect(printed).not.toContain("good-token");
    expect(elsewhere.requests).toEqual([]);
    const withToken = server.requests.filter(({ headers }) => headers.authorization);
    expect(new Set(withToken.map(({ path }) => path))).toEqual(new Set(["/mcp"]));
  });
});

test("a domain shown to ChatGPT alone, declared addresses and mere mentions of others are no fault", async () => {
  const body = `<a href="https://a.example">a</a> <!-- <img src="https://b.example/x"> -->
    <template><img src="https://c.example/x"></template> <svg xmlns="http://www.w3.org/2000/svg"></svg>
    <script type="application/json">fetch("https://d.example/")</script>
    <script>/* fetch("https://e.example/") */ window.help = 'fetch("https://f.example/")'</script>
    <img alt="" src="https://img.cdn.example/x.png"> <p style="background: url(data:image/png;base64,AA)"></p>`;
  const server = await soundServer((parts) => {
    parts.widget.text = page({ body });
    parts.widget._meta.ui.csp.resourceDomains = ["https://*.cdn.example"];
    const _meta = { ui: { ...parts.widget._meta.ui, domain: "https://widgets.example.com" } };
    parts.intercept = ({ method, headers }, { reply }) =>
      method === "resources/read" &&
      headers["user-agent"].includes("openai") &&
      reply({ contents: [{ ...parts.widget, uri: URI, _meta }] });
  });
  expect(verdicts(await check(server.url, { submission: true }))).toEqual(["error submission-origin"]);
});
