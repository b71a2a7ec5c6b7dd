import express, { type Request, type RequestHandler, type Response } from "express";
import * as z from "zod";
import type { Auth } from "../../auth/auth.ts";
import { describeIssues } from "../../base/issues.ts";
import { sendError } from "../../http/errors.ts";
import { openEventStream } from "../../http/event-stream.ts";
import { jsonBody } from "../../http/json-body.ts";
import { createRateLimiter, tooManyRequests } from "../../http/rate-limit.ts";
import { streamCall } from "../../http/stream-call.ts";
import type { User } from "../../kit/context.ts";
import { readHints } from "../../runtime/hints.ts";
import type { Runtime } from "../../runtime/runtime.ts";

/** Uploads come as arguments, in base64. */
const ownerBody = express.json({ limit: 64 * 1024 * 1024 });
const STREAMS_PER_USER = 20;
/** A stream ends now and then, so that it cannot outlive its sign-in by long. */
const STREAM_MS = 15 * 60_000;
/** A burst of writes is announced once. */
const GATHER_MS = 50;

const Call = z.object({
  name: z.string().max(64),
  arguments: z.record(z.string(), z.unknown()),
  locale: z.string().max(64).optional(),
});

/** What the dashboard's script talks to. */
export function dashboardApi(runtime: Runtime, auth: Auth) {
  const { config, database } = runtime;
  const limiter = createRateLimiter();
  const streams = new Map<string, number>();
  const userOf = (res: Response): User => res.locals.user;

  const admit: RequestHandler = async (req, res, next) => {
    const user = await auth.cookieUserOf(req);
    if (!user) return sendError(res, 401, "You are signed out. Sign in again in another tab, then retry.");
    const wait = config.rateLimit && limiter(user.id, config.rateLimit);
    if (wait) return tooManyRequests(res, wait);
    res.locals.user = user;
    (user.isOwner ? ownerBody : jsonBody)(req, res, next);
  };

  async function call(req: Request, res: Response) {
    const parsed = Call.safeParse(req.body);
    if (!parsed.success) return sendError(res, 400, `Invalid call: ${describeIssues(parsed.error)}.`);
    const { locale, ...rest } = parsed.data;
    const hints = readHints({ "openai/locale": locale });
    await streamCall(runtime, { ...rest, user: userOf(res), from: "dashboard", hints }, res);
  }

  /** Says `{}` whenever this user's data in one app may have changed, beginning at once. It carries no data. */
  function events(req: Request, res: Response) {
    const { id } = userOf(res);
    const open = streams.get(id) ?? 0;
    if (req.socket.destroyed) return;
    if (open >= STREAMS_PER_USER) return sendError(res, 429, "Too many dashboards are open. Close some.");
    streams.set(id, open + 1);
    const send = openEventStream(res);
    let gathering: NodeJS.Timeout | undefined;
    const unsubscribe = database.changes.subscribe((change) => {
      if (change && (change.user !== id || change.app !== req.query.app)) return;
      gathering ??= setTimeout(() => {
        gathering = undefined;
        send({});
      }, GATHER_MS);
    });
    const expiry = setTimeout(() => res.end(), STREAM_MS);
    res.once("close", () => {
      unsubscribe();
      for (const timer of [gathering, expiry]) clearTimeout(timer);
      const left = (streams.get(id) ?? 1) - 1;
      if (left) streams.set(id, left);
      else streams.delete(id);
    });
    send({});
  }

  return express.Router().post("/call", admit, call).get("/events", admit, events);
}
