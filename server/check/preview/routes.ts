import express, { type ErrorRequestHandler, type RequestHandler } from "express";
import * as z from "zod";
import { messageOf } from "../../base/errors.ts";
import { html } from "../../base/html.ts";
import type { PreviewData } from "../../browser/preview/data.ts";
import { sendError } from "../../http/errors.ts";
import { openEventStream } from "../../http/event-stream.ts";
import { isCrossSite, isLocalRequest } from "../../http/guard.ts";
import { jsonBody } from "../../http/json-body.ts";
import { PAGE_ENTRIES, pageSender } from "../../http/page.ts";
import { createUploads, MAX_UPLOAD_BYTES } from "../../routes/preview/uploads.ts";
import { widgetFrame } from "../../routes/widget-frame.ts";
import type { Remote } from "./remote.ts";

const Call = z.object({ name: z.string(), arguments: z.record(z.string(), z.unknown()) });

/** Whoever reaches these routes acts with the user's token: not another machine, and not another site's page. */
const thisMachineOnly: RequestHandler = (req, res, next) => {
  res.set({ "X-Content-Type-Options": "nosniff", "Cache-Control": "no-store" });
  if (isLocalRequest(req)) return next();
  sendError(res, 403, "This preview answers only on localhost.");
};

const ownPageOnly: RequestHandler = (req, res, next) =>
  isCrossSite(req) ? sendError(res, 403, "Only the preview's own page may use this.") : next();

const explain: ErrorRequestHandler = (error, _req, res, _next) =>
  sendError(res, error.status ?? 502, messageOf(error));

/** The preview, for a server that is not this one. Its pages have no mock data, and call nothing until asked. */
export function remotePreview(remote: Remote) {
  const sendList = pageSender(PAGE_ENTRIES.plain);
  const sendPreview = pageSender(PAGE_ENTRIES.preview);
  const uploads = createUploads();

  /** The list of tools that show a widget, or the page of the one that is named. */
  const show: RequestHandler<{ id?: string }> = async (req, res) => {
    const { id } = req.params;
    let notice = id && `No tool named "${id}" shows a widget.`;
    const tools = await remote.listTools().catch((error) => {
      notice = messageOf(error);
      return [];
    });
    const shown = tools.filter(({ _meta }) => _meta.ui.resourceUri);
    if (id && shown.some(({ name }) => name === id)) {
      const data: PreviewData = {
        id,
        title: id,
        tool: id,
        widgets: shown.map(({ name }) => ({ id: name, title: name })),
        scenarios: {},
        tools,
        live: "own",
        server: remote.address,
        watching: false,
        maxUploadBytes: MAX_UPLOAD_BYTES,
      };
      return sendPreview(res, `${id} · Inlay preview`, html``, data);
    }
    const tiles = shown.map(
      ({ name, description, _meta }) =>
        html`<li><a class="card" href="/preview/${encodeURIComponent(name)}"><b>${name}</b><span>${description.slice(0, 200)}</span><small class="muted">${_meta.ui.resourceUri}</small></a></li>`,
    );
    const body = html`<header class="row top"><h1>Inlay preview</h1></header>
      <main class="sheet stack">
        ${notice && html`<p class="error" role="alert">${notice}</p>`}
        <h2>Widgets of ${remote.address}</h2>
        <p class="muted">${tiles.length ? "Choose a tool and call it, to see its widget as ChatGPT and Claude show it." : "No tool names a widget in _meta.ui.resourceUri or openai/outputTemplate."}</p>
        <ul class="list tiles">${tiles}</ul>
      </main>`;
    return sendList(res.status(id ? 404 : 200), "Inlay preview", body);
  };

  const call: RequestHandler = async (req, res) => {
    const parsed = Call.safeParse(req.body);
    if (!parsed.success) return sendError(res, 400, "Send a tool's name and its arguments.");
    const cancel = new AbortController();
    res.once("close", () => res.writableFinished || cancel.abort());
    const result = await remote.callTool(parsed.data.name, parsed.data.arguments, cancel.signal);
    openEventStream(res)({ result });
    res.end();
  };

  return express()
    .disable("x-powered-by")
    .use(thisMachineOnly)
    .get("/", (_req, res) => res.redirect("/preview"))
    .get("/widget-frame", widgetFrame())
    .get("/preview/api/files/:id", uploads.serve)
    .use(ownPageOnly)
    .get("/preview{/:id}", show)
    .get(
      "/preview/api/resource",
      async (req, res) => void res.json(await remote.readResource(String(req.query.uri))),
    )
    .post("/preview/api/call", jsonBody, call)
    .post("/preview/api/files", express.raw({ limit: MAX_UPLOAD_BYTES }), (req, res) => {
      res.json({ id: uploads.add(req.body ?? Buffer.alloc(0), req.get("x-file-type") ?? "") });
    })
    .use(explain);
}
