import express from "express";
import { SignJWT } from "jose";
import { expect, test } from "vitest";
import { serveInProcess } from "../support/in-process.ts";
import { newKey } from "../support/issuer.ts";
import { http, serveOnLoopback } from "../support/server.ts";

const key = await newKey("only");

/** Signs in at a plain OAuth server. Returns what each side was sent. */
async function signIn({ env, methods, answer = "code=abc" }) {
  const app = express();
  const issuer = await serveOnLoopback(app);
  let redeemed;
  app.get("/.well-known/oauth-authorization-server", (_req, res) =>
    res.json({
      issuer,
      jwks_uri: `${issuer}/keys`,
      authorization_endpoint: `${issuer}/authorize`,
      token_endpoint: `${issuer}/token`,
      token_endpoint_auth_methods_supported: methods,
    }),
  );
  app.get("/keys", (_req, res) => res.json({ keys: [key.jwk] }));
  app.post("/token", express.urlencoded(), async ({ body, headers }, res) => {
    redeemed = { ...body, basic: headers.authorization && atob(headers.authorization.slice(6)) };
    const token = new SignJWT({ iss: issuer, sub: "ann", aud: body.resource ?? "inlay" }).setExpirationTime(
      "1h",
    );
    const access_token = await token.setProtectedHeader({ alg: "RS256", kid: key.kid }).sign(key.privateKey);
    res.json({ access_token, id_token: "not looked at" });
  });
  const { url } = await serveInProcess(["tasks"], {
    env: { AUTH: "oidc", AUTH_ISSUER: issuer, AUTH_CLIENT_ID: "my-app", ...env },
  });
  const { headers } = await http(`${url}/dashboard/auth/sign-in`, {
    method: "POST",
    headers: { origin: url },
  });
  const asked = Object.fromEntries(new URL(headers.location).searchParams);
  const cookie = headers["set-cookie"][0].split(";")[0];
  const back = await http(`${asked.redirect_uri}?state=${asked.state}&${answer}`, { headers: { cookie } });
  return { url, asked, redeemed, back };
}

test.each([
  ["in the header", "a_b c", ["client_secret_post", "client_secret_basic"], ["my-app:a_b%20c", undefined]],
  ["in the body", "a_b c", ["client_secret_post"], [undefined, "a_b c"]],
  ["left out", "", undefined, [undefined, undefined]],
])("the dashboard gets a token for /mcp, with its secret %s", async (_, secret, methods, sent) => {
  const { url, asked, redeemed, back } = await signIn({ env: { AUTH_CLIENT_SECRET: secret }, methods });
  const resource = `${url}/mcp`;
  expect(asked).toMatchObject({
    resource,
    audience: resource,
    redirect_uri: `${url}/dashboard/auth/callback`,
  });
  expect(redeemed).toMatchObject({ resource, client_id: "my-app", redirect_uri: asked.redirect_uri });
  expect([redeemed.basic, redeemed.client_secret]).toEqual(sent);
  expect([back.status, back.headers.location]).toEqual([303, "/dashboard"]);
});

test("an audience that is no address is not sent as a resource, and a token for another is refused", async () => {
  const { asked, back } = await signIn({ env: { AUTH_AUDIENCE: "other" } });
  expect([asked.audience, asked.resource]).toEqual(["other", undefined]);
  expect([back.status, back.text]).toEqual([401, expect.stringContaining("another audience")]);
});

test.each(["access_denied", "invalid_scope"])("the issuer's refusal is shown: %s", async (error) => {
  const { back } = await signIn({ answer: `error=${error}` });
  expect([back.status, back.text]).toEqual([401, expect.stringContaining(`refused (${error})`)]);
});
