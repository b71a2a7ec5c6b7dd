import type { RequestHandler, Response } from "express";

/**
 * Holds each request until the end of this turn of the event loop. Those that arrived together then go through each
 * step of the SDKs together, which keeps that code in the processor's caches. A lone request waits for nothing.
 */
export function gatherRequests(): RequestHandler {
  let gathering: Promise<void> | undefined;
  return (req, _res, next) => {
    // The app around Inlay is listening to the body, which would be gone by then.
    if (req.readableFlowing) return next();
    gathering ??= new Promise((resolve) =>
      setImmediate(() => {
        gathering = undefined;
        resolve();
      }),
    );
    void gathering.then(next);
  };
}

const HEADERS_WAIT_MS = 100;

/** Lets an event stream's headers wait a moment for its first event, so that a quick reply is one packet. */
export function holdHeaders(res: Response): void {
  const { flushHeaders } = res;
  res.flushHeaders = () => {
    const timer = setTimeout(() => flushHeaders.call(res), HEADERS_WAIT_MS);
    res.once("close", () => clearTimeout(timer));
  };
}
