import { beforeAll, describe, expect, test } from "vitest";
import { callTool, connectClient, ERAS, initialize, MCP_HEADERS, rpc } from "../support/clients.ts";
import { http, startServer, WITH_PROBE } from "../support/server.ts";

const PUBLIC = { PUBLIC_URL: "https://demo.example/mcp/", AUTH: "none", RATE_LIMIT: "0", APPS: WITH_PROBE };
const post = (url, body, headers = {}) =>
  http(`${url}/mcp`, { method: "POST", headers: { ...MCP_HEADERS, ...headers }, body });
const sessionOf = async (url) => ({ "mcp-session-id": (await initialize(url)).headers["mcp-session-id"] });

let server;
beforeAll(async () => {
  server = await startServer({
    env: { ...PUBLIC, WIDGET_DOMAIN: "widgets.example", OPENAI_APPS_CHALLENGE: "token-123" },
  });
});

describe("sessions", () => {
  test.each(["2025-11-25", "2025-06-18"])(
    "initialize agrees on %s and opens a session that DELETE ends",
    async (version) => {
      const { result, headers } = await initialize(server.url, version);
      expect(result.protocolVersion).toBe(version);
      const session = { "mcp-session-id": headers["mcp-session-id"] };
      expect((await rpc(server.url, "tools/list", {}, session)).headers).toMatchObject(session);
      expect((await http(`${server.url}/mcp`, { method: "DELETE", headers: session })).status).toBe(200);
      const reused = await rpc(server.url, "tools/list", {}, session);
      expect(reused.result.tools).not.toHaveLength(0);
      expect(reused.headers).not.toHaveProperty("mcp-session-id");
    },
  );

  test("a call with no session, and one with a session from before a restart, are served", async () => {
    const first = await startServer();
    const { task } = await callTool(first.url, "add_task", { title: "No session" });
    const session = await sessionOf(first.url);
    const second = await first.restart();
    expect((await callTool(second.url, "list_tasks", {}, session)).tasks).toEqual([task]);
  });

  test("a slow call's stream opens before it has anything to say", async () => {
    const params = { name: "wait", arguments: { ms: 60_000 } };
    const response = await fetch(`${server.url}/mcp`, {
      method: "POST",
      headers: { ...MCP_HEADERS, ...(await sessionOf(server.url)) },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params }),
      // The SDK's first keep-alive would open it too, after 15 seconds.
      signal: AbortSignal.timeout(14_000),
    });
    expect(response.headers.get("content-type")).toBe("text/event-stream");
    await response.body.cancel();
  });

  test("calls that share a session and a request id each get their own reply", async () => {
    const session = await sessionOf(server.url);
    const replies = await Promise.all(
      [300, 200, 100].map((ms) => callTool(server.url, "wait", { ms }, session)),
    );
    expect(replies).toEqual([{ waited: 300 }, { waited: 200 }, { waited: 100 }]);
  });
});

