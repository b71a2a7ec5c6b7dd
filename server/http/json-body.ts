import express, { type Request, type RequestHandler } from "express";

const MAX_BODY_BYTES = 1024 * 1024;

const parseAny = express.json({ limit: MAX_BODY_BYTES });

/** Express's JSON parser, less the listeners and decoders that a body does not need once it has all arrived. */
export const jsonBody: RequestHandler = (req, res, next) => {
  // By the next tick the request has ended, which tells a second parser to leave it alone.
  if (takeWhole(req)) process.nextTick(next);
  else parseAny(req, res, next);
};

/** Sets `req.body` if a plain JSON object is waiting. Anything else is left unread, for Express to parse or refuse. */
function takeWhole(req: Request): boolean {
  // Another listener would hear twice whatever is put back.
  if (req.readableFlowing) return false;
  const { headers, readableLength } = req;
  const isPlain = headers["content-type"] === "application/json" && !headers["content-encoding"];
  const isWhole = req.complete && readableLength === Number(headers["content-length"]);
  if (!isPlain || !isWhole || !readableLength || readableLength > MAX_BODY_BYTES) return false;
  const bytes = req.read();
  try {
    const text = String(bytes);
    if (text.startsWith("{")) {
      req.body = JSON.parse(text);
      return true;
    }
  } catch {
    // Express says what is wrong with it.
  }
  req.unshift(bytes);
  return false;
}
