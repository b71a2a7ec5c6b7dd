import express, { type ErrorRequestHandler, type Request, type Response } from "express";
import type { Auth } from "../../auth/auth.ts";
import { AuthError } from "../../auth/bearer/provider.ts";
import { logCause } from "../../auth/errors.ts";
import { createLoginFlow } from "../../auth/login/flow.ts";
import { atIssuer, atProvider, DASHBOARD_CALLBACK } from "../../auth/login/ways.ts";
import { checkPassword } from "../../auth/owner/password.ts";
import { knownScopes } from "../../auth/scopes.ts";
import { createSessions } from "../../auth/session.ts";
import { html } from "../../base/html.ts";
import { PAGE_ENTRIES, pageSender } from "../../http/page.ts";
import type { Runtime } from "../../runtime/runtime.ts";

/** The routes under `/dashboard/auth`, and the page that a signed-out visitor gets. */
export function createSignIn(runtime: Runtime, auth: Auth) {
  const { config } = runtime;
  const { serverName, serverIcon } = config;
  const home = `${config.basePath}/dashboard`;
  const sendPage = pageSender(PAGE_ENTRIES.plain, { config });
  const sessions = createSessions(runtime);
  const oidc =
    auth.mode === "oidc" && config.auth.clientId ? createLoginFlow(runtime, atIssuer(runtime)) : undefined;
  const flow = auth.mode === "login" ? createLoginFlow(runtime, atProvider(runtime)) : oidc;

  /** Only a page of the dashboard may be where a sign-in leads. */
  const destination = (next: unknown) =>
    typeof next === "string" &&
    next.startsWith(home) &&
    /^(\/[\w-]{1,64}){0,4}(\?[!-~]{0,1000})?$/.test(next.slice(home.length))
      ? next
      : home;

  function wayIn() {
    if (auth.mode === "custom")
      return html`<p><a href="/">Go to the site</a> and sign in, then open this page again.</p>`;
    if (auth.mode === "oidc" && !oidc)
      return html`<p>The dashboard has no client at the sign-in provider yet. Register a web application there with the callback <code>${config.baseUrl}${DASHBOARD_CALLBACK}</code>, and set AUTH_CLIENT_ID and AUTH_CLIENT_SECRET.</p>`;
    return html`<button class="primary">Sign in</button>`;
  }

  function show(res: Response, next: unknown, problem?: string) {
    const password = html`<label class="field">Owner password<input type="password" name="password" autocomplete="current-password" maxlength="1000" required autofocus></label>`;
    return sendPage(
      res,
      `Sign in · ${serverName}`,
      html`<main class="sheet narrow"><form class="card stack" method="post" action="${home}/auth/sign-in">
        <h1 class="brand">${serverIcon && html`<img src="${serverIcon}" alt="" width="24" height="24">`}<span>Sign in to <bdi>${serverName}</bdi></span></h1>
        <input type="hidden" name="next" value="${destination(next)}">
        ${auth.mode === "owner" && password}
        ${problem && html`<p class="error" role="alert">${problem}</p>`}
        ${wayIn()}
      </form></main>`,
    );
  }

  async function signIn(req: Request, res: Response) {
    const next = destination(req.body?.next);
    if (flow) return flow.begin(req, res, knownScopes(runtime), { next });
    if (auth.mode === "owner") {
      const fault = await checkPassword(runtime, req);
      if (fault?.retryAfter) res.set("Retry-After", String(fault.retryAfter));
      if (fault) return show(res.status(fault.status), next, fault.message);
      await sessions.start(res);
    }
    res.redirect(303, next);
  }

  const explain: ErrorRequestHandler = (error, _req, res, next) => {
    if (!(error instanceof AuthError)) return next(error);
    logCause(runtime.log, res, error);
    return show(res.status(error.status), undefined, error.message);
  };

  const router = express
    .Router()
    .post("/sign-in", express.urlencoded({ limit: "16kb" }), signIn)
    .post("/sign-out", async (req, res) => {
      await sessions.end(req, res);
      res.redirect(303, home);
    })
    .get("/callback", async (req, res, pass) => {
      if (!oidc) return pass();
      const { login, purpose } = await oidc.finish(req, res);
      if (!login) throw new AuthError(401, "The sign-in provider refused (access_denied).");
      await sessions.start(res, login);
      res.redirect(303, "next" in purpose ? purpose.next : home);
    })
    .use(explain);

  return { router, show };
}
