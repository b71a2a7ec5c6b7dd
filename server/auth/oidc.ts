import { setTimeout as sleep } from "node:timers/promises";
import express from "express";
import { createRemoteJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from "jose";
import * as z from "zod";
import { lazy } from "../base/lazy.ts";
import { OWNER, type User } from "../kit/context.ts";
import { withCredentials } from "../runtime/credentials.ts";
import type { Runtime } from "../runtime/runtime.ts";
import { AuthError, type Provider, providerDown } from "./bearer/provider.ts";
import { rememberVerified } from "./bearer/verified.ts";
import { isShortFor, knownScopes } from "./scopes.ts";

const TIMEOUT_MS = 5000;
/** The least time between fetches of the keys, which any made-up key id can cause. */
const KEY_COOLDOWN_MS = 1000;
const ALGORITHMS = [
  "RS256",
  "RS384",
  "RS512",
  "PS256",
  "PS384",
  "PS512",
  "ES256",
  "ES384",
  "ES512",
  "EdDSA",
  "Ed25519",
];

const Discovery = z.object({
  issuer: z.string(),
  jwks_uri: z.url(),
  authorization_endpoint: z.url().optional(),
  token_endpoint: z.url().optional(),
  registration_endpoint: z.url().optional(),
  token_endpoint_auth_methods_supported: z.array(z.string()).optional(),
});

export type IssuerMetadata = z.output<typeof Discovery>;

/** The outside issuer. The owner chose its address, which may well be private, so plain `fetch` is right here. */
export function createIssuer({ config }: Runtime) {
  const configured = config.auth.issuer ?? "";
  const trimmed = (url: string) => url.replace(/\/$/, "");

  const discover = lazy(async () => {
    const { origin, pathname } = new URL(configured);
    const candidates = [
      `${trimmed(configured)}/.well-known/openid-configuration`,
      `${origin}/.well-known/oauth-authorization-server${trimmed(pathname)}`,
    ];
    for (const url of candidates) {
      const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) });
      if (!response.ok) continue;
      const metadata = Discovery.parse(await response.json());
      // Auth0's issuer ends in a slash that people leave out.
      if (trimmed(metadata.issuer) !== trimmed(configured))
        throw new Error(`it calls itself ${metadata.issuer}`);
      return {
        ...metadata,
        keys: createRemoteJWKSet(new URL(metadata.jwks_uri), {
          timeoutDuration: TIMEOUT_MS,
          cooldownDuration: KEY_COOLDOWN_MS,
        }),
      };
    }
    throw new Error("it publishes no discovery document");
  });
  const metadata = () => discover().catch((error) => Promise.reject(providerDown(error)));

  const getKey: JWTVerifyGetKey = async (header, token) => {
    const { keys } = await metadata();
    const unknown = (error: unknown) =>
      error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys;
    const cooling = keys.coolingDown;
    return keys(header, token)
      .catch(async (error) => {
        if (!cooling || !unknown(error)) throw error;
        // The key may be newer than our copy, and refusing its token would sign the user out.
        await sleep(KEY_COOLDOWN_MS);
        return keys(header, token);
      })
      .catch((error) => Promise.reject(unknown(error) ? error : providerDown(error)));
  };

  return {
    metadata,

    /** Checks a token's signature, issuer, audience and expiry. */
    async verify(token: string, audience: string): Promise<JWTPayload> {
      const { issuer } = await metadata();
      try {
        const options = {
          issuer,
          audience,
          algorithms: ALGORITHMS,
          requiredClaims: ["exp", "sub"],
          clockTolerance: 5,
        };
        return (await jwtVerify(token, getKey, options)).payload;
      } catch (error) {
        if (error instanceof AuthError) throw error;
        if (error instanceof errors.JWTExpired)
          throw new AuthError(401, "The token has expired. Refresh it or sign in again.");
        const wrongAudience = error instanceof errors.JWTClaimValidationFailed && error.claim === "aud";
        if (wrongAudience && error.reason === "missing")
          throw new AuthError(
            401,
            "The token names no audience. Have the issuer put aud in its access tokens.",
          );
        if (wrongAudience)
          throw new AuthError(
            401,
            "The token is for another audience. Sign in again, or check AUTH_AUDIENCE.",
          );
        throw new AuthError(401, "The token is not a valid JWT from this server's issuer. Sign in again.");
      }
    },

    /** Prefixed, so that no subject can be mistaken for the owner's id. */
    userOf({ sub }: JWTPayload): User {
      if (typeof sub !== "string" || !/^[^\0]{1,255}$/.test(sub))
        throw new AuthError(401, "The token names no usable subject. Sign in again.");
      return sub === config.auth.ownerSubject ? OWNER : { id: `sub:${sub}`, isOwner: false };
    },
  };
}

const namesIn = (claim: unknown) =>
  [claim ?? []].flat().flatMap((names) => String(names).split(" ").filter(Boolean));

export function createOidcProvider(runtime: Runtime, issuer = createIssuer(runtime)): Provider {
  const { auth } = runtime.config;
  const verify = rememberVerified(issuer.verify);
  const known = knownScopes(runtime);

  // For clients that look for the endpoints on this server, whatever the metadata says.
  const routes = express.Router();
  const endpoints = {
    authorize: "authorization_endpoint",
    token: "token_endpoint",
    register: "registration_endpoint",
  } as const;
  for (const [path, name] of Object.entries(endpoints)) {
    routes.all(`/oauth/${path}`, async (req, res, next) => {
      const target = URL.parse((await issuer.metadata())[name] ?? "");
      if (!target) return next();
      for (const pair of new URL(req.url, "http://localhost").searchParams)
        target.searchParams.append(...pair);
      res.redirect(307, target.href);
    });
  }

  return {
    routes,
    issuer() {
      // Its own spelling where it answers promptly, since clients compare the two exactly.
      const discovered = issuer.metadata().then(
        (metadata) => metadata.issuer,
        () => undefined,
      );
      return Promise.race([discovered, sleep(1000, undefined, { ref: false })]).then(
        (name) => name ?? auth.issuer ?? "",
      );
    },
    async verify(token, base) {
      const claims = await verify(token, auth.audience ?? `${base}/mcp`);
      const short = namesIn(claims.scp);
      const inFull = known.filter((scope) => short.some((name) => isShortFor(name, scope)));
      const granted = [...namesIn(claims.scope ?? claims.scp), ...inFull];
      const missing = auth.scopes.filter((scope) => !granted.includes(scope));
      if (missing.length)
        throw new AuthError(
          403,
          `The token lacks the scope ${missing.join(" ")}. Sign in again and grant it.`,
        );
      return withCredentials(issuer.userOf(claims), { scopes: granted, claims, token: async () => token });
    },
  };
}
