import express from "express";
import { examine } from "../../server/check/examine.ts";
import { LIMITS } from "../../server/check/request.ts";
import { remoteTarget } from "../../server/check/target.ts";
import { serveOnLoopback } from "../support/server.ts";

// An MCP server written by hand, which breaks no rule until a test changes one part of it.

export const URI = "ui://widget/list.html";
const MIME = "text/html;profile=mcp-app";

const HANDSHAKE = `
  const send = (message) => parent.postMessage({ jsonrpc: "2.0", ...message }, "*");
  addEventListener("message", ({ data }) => {
    if (data.id !== 1) return;
    send({ method: "ui/notifications/initialized" });
    started();
  });
  const appInfo = { name: "list", version: "1" };
  send({ id: 1, method: "ui/initialize", params: { appInfo, appCapabilities: {}, protocolVersion: "2026-01-26" } });`;

const REPORT_SIZE = 'send({ method: "ui/notifications/size-changed", params: { height: 200 } });';

/** A widget's document. `script` runs once the handshake is done. */
export function page({ body = "<p>List</p>", script = "", size = REPORT_SIZE, handshake = HANDSHAKE } = {}) {
  const head = "<title>List</title><style>body { background: #fff; color: #000 }</style>";
  const code = `function started() { ${size} ${script} } ${handshake}`;
  return `<!doctype html><html lang="en"><head>${head}</head><body>${body}<script>${code}</script></body></html>`;
}

export function tool(name, more = {}) {
  return {
    name,
    description: "Use this when the user wants the list.",
    inputSchema: { type: "object", properties: {} },
    outputSchema: { type: "object", properties: { count: { type: "integer" } }, required: ["count"] },
    annotations: { readOnlyHint: true, destructiveHint: false, openWorldHint: false },
    _meta: {},
    ...more,
  };
}

export const WRITES = { readOnlyHint: false, destructiveHint: false, openWorldHint: false };

export function template(text = page()) {
  const ui = { csp: { connectDomains: [], resourceDomains: [] } };
  return { mimeType: MIME, text, _meta: { ui, "openai/widgetDomain": "https://widgets.example.com" } };
}

/** Starts the server. `change` edits its parts, and `requests` lists all that it was sent. */
export async function soundServer(change = () => {}) {
  const app = express().use(express.json());
  const url = await serveOnLoopback(app);
  const show = tool("show_list", { _meta: { ui: { resourceUri: URI } } });
  const add = tool("add_item", { annotations: { ...WRITES } });
  const widget = template();
  const parts = {
    url,
    show,
    add,
    widget,
    tools: [show, add],
    templates: { [URI]: widget },
    capabilities: { tools: {}, resources: {}, extensions: { "io.modelcontextprotocol/ui": {} } },
    result: { content: [{ type: "text", text: "1" }], structuredContent: { count: 1 } },
    documents: { "/.well-known/openai-apps-challenge": "token-123" },
    /** Answers a request in the server's place by returning something. */
    intercept: () => undefined,
    requests: [],
  };
  change(parts);

  const methods = {
    initialize: ({ protocolVersion }) => ({ protocolVersion, capabilities: parts.capabilities }),
    "server/discover": () => ({ supportedVersions: ["2026-07-28"], capabilities: parts.capabilities }),
    "tools/list"(params) {
      const declared = params?._meta?.["io.modelcontextprotocol/clientCapabilities"];
      const isHidden = (each) =>
        declared && !declared.extensions && String(each?._meta?.ui?.visibility) === "app";
      return { tools: parts.tools.filter((each) => !isHidden(each)) };
    },
    "prompts/list": () => ({ prompts: [] }),
    "tools/call": () => parts.result,
    "resources/list": () => ({ resources: [] }),
    "resources/read": ({ uri }) => parts.templates[uri] && { contents: [{ uri, ...parts.templates[uri] }] },
  };
  app.use((req, res) => {
    const { id, method, params } = req.body ?? {};
    const session = req.get("mcp-session-id");
    const modern = req.get("mcp-protocol-version") === "2026-07-28";
    const request = { method, params, session, modern, path: req.path, headers: req.headers };
    const reply = (result) =>
      res.json({ jsonrpc: "2.0", id, ...(result ? { result } : { error: { code: -32602, message: "No" } }) });
    parts.requests.push(request);
    if (req.method === "GET") {
      return parts.documents[req.path] ? res.send(parts.documents[req.path]) : res.sendStatus(404);
    }
    if (req.path !== "/mcp") return res.sendStatus(404);
    if (parts.intercept(request, { res, reply, id })) return;
    if (method === "initialize") res.set("mcp-session-id", "known");
    return id === undefined ? res.sendStatus(202) : reply(methods[method]?.(params));
  });
  return parts;
}

/** Puts sign-in, with sound discovery, in front of a server's tool calls. The token is "good-token". */
export function requireSignIn(parts) {
  const { url, documents } = parts;
  const where = "/.well-known/oauth-protected-resource/mcp";
  parts.challenge = `Bearer resource_metadata="${url}${where}"`;
  parts.resource = documents[where] = { resource: `${url}/mcp`, authorization_servers: [url] };
  parts.issuer = documents["/.well-known/oauth-authorization-server"] = {
    issuer: url,
    authorization_endpoint: `${url}/authorize`,
    token_endpoint: `${url}/token`,
    registration_endpoint: `${url}/register`,
    code_challenge_methods_supported: ["S256"],
  };
  parts.guards = (method) => method === "tools/call";
  parts.intercept = ({ method, headers }, { res }) =>
    parts.guards(method) &&
    headers.authorization !== "Bearer good-token" &&
    res.set("www-authenticate", parts.challenge).sendStatus(401);
  for (const each of parts.tools) each.securitySchemes = [{ type: "oauth2", scopes: [] }];
}

export function check(url, { token, ...options } = {}) {
  // The server shares this process, so on a busy machine only the test's own limit may end a request.
  const limits = { ...LIMITS, ms: 90_000 };
  return examine(remoteTarget(url, token), { browser: false, limits, ...options });
}

/** A report's findings as sorted `level rule` pairs, once each. */
export const verdicts = ({ findings }) =>
  [...new Set(findings.map(({ level, rule }) => `${level} ${rule}`))].toSorted();
