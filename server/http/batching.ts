import type { RequestHandler, Response } from "express";

/**
 * Holds each request until the end of this turn of the event loop. Those that arrived together then go through each
 * step of the SDKs together, which keeps that code in the processor's caches. A lone request waits for nothing.
 */
export function gatherRequests(): RequestHandler {
  let gathering: Promise<void> | undefined;
  return (_req, _res, next) => {
    gathering ??= new Promise((resolve) =>
      setImmediate(() => {
        gathering = undefined;
        resolve();
      }),
    );
    void gathering.then(next);
  };
}

/** Lets the headers and events that are written in this turn of the event loop leave in one packet. */
export function corkWrites({ socket }: Response): void {
  socket?.cork();
  setImmediate(() => socket?.uncork());
}
