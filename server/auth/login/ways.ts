import { lazy } from "../../base/lazy.ts";
import { credentialsOf } from "../../runtime/credentials.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { AuthError } from "../bearer/provider.ts";
import { createIssuer, createOidcProvider } from "../oidc.ts";
import type { Login } from "./logins.ts";
import { personOf } from "./people.ts";
import type { Fields, Upstream } from "./upstream.ts";

export const DASHBOARD_CALLBACK = "/dashboard/auth/callback";

/** Where a browser signs in, and what is made of the answer. `base` is this server's address. */
export interface Way {
  callbackPath: string;
  upstream(): Promise<Upstream>;
  /** More for the authorization request, and for the token request. */
  fields?(base: string): { authorize: Fields; token: Fields };
  loginOf(granted: Awaited<ReturnType<Upstream["finish"]>>, base: string): Promise<Login>;
}

/** Under `AUTH=login` the provider says who someone is, and the settings whether they may enter. */
export function atProvider({ config, log }: Runtime): Way {
  return {
    // One for clients and the dashboard alike, since a GitHub OAuth app can have only one.
    callbackPath: "/oauth/callback",
    upstream: lazy(async () => (await import("./upstream.ts")).createUpstream(config)),
    async loginOf({ tokens, scopes, claims }) {
      if (!/^[^\0]{1,255}$/.test(String(claims.sub ?? "")))
        throw new AuthError(401, "The sign-in provider names no usable account.");
      const user = personOf(config, claims);
      if (!user) {
        log.warn({ subject: claims.sub }, "no verified email of this account is in AUTH_ALLOW");
        throw new AuthError(
          403,
          `${claims.email ?? "This account"} has no access here. Use another account.`,
        );
      }
      const missing = config.auth.scopes.filter((scope) => !scopes.includes(scope));
      if (missing.length)
        throw new AuthError(403, `${missing.join(" ")} was not granted. Start again, and allow it.`);
      return { user, claims, scopes, tokens };
    },
  };
}

/**
 * Under `AUTH=oidc` the dashboard asks for the access token that an MCP client would get and checks it in the same
 * way, so that both are the same user under the same scopes.
 */
export function atIssuer(runtime: Runtime): Way {
  const { config } = runtime;
  const issuer = createIssuer(runtime);
  const provider = createOidcProvider(runtime, issuer);
  return {
    callbackPath: DASHBOARD_CALLBACK,
    upstream: lazy(async () => {
      const [{ createUpstream }, { issuerDialect }] = await Promise.all([
        import("./upstream.ts"),
        import("./issuer.ts"),
      ]);
      const { keys: _, ...metadata } = await issuer.metadata();
      return createUpstream(config, async () => issuerDialect(config.auth, metadata));
    }),
    fields(base) {
      const audience = config.auth.audience ?? `${base}/mcp`;
      const token: Fields = URL.canParse(audience) ? { resource: audience } : {};
      // `audience` is Auth0's name for `resource`.
      return { authorize: { ...token, audience }, token };
    },
    async loginOf({ tokens: { access } }, base) {
      const user = await provider.verify(access, base);
      const { claims = {}, scopes = [] } = credentialsOf(user) ?? {};
      return { user, claims, scopes, tokens: { access, expiresAt: Number(claims.exp) * 1000 } };
    },
  };
}
