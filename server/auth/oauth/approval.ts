import express, { type ErrorRequestHandler, type Request, type RequestHandler, type Response } from "express";
import type { Runtime } from "../../runtime/runtime.ts";
import type { Approval, Pending } from "../bearer/pending.ts";
import { AuthError, baseOf } from "../bearer/provider.ts";
import { logCause } from "../errors.ts";
import { createLoginFlow } from "../login/flow.ts";
import type { Login } from "../login/logins.ts";
import { atProvider } from "../login/ways.ts";
import { authMode } from "../mode.ts";
import { checkPassword } from "../owner/password.ts";
import { createSessions } from "../session.ts";
import { createConsent } from "./consent.ts";

/** The person's part of an authorization: consent, then the password or the provider, then back to the client. */
export function createApproval(
  runtime: Runtime,
  approve: (approval: Approval, login?: Login) => Promise<string>,
) {
  const { config } = runtime;
  const consent = createConsent(runtime);
  const flow = authMode(config) === "login" ? createLoginFlow(runtime, atProvider(runtime)) : undefined;
  const sessions = createSessions(runtime);

  /** Returns to the client, with a code if it has been approved. */
  async function answer(
    req: Request,
    res: Response,
    { state, ...approval }: Pending,
    outcome?: { login?: Login },
  ) {
    const target = new URL(approval.redirect_uri);
    if (outcome) target.searchParams.set("code", await approve(approval, outcome.login));
    else target.searchParams.set("error", "access_denied");
    if (state !== undefined) target.searchParams.set("state", state);
    target.searchParams.set("iss", baseOf(req, config));
    res.redirect(303, target.href);
  }

  const decide: RequestHandler = async (req, res) => {
    const pending = await consent.read(req);
    if (!pending) {
      const advice = "Go back to the app that sent you here, and connect again.";
      return consent.fail(res.status(400), "This sign-in has expired", advice);
    }
    if (req.body.decision === "deny") return answer(req, res, pending);
    if (flow) return flow.begin(req, res, pending.scope.split(" ").filter(isForProvider), { pending });
    const fault = await checkPassword(runtime, req);
    if (fault?.retryAfter) res.set("Retry-After", String(fault.retryAfter));
    return fault
      ? consent.show(res.status(fault.status), pending, fault.message)
      : answer(req, res, pending, {});
  };

  const callback: RequestHandler = async (req, res, next) => {
    if (!flow) return next();
    const { purpose, login } = await flow.finish(req, res);
    if ("pending" in purpose) return answer(req, res, purpose.pending, login && { login });
    if (login) await sessions.start(res, login);
    res.redirect(303, purpose.next);
  };

  const explain: ErrorRequestHandler = (error, _req, res, next) => {
    if (!(error instanceof AuthError)) return next(error);
    logCause(runtime.log, res, error);
    return consent.fail(res.status(error.status), "You are not signed in", error.message);
  };

  const routes = express
    .Router()
    .post("/oauth/consent", express.urlencoded({ limit: "64kb" }), decide)
    .get("/oauth/callback", callback)
    .use(explain);

  return { ask: consent.show, routes };
}

/** A client's `offline_access` is between it and us. */
const isForProvider = (scope: string) => scope !== "" && scope !== "offline_access";
