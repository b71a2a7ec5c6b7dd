import express, { type Request, type RequestHandler } from "express";
import * as z from "zod";
import { authMode } from "../../auth/mode.ts";
import { describeIssues } from "../../base/issues.ts";
import { sendError } from "../../http/errors.ts";
import { isCrossSite, isLocalRequest } from "../../http/guard.ts";
import { jsonBody } from "../../http/json-body.ts";
import { streamCall } from "../../http/stream-call.ts";
import { OWNER } from "../../kit/context.ts";
import { readHints } from "../../runtime/hints.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { createSandboxes } from "./sandboxes.ts";
import { createUploads, MAX_UPLOAD_BYTES } from "./uploads.ts";

const name = z.string().max(64);

const Call = z.object({
  widget: name,
  scenario: name,
  sandbox: name,
  locale: name.optional(),
  name,
  arguments: z.record(z.string(), z.unknown()),
});

/** Where this request's live calls would run, if it may run tools at all. */
export function liveTarget({ config }: Runtime, req: Request): "own" | "sample" | undefined {
  // Even on sample data a tool may spend money or reach outside, so a tunnel's visitors get mock data only.
  if (config.production || !isLocalRequest(req)) return undefined;
  return authMode(config) === "none" ? "own" : "sample";
}

/** The part of the preview that runs tools. It exists only for this machine, in development. */
export function createCalls(real: Runtime) {
  const uploads = createUploads();
  // Every call from here is marked, so that a tool can keep from spending money.
  const runtime: Runtime = { ...real, preview: true, fetchPublic: uploads.over(real.fetchPublic) };
  const sandboxes = createSandboxes(runtime);

  const developmentOnly: RequestHandler = (req, res, next) => {
    if (liveTarget(runtime, req) && !isCrossSite(req)) return next();
    sendError(res, 403, "This preview shows mock data only. Run Inlay on your own machine to call tools.");
  };

  const router = express.Router();

  router.post("/call", developmentOnly, jsonBody, async (req, res) => {
    const parsed = Call.safeParse(req.body);
    if (!parsed.success) return sendError(res, 400, `Invalid call: ${describeIssues(parsed.error)}.`);
    const { widget: id, scenario, sandbox, locale, ...call } = parsed.data;
    const widget = runtime.catalog.widgets.get(id);
    if (!widget) return sendError(res, 404, `There is no widget "${id}". Reload the preview.`);
    const mock = (await widget.scenarios()).get(scenario);
    const own = scenario === "live" && !mock && liveTarget(runtime, req) === "own";
    const target = own
      ? runtime
      : await sandboxes.get(`${id} ${scenario} ${sandbox}`, mock?.sample ?? widget.app.sample);

    await streamCall(target, { ...call, user: OWNER, hints: readHints({ "openai/locale": locale }) }, res);
  });

  router.post("/files", developmentOnly, express.raw({ limit: MAX_UPLOAD_BYTES }), (req, res) => {
    res.json({ id: uploads.add(req.body ?? Buffer.alloc(0), req.get("x-file-type") ?? "") });
  });

  router.get("/files/:id", uploads.serve);

  return { router, close: sandboxes.close };
}
