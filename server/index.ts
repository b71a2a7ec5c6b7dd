import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import { StreamableHTTPServerTransport } from "@modelcontextprotocol/sdk/server/streamableHttp.js";
import { AjvJsonSchemaValidator } from "@modelcontextprotocol/sdk/validation/ajv";
import express, { type Request, type Response } from "express";
import { type Auth, createAuth } from "./auth/auth.ts";
import { handleAuthErrors } from "./auth/errors.ts";
import { type Config, loadConfig } from "./base/config.ts";
import { exitWith } from "./base/errors.ts";
import { PROJECT_ROOT, startedDirectly } from "./base/paths.ts";
import { gatherRequests, holdHeaders } from "./http/batching.ts";
import { trustedProxies } from "./http/client-address.ts";
import { defaultPaths } from "./http/default-paths.ts";
import { handleErrors, sendError } from "./http/errors.ts";
import { checkHost, checkOrigin } from "./http/guard.ts";
import { jsonBody } from "./http/json-body.ts";
import { lazyRoutes } from "./http/lazy-routes.ts";
import { appRoutes } from "./routes/app-routes.ts";
import { mountChat } from "./routes/chat/api/mount.ts";
import { domainChallenge } from "./routes/domain-challenge.ts";
import { health } from "./routes/health.ts";
import { createAdmission } from "./routes/mcp/admit.ts";
import { toAuthInfo } from "./routes/mcp/caller.ts";
import { newSessionId } from "./routes/mcp/clients.ts";
import { repairMessage, takeOnlyType } from "./routes/mcp/envelope.ts";
import { createEras } from "./routes/mcp/eras.ts";
import { answerWith } from "./routes/mcp/legacy.ts";
import { createService, type McpCaller, type McpService } from "./routes/mcp/service.ts";
import { createSessionMap, isSmallEnoughToKeep } from "./routes/mcp/sessions.ts";
import { serveMetrics } from "./routes/metrics.ts";
import { createPreview } from "./routes/preview/routes.ts";
import { welcome } from "./routes/welcome.ts";
import { widgetFrame } from "./routes/widget-frame.ts";
import { startJobs } from "./runtime/jobs.ts";
import type { Runtime } from "./runtime/runtime.ts";
import { announce, followDevServer, reserveStdout, stopOnSignal } from "./startup/lifecycle.ts";
import { listen } from "./startup/listen.ts";
import { awaitDatabase, openRuntime } from "./startup/open.ts";
import { generateWidgetHtml, type WidgetPages } from "./widgets/page.ts";

/** Generates each widget's HTML from the config array that the enabled apps declare. */
export async function generateWidgets(runtime: Runtime): Promise<WidgetPages> {
  const widgetConfigs = [...runtime.catalog.widgets.values()];
  const pages = await Promise.all(
    widgetConfigs.map((each) => generateWidgetHtml(each, runtime.config.language)),
  );
  return new Map(pages.map((page) => [page.widget.id, page]));
}

/** The low-level MCP server for 2025-era clients. */
function createMcpServer(service: McpService, jsonSchemaValidator: AjvJsonSchemaValidator): Server {
  return answerWith(service, new Server(service.info, { ...service.options, jsonSchemaValidator }));
}

/** `/mcp`: one endpoint for both protocol eras. */
function createMcpEndpoint(runtime: Runtime, service: McpService, auth: Auth) {
  const admit = createAdmission(runtime, auth);
  const sessions = createSessionMap<StreamableHTTPServerTransport>();
  const eras = createEras(service, runtime.log);
  // Shared, since each Server would otherwise set up an Ajv of its own.
  const validator = new AjvJsonSchemaValidator();

  async function handleLegacy(req: Request, res: Response, caller: McpCaller, jsonOnly: boolean) {
    const serve = (transport: StreamableHTTPServerTransport) =>
      transport.handleRequest(Object.assign(req, { auth: toAuthInfo(caller) }), res, req.body);
    const opening = req.body?.method === "initialize";
    const alone = opening || jsonOnly || Array.isArray(req.body) || req.method === "GET";
    // The id of an answer to a tool's question is the server's own.
    const requestId = req.body?.method && req.body.id;

    const session = alone
      ? undefined
      : sessions.borrow(req.get("mcp-session-id"), caller.user?.id, requestId);
    if (session) {
      res.once("close", () => session.release(res.writableFinished));
      await serve(session.transport);
      // The SDK sends no reply to a cancelled request, and would leave its stream open.
      if (req.body?.method === "notifications/cancelled")
        session.transport.closeSSEStream(req.body.params?.requestId);
      return;
    }
    if (req.method === "DELETE") return void res.status(204).end();
    if (req.method !== "POST") {
      return sendError(
        res.set("Allow", "POST, DELETE"),
        405,
        "This is an MCP endpoint. Add its URL to an MCP client.",
      );
    }

    // A request with no session, or an unknown one, gets a transport of its own instead of the specification's
    // 404: ChatGPT omits the id (ext-apps#647) and Claude replays dead ones (claude-code#48557).
    // A session's replies are event streams, as JSON mode keeps each one in memory until its transport closes.
    const named = opening && isSmallEnoughToKeep(req.body);
    const kept = named && !jsonOnly;
    const transport: StreamableHTTPServerTransport = new StreamableHTTPServerTransport({
      sessionIdGenerator: named ? () => newSessionId(req.body.params, caller.userAgent) : undefined,
      enableJsonResponse: jsonOnly,
      onsessioninitialized: (id) => void (kept && sessions.add(id, transport, caller.user?.id)),
      onsessionclosed: sessions.delete,
    });
    res.once("close", () => (kept && transport.sessionId) || transport.close());
    await createMcpServer(service, validator).connect(transport);
    await serve(transport);
  }

  return {
    async handle(req: Request, res: Response) {
      if (req.method === "POST") holdHeaders(res);
      repairMessage(req.body);
      const caller = await admit(req, res);
      const modern = caller && (await eras.modernFor(req));
      // A client that has already gone would never fire the events that clean up after it.
      if (!caller || req.socket.destroyed) return;
      const only = takeOnlyType(req);
      if (modern) await modern.handle(req, res, caller, only);
      else await handleLegacy(req, res, caller, only === "json" && req.method === "POST");
    },
    async close() {
      sessions.close();
      await eras.close();
    },
  };
}

