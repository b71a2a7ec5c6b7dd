import type { Request, Response } from "express";
import type { Runtime } from "../../runtime/runtime.ts";
import type { Pending } from "../bearer/pending.ts";
import { AuthError, baseOf } from "../bearer/provider.ts";
import { signedCookie } from "../cookie.ts";
import type { Login } from "./logins.ts";
import type { Attempt } from "./upstream.ts";
import type { Way } from "./ways.ts";

const LOGIN_SECONDS = 15 * 60;

/** What a sign-in is for: a client that has been given consent, or a page of the dashboard. */
export type Purpose = { pending: Pending } | { next: string };

/** A browser's trip to the provider and back. All of it is in a cookie, so someone signed out stores nothing here. */
export function createLoginFlow(runtime: Runtime, { callbackPath, upstream, fields, loginOf }: Way) {
  const cookie = signedCookie<{ attempt: Attempt; purpose: Purpose }>(runtime, "provider", LOGIN_SECONDS);

  return {
    async begin(req: Request, res: Response, scopes: string[], purpose: Purpose): Promise<void> {
      const base = baseOf(req, runtime.config);
      const { url, attempt } = await (await upstream()).begin(
        base + callbackPath,
        scopes,
        fields?.(base).authorize,
      );
      await cookie.set(res, { attempt, purpose });
      res.redirect(303, url);
    },

    /** Gives no login if the person has turned back at the provider. */
    async finish(req: Request, res: Response): Promise<{ purpose: Purpose; login?: Login }> {
      const base = baseOf(req, runtime.config);
      const { attempt, purpose } = (await cookie.read(req)) ?? {};
      const callback = new URL(base + callbackPath + new URL(req.url, "http://localhost").search);
      if (!attempt || !purpose || callback.searchParams.get("state") !== attempt.state)
        throw new AuthError(401, "This sign-in has expired, or began in another browser. Start it again.");
      cookie.clear(res);
      if (callback.searchParams.get("error") === "access_denied") return { purpose };
      const granted = await (await upstream()).finish(callback, attempt, fields?.(base).token);
      return { purpose, login: await loginOf(granted, base) };
    },
  };
}