describe("guards", () => {
  test("the public Host is served, another is told the fix, and health answers any", async () => {
    expect((await rpc(server.url, "tools/list", {}, { host: "demo.example" })).status).toBe(200);
    const refused = await rpc(
      server.url,
      "tools/list",
      {},
      { host: "other.example", "x-forwarded-host": "demo.example" },
    );
    expect(refused.status).toBe(403);
    expect(refused.error.message).toContain("PUBLIC_URL=https://other.example");
    for (const path of ["/", "/preview"]) {
      const headers = { host: "localhost.other.example" };
      expect((await http(server.url + path, { headers })).status, path).toBe(403);
    }
    expect((await http(`${server.url}/health`, { headers: { host: "other.example" } })).status).toBe(200);
  });

  test.each([
    ["http://localhost:6274", 204],
    ["https://demo.example", 204],
    ["http://demo.example", 403],
    ["https://other.example", 403],
    ["null", 403],
  ])("a preflight from %s gets %i", async (origin, status) => {
    const headers = { origin, "access-control-request-headers": "mcp-session-id" };
    const response = await http(`${server.url}/mcp`, { method: "OPTIONS", headers });
    expect(response.status).toBe(status);
    expect(response.headers["access-control-allow-origin"]).toBe(status === 204 ? origin : undefined);
    expect((await rpc(server.url, "tools/list", {}, { origin })).status).toBe(status === 204 ? 200 : 403);
  });

  test.each([
    ["over the limit", JSON.stringify({ text: "x".repeat(1_100_000) }), {}, 413, "1048576 bytes"],
    ["that is not JSON", "{", {}, 400, "not valid JSON"],
    ["that is not JSON-RPC", "{}", {}, 400, "JSON-RPC"],
    ["of another type", "{}", { "content-type": "text/plain" }, 415, "application/json"],
    [
      "with too long a batch",
      JSON.stringify(Array.from({ length: 500 }, (_, id) => ({ jsonrpc: "2.0", id, method: "ping" }))),
      {},
      400,
      "at most 20 messages",
    ],
  ])("a body %s is refused with the reason", async (_name, body, headers, status, reason) => {
    const response = await post(server.url, body, headers);
    expect([response.status, JSON.parse(response.text).error.message]).toEqual([
      status,
      expect.stringContaining(reason),
    ]);
  });

  test.each([
    [40, "nested more than 32 levels"],
    [200_000, "nested more than 64 levels"],
  ])("arguments nested %i deep are refused", async (depth, reason) => {
    const deep = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"whoami","arguments":{"a":${"[".repeat(depth)}${"]".repeat(depth)}}}}`;
    expect((await post(server.url, deep)).text).toContain(reason);
  });

  test("pages carry security headers", async () => {
    const { headers } = await http(`${server.url}/preview`);
    expect(headers).toMatchObject({
      "x-content-type-options": "nosniff",
      "x-frame-options": "DENY",
      "strict-transport-security": expect.any(String),
    });
    expect(headers["content-security-policy"]).toMatch(/default-src 'none'; script-src 'sha256-/);
    expect(headers).not.toHaveProperty("x-powered-by");
  });
});

describe("widget resources", () => {
  const read = async (url, agent) =>
    (await rpc(url, "resources/read", { uri: "ui://widget/task-board.html" }, { "user-agent": agent })).result
      .contents[0];

  test("WIDGET_DOMAIN reaches ui.domain for ChatGPT alone", async () => {
    expect((await read(server.url, "openai-mcp/1.0.0"))._meta.ui.domain).toBe("https://widgets.example");
    for (const agent of ["Claude-User", "node"]) {
      const { _meta } = await read(server.url, agent);
      expect(_meta.ui).not.toHaveProperty("domain");
      expect(_meta["openai/widgetDomain"]).toBe("https://widgets.example");
    }
  });

  test("WIDGET_MIME=skybridge serves the older type", async () => {
    const { url } = await startServer({ env: { WIDGET_MIME: "skybridge" } });
    expect((await read(url, "node")).mimeType).toBe("text/html+skybridge");
  });

  test("OpenAI's domain challenge is the token and nothing else", async () => {
    const { text, headers } = await http(`${server.url}/.well-known/openai-apps-challenge`);
    expect([text, headers["content-type"]]).toEqual(["token-123", "text/plain; charset=utf-8"]);
  });
});

test.each(ERAS)("SIGTERM lets a %s call in flight finish, and the logs are JSON", async (era) => {
  const stopping = await startServer({ env: { APPS: WITH_PROBE } });
  const client = await connectClient(era, stopping.url);
  const result = await client.call(
    "wait",
    { ms: 500, after: "SIGTERM" },
    { onprogress: () => stopping.child.kill("SIGTERM") },
  );
  expect(result.structuredContent).toEqual({ waited: 500 });
  expect(await stopping.exited).toBe(0);
  const lines = stopping.stderr.split("\n").filter((line) => line && !line.startsWith("aborted"));
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual(["listening", "stopping", "tool call"]);
});

test("a handshake too large to keep is answered, and gets no session", async () => {
  const { url } = await startServer({ env: { APPS: "tasks" } });
  const clientInfo = { name: "x".repeat(500_000), version: "1" };
  const { result, headers } = await rpc(url, "initialize", {
    protocolVersion: "2025-11-25",
    capabilities: {},
    clientInfo,
  });
  expect([result.serverInfo.name, headers["mcp-session-id"]]).toEqual(["inlay", undefined]);
});

test("the apps' own routes are rate-limited by address", async () => {
  const { url } = await startServer({ env: { APPS: "shop", RATE_LIMIT: "2" } });
  const statuses = [];
  for (const address of ["192.0.2.1", "192.0.2.1", "192.0.2.1", "192.0.2.2"]) {
    statuses.push((await http(`${url}/apps/shop/none`, { headers: { "x-forwarded-for": address } })).status);
  }
  expect(statuses).toEqual([404, 404, 429, 404]);
});