/** Every HTTP route. */
export function createRoutes(runtime: Runtime, widgets: WidgetPages) {
  const { config, log } = runtime;
  const auth = createAuth(runtime);
  const service = createService(runtime, widgets);
  const mcp = createMcpEndpoint(runtime, service, auth);
  const preview = createPreview(runtime, widgets, service);
  const chat = mountChat(runtime, auth, widgets);
  const dashboard = async () =>
    (await import("./routes/dashboard/routes.ts")).dashboardRoutes(runtime, auth, widgets);
  const files = async () => (await import("./routes/files.ts")).fileRoutes(runtime);
  const ownHost = checkHost(config);

  const router = express().disable("x-powered-by").set("trust proxy", trustedProxies(config));
  if (!config.guest) router.use(defaultPaths);
  router.all(
    "/mcp",
    ownHost,
    checkOrigin(config, auth.mode !== "none"),
    gatherRequests(),
    jsonBody,
    mcp.handle,
  );

  // Each widget in a browser, with its mock data.
  if (config.routes.preview) {
    router.use("/preview", ownHost);
    router.get("/preview", preview.listWidgets);
    router.get("/preview/:id", preview.showWithMockData);
    router.use("/preview/api", preview.api);
  }

  if (config.routes.dashboard) router.use("/dashboard", ownHost, lazyRoutes(dashboard));
  router.get("/widget-frame", ownHost, widgetFrame());
  router.use("/apps", appRoutes(runtime, auth));
  router.all("/files/file_:rest", ownHost, lazyRoutes(files));
  router.all(["/chatkit{/*any}", "/api/chat"], chat.api);
  router.all(["/chat.js", "/chat/:file.js"], chat.script);
  router.all(["/oauth/*any", "/.well-known/oauth-*any"], auth.routes);
  router.get("/.well-known/openai-apps-challenge", domainChallenge(config));
  if (config.routes.health) router.get("/health", health(runtime));
  if (config.routes.metrics) router.get("/metrics", serveMetrics(runtime));
  router.use(handleAuthErrors(auth, log), handleErrors(log));

  const stopJobs = startJobs(runtime);
  return {
    router,
    preview,
    async close() {
      await Promise.all([mcp.close(), preview.close(), chat.close(), stopJobs()]);
    },
  };
}

/** Serves HTTP, or stdio when `HTTP_MODE=false`, until the process is told to stop. */
export async function serve(config: Config): Promise<void> {
  const stdout = config.http ? undefined : reserveStdout();
  const runtime = await openRuntime(config);
  const [widgets] = await Promise.all([generateWidgets(runtime), awaitDatabase(runtime, exitWith)]);

  if (stdout) {
    const { serveOverStdio } = await import("./routes/mcp/modern.ts");
    const stdio = serveOverStdio(createService(runtime, widgets), stdout, runtime.log);
    const stopJobs = startJobs(runtime);
    return stopOnSignal(runtime, () => stdio.close().then(stopJobs), process.stdin);
  }

  const routes = createRoutes(runtime, widgets);
  routes.router.use(welcome(runtime));
  const stopListening = await listen(routes.router, config);
  stopOnSignal(runtime, () => stopListening().then(routes.close));
  followDevServer(routes.preview.rebuild);
  announce(runtime);
}

if (startedDirectly()) {
  Promise.resolve()
    .then(() => serve(loadConfig(PROJECT_ROOT, process.env)))
    .catch(exitWith);
}
