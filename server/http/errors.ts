import { randomUUID } from "node:crypto";
import type { ErrorRequestHandler, Response } from "express";
import type { Logger } from "../base/log.ts";
import { outageMessage } from "../storage/database.ts";

/** Answers in JSON-RPC's error shape, which MCP clients show to their users and anyone else can read. */
export function sendError(
  res: Response,
  status: number,
  message: string,
  code = -32000,
  data?: object,
): void {
  res.status(status).json({ jsonrpc: "2.0", id: null, error: { code, message, data } });
}

/** The id that ties a request's log lines together. It is also sent as `X-Request-Id`. */
export function requestIdOf(res: Response): string {
  if (!res.locals.requestId) {
    res.locals.requestId = randomUUID();
    if (!res.headersSent) res.setHeader("X-Request-Id", res.locals.requestId);
  }
  return res.locals.requestId;
}

export function handleErrors(log: Logger): ErrorRequestHandler {
  return (error, _req, res, _next) => {
    if (error?.type === "entity.too.large") {
      return sendError(
        res,
        413,
        `The request body is over the limit of ${error.limit} bytes. Send less at once.`,
      );
    }
    if (error?.type === "entity.parse.failed") {
      return sendError(res, 400, "The request body is not valid JSON. Send one JSON object.", -32700);
    }
    if (error?.data?.plain) return sendError(res, error.status, error.message, undefined, error.data);
    // Express marks the errors that it raises over a bad request, whose messages are safe to show.
    if (error?.expose || error instanceof URIError) return sendError(res, error.status ?? 400, error.message);
    const requestId = requestIdOf(res);
    log.error({ requestId, err: error }, "request failed");
    if (res.headersSent) return void res.destroy();
    const outage = outageMessage(error);
    if (outage) return sendError(res.set("Retry-After", "5"), 503, outage);
    sendError(res, 500, `The server failed. Try again; its log has the cause under ${requestId}.`, -32603);
  };
}
