import { Readable, type Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import {
  type CallToolResult,
  classifyInboundRequest,
  createMcpHandler,
  type ElicitRequest,
  type InputRequiredResult,
  type McpServerFactory,
  Server,
  type ServerContext,
  type Tool,
} from "@modelcontextprotocol/server";
import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import type { Request as HttpRequest, Response as HttpResponse } from "express";
import type { Logger } from "../../base/log.ts";
import { OWNER } from "../../kit/context.ts";
import { askInResult, askOnStream, WAIT_MS } from "./asking.ts";
import { callerOf, toAuthInfo } from "./caller.ts";
import { showsForms, showsNoWidgets } from "./clients.ts";
import { writeResultTo } from "./direct-result.ts";
import { repairLines } from "./envelope.ts";
import type { McpCaller, McpService } from "./service.ts";

// All that runs @modelcontextprotocol/server: protocol 2026-07-28 over HTTP, and both eras over stdio.

function createServer(service: McpService, caller: McpCaller): Server {
  const server = new Server(service.info, service.options);
  /** A 2026 client describes itself in each request, and a 2025 one in `initialize`. */
  function clientOf({ envelope }: ServerContext["mcpReq"]) {
    const capabilities = Object(envelope)["io.modelcontextprotocol/clientCapabilities"];
    return capabilities
      ? { isModern: true, capabilities, info: Object(envelope)["io.modelcontextprotocol/clientInfo"] }
      : { isModern: false, capabilities: server.getClientCapabilities(), info: server.getClientVersion() };
  }

  server.setRequestHandler("tools/list", (_request, { mcpReq }) => {
    const { capabilities, info } = clientOf(mcpReq);
    // The SDK types a schema as JSON values, and zod as keywords; they describe the same JSON.
    return service.listTools(caller, showsNoWidgets(capabilities, info, caller.userAgent)) as {
      tools: Tool[];
    };
  });
  server.setRequestHandler("tools/call", ({ params }, { mcpReq }) => {
    const { isModern, capabilities } = clientOf(mcpReq);
    const run = service.prepareCall(params, caller, mcpReq);
    if (!showsForms(capabilities)) return run();
    // The SDK spells out each kind of field, of which a form has only those.
    if (!isModern) {
      const options = { signal: mcpReq.signal, timeout: WAIT_MS };
      return askOnStream(run, (request) => mcpReq.send(request as ElicitRequest, options));
    }
    const call = [caller.user?.id, params.name, params.arguments];
    const retry = { requestState: mcpReq.requestState(), inputResponses: mcpReq.inputResponses };
    return askInResult(service.secretKey, run, call, retry) as Promise<CallToolResult | InputRequiredResult>;
  });
  server.setRequestHandler("resources/list", () => service.listResources(caller));
  server.setRequestHandler("resources/templates/list", service.listTemplates);
  server.setRequestHandler("resources/read", ({ params }) => service.readResource(params.uri, caller));
  server.setRequestHandler("prompts/list", service.listPrompts);
  server.setRequestHandler("prompts/get", ({ params }) => service.getPrompt(params, caller));
  server.setRequestHandler("completion/complete", ({ params }) => service.complete(params));
  return server;
}

/** Whether a request belongs to the 2025 era. The rest, malformed ones included, go to the modern handler. */
function isLegacy(req: HttpRequest): boolean {
  const { kind } = classifyInboundRequest({
    httpMethod: req.method,
    protocolVersionHeader: req.get("mcp-protocol-version"),
    mcpMethodHeader: req.get("mcp-method"),
    mcpNameHeader: req.get("mcp-name"),
    body: req.body,
  });
  return kind === "legacy";
}

export function createModernHandler(service: McpService, log: Logger) {
  const serverFor: McpServerFactory = ({ authInfo, requestInfo }) => {
    const server = createServer(service, callerOf(authInfo));
    const res = (requestInfo as StandIn).direct; // `handle` made it.
    return res ? writeResultTo(res, server) : server;
  };
  const handler = createMcpHandler(serverFor, {
    legacy: "reject",
    onerror: (error) => log.debug({ type: error.name }, "request rejected"),
  });
  return {
    isLegacy,
    close: handler.close,
    async handle(
      req: HttpRequest,
      res: HttpResponse,
      caller: McpCaller,
      only?: "json" | "stream",
    ): Promise<void> {
      // In this era, closing the connection is how a client cancels.
      const disconnected = new AbortController();
      res.once("close", () => res.writableFinished || disconnected.abort());
      const request = withoutBody(req, disconnected.signal);
      if (req.body?.method === "tools/call" && only !== "stream") request.direct = res;
      const response = await handler.fetch(request, { parsedBody: req.body, authInfo: toAuthInfo(caller) });
      if (res.writableEnded) return;
      const isOpenEnded = req.body?.method === "subscriptions/listen";
      await send(only && !isOpenEnded ? await inType(only, response) : response, res);
    },
  };
}

/** `direct` is where a plain result may be written without the SDK's help. */
type StandIn = Request & { direct?: HttpResponse };

/**
 * Given a parsed body, the handler reads only these three things, and a real `Request` costs more than the tool
 * call does.
 */
function withoutBody({ method, headers }: HttpRequest, signal: AbortSignal): StandIn {
  const get = (name: string) => headers[name.toLowerCase()]?.toString() ?? null;
  return { method, headers: { get }, signal } as Request;
}

/** The handler picks a reply's type without asking the client. */
async function inType(only: "json" | "stream", response: Response): Promise<Response> {
  const isStream = response.headers.get("content-type") === "text/event-stream";
  if (response.status !== 200 || isStream === (only === "stream")) return response;
  // It fails only when the client has gone away.
  const text = await response.text().catch(() => "");
  if (!isStream)
    return new Response(`event: message\ndata: ${text}\n\n`, {
      headers: { "content-type": "text/event-stream" },
    });
  const result = text.split("\n").findLast((line) => line.startsWith("data:"));
  return new Response(result?.slice("data:".length).trim(), {
    headers: { "content-type": "application/json" },
  });
}

async function send(response: Response, res: HttpResponse): Promise<void> {
  res.statusCode = response.status;
  for (const [name, value] of response.headers) res.setHeader(name, value);
  if (!response.body || response.headers.get("content-type") !== "text/event-stream") {
    const chunks: Uint8Array[] = [];
    const reader = response.body?.getReader();
    for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read())
      chunks.push(chunk.value);
    return void res.end(chunks.length === 1 ? chunks[0] : Buffer.concat(chunks));
  }
  res.flushHeaders();
  // The only failure is a reader that has gone away, which the abort signal has dealt with.
  await pipeline(Readable.from(response.body), res).catch(() => {});
}

/** Serves one client on stdin and stdout, in whichever era it opens with. */
export function serveOverStdio(service: McpService, stdout: Writable, log: Logger) {
  // Whoever can start the process can read its database too, so they are the owner.
  return serveStdio(() => createServer(service, { user: OWNER }), {
    transport: new StdioServerTransport(repairLines(process.stdin), stdout),
    onerror: (error) => log.warn({ type: error.name }, "stdio message rejected"),
  });
}
