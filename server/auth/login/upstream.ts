import * as openid from "openid-client";
import type { Config } from "../../base/config.ts";
import { messageOf } from "../../base/errors.ts";
import { lazy } from "../../base/lazy.ts";
import { AuthError, providerDown } from "../bearer/provider.ts";
import { gitHubDialect } from "./github.ts";
import { openIdDialect } from "./openid.ts";

export interface ProviderTokens {
  access: string;
  refresh?: string;
  expiresAt?: number;
  /** A little before `expiresAt`, so that a tool is never handed a token with moments to live. */
  renewAt?: number;
}

/** What ties the provider's answer to the browser that was sent there. */
export type Attempt = { state: string; nonce: string; verifier: string; scopes: string[] };

export type Fields = Record<string, string>;

const RENEW_EARLY_MS = 60_000;
/** The answers to a refresh that mean that only a new sign-in will help. */
const ENDED = [
  "invalid_grant",
  "bad_refresh_token",
  "interaction_required",
  "consent_required",
  "login_required",
];

function tokensOf(reply: openid.TokenEndpointResponse, refresh?: string): ProviderTokens {
  const now = Date.now();
  const life = (reply.expires_in ?? 0) * 1000;
  return {
    access: reply.access_token,
    refresh: reply.refresh_token ?? refresh,
    ...(life > 0 && { expiresAt: now + life, renewAt: now + life - Math.min(RENEW_EARLY_MS, life / 2) }),
  };
}

/** The library hangs whole responses on its errors, tokens and all, so only words are kept. */
function explain(error: unknown): AuthError {
  const code = Object(error).error ?? (Object(error).status === 401 ? "invalid_client" : undefined);
  if (typeof code !== "string" || Object(error).status >= 500) return providerDown(messageOf(error));
  const shown = code.replace(/[^\w.-]/g, "").slice(0, 100);
  const advice = /client/.test(code) ? "Check AUTH_CLIENT_ID and AUTH_CLIENT_SECRET." : "Try again.";
  return new AuthError(401, `The sign-in provider refused (${shown}). ${advice}`, { cause: shown });
}

const loginDialect = async (auth: Config["auth"]) =>
  auth.provider === "github"
    ? gitHubDialect(auth)
    : openIdDialect(auth).catch((error) => Promise.reject(providerDown(messageOf(error))));

export type Upstream = ReturnType<typeof createUpstream>;

/** The provider that people sign in at: by default, that of `AUTH=login`. Everything here rejects with an `AuthError`. */
export function createUpstream({ auth }: Config, loadDialect = () => loginDialect(auth)) {
  const dialect = lazy(loadDialect);

  return {
    ready: dialect,

    async begin(
      redirectUri: string,
      wanted: string[],
      more: Fields = {},
    ): Promise<{ url: string; attempt: Attempt }> {
      const { client, scopes, params, hasIdToken } = await dialect();
      const attempt = {
        state: openid.randomState(),
        nonce: openid.randomNonce(),
        verifier: openid.randomPKCECodeVerifier(),
        scopes: wanted,
      };
      const url = openid.buildAuthorizationUrl(client, {
        ...params,
        ...more,
        ...(hasIdToken && { nonce: attempt.nonce }),
        redirect_uri: redirectUri,
        scope: [...new Set([...scopes, ...wanted])].join(" "),
        state: attempt.state,
        code_challenge: await openid.calculatePKCECodeChallenge(attempt.verifier),
        code_challenge_method: "S256",
      });
      return { url: url.href, attempt };
    },

    /** `scopes` are those that were both asked for and granted. */
    async finish(callback: URL, attempt: Attempt, more?: Fields) {
      const { client, scopes: own, hasIdToken, covers, claimsOf } = await dialect();
      try {
        const checks = {
          expectedState: attempt.state,
          pkceCodeVerifier: attempt.verifier,
          ...(hasIdToken && { expectedNonce: attempt.nonce }),
        };
        const reply = await openid.authorizationCodeGrant(client, callback, checks, more);
        // A reply that names none has granted them all. Those of sign-in itself are often renamed or left out.
        const granted = [...own, ...(reply.scope?.split(/[ ,]+/) ?? attempt.scopes)];
        const scopes = attempt.scopes.filter((wanted) =>
          granted.some((scope) => scope === wanted || covers(scope, wanted)),
        );
        return { tokens: tokensOf(reply), scopes, claims: await claimsOf(reply) };
      } catch (error) {
        throw explain(error);
      }
    },

    /** Gives nothing if the user's grant at the provider has ended. */
    async refresh(token: string): Promise<ProviderTokens | undefined> {
      const { client } = await dialect();
      try {
        return tokensOf(await openid.refreshTokenGrant(client, token), token);
      } catch (error) {
        if (ENDED.includes(Object(error).error)) return undefined;
        throw explain(error);
      }
    },
  };
}
