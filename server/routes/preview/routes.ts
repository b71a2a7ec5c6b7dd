import express, { type RequestHandler } from "express";
import { html } from "../../base/html.ts";
import type { PreviewData } from "../../browser/preview/data.ts";
import { sendError } from "../../http/errors.ts";
import { PAGE_ENTRIES, pageSender } from "../../http/page.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { findPage, type WidgetPages } from "../../widgets/page.ts";
import { describeTool } from "../mcp/descriptors.ts";
import type { McpService } from "../mcp/service.ts";
import { createCalls, liveTarget } from "./calls.ts";
import { createRebuilds } from "./rebuilds.ts";
import { MAX_UPLOAD_BYTES } from "./uploads.ts";

export function createPreview(runtime: Runtime, pages: WidgetPages, service: McpService) {
  const { config, catalog } = runtime;
  const sendList = pageSender(PAGE_ENTRIES.plain, { config });
  const sendPreview = pageSender(PAGE_ENTRIES.preview, { config });
  const calls = createCalls(runtime);
  const rebuilds = createRebuilds(pages, runtime.log, runtime.config.language);

  const api = express.Router().use(calls.router);
  if (config.dev) {
    api.get("/events", rebuilds.events);
    void rebuilds.watchPages();
  }
  api.get("/resource", async (req, res) => {
    const uri = String(req.query.uri);
    if (!findPage(pages, uri)) return sendError(res, 404, "There is no such resource. Check its URI.");
    res.set("Cache-Control", "no-store").json(await service.readResource(uri, { user: undefined }));
  });

  function list(notice?: string) {
    const tiles = [...pages.values()].map(({ widget, app, html: document }) => {
      const size = (Buffer.byteLength(document) / 1000).toFixed(1);
      return html`<li><a class="card" href="${config.basePath}/preview/${widget.id}"><b>${widget.title}</b><span>${widget.description}</span><small class="muted">${app.name} · ${widget.id} · ${size} KB</small></a></li>`;
    });
    return html`<header class="row top"><h1>Inlay preview</h1></header>
      <main class="sheet stack">
        ${notice && html`<p class="error" role="alert">${notice}</p>`}
        <h2>Widgets</h2>
        <p class="muted">${tiles.length ? "See each one as ChatGPT and Claude show it, on good days and bad." : "The enabled apps have no widgets."}</p>
        <ul class="list tiles">${tiles}</ul>
        <p class="muted">The MCP URL is <code>${config.baseUrl}/mcp</code></p>
      </main>`;
  }

  const listWidgets: RequestHandler = (_req, res) => sendList(res, "Inlay preview", list());

  const showWithMockData: RequestHandler<{ id: string }> = async (req, res) => {
    const { id } = req.params;
    const page = pages.get(id);
    if (!page)
      return sendList(
        res.status(404),
        "Inlay preview",
        list(`There is no widget "${id}". Is its app in APPS?`),
      );
    // No host would let a widget of its own call a dashboard tool.
    const forDashboard = page.tools.every(({ tool }) => tool.visibility === "dashboard");
    const tools = [...catalog.tools.values()].filter(
      ({ app, tool }) => app === page.app && (forDashboard || tool.visibility !== "dashboard"),
    );
    const data: PreviewData = {
      id,
      title: page.widget.title,
      widgets: [...pages.values()].map(({ widget }) => ({ id: widget.id, title: widget.title })),
      scenarios: Object.fromEntries(await page.scenarios()),
      tools: tools.map((entry) => ({
        ...describeTool(entry, pages.get(entry.tool.widget ?? "")?.uri),
        inputSchema: entry.inputSchema,
      })),
      live: liveTarget(runtime, req),
      watching: config.dev,
      buildError: rebuilds.errorOf(id),
      maxUploadBytes: MAX_UPLOAD_BYTES,
    };
    return sendPreview(res, `${data.title} · Inlay preview`, html``, data);
  };

  return { api, listWidgets, showWithMockData, rebuild: rebuilds.rebuild, close: calls.close };
}
