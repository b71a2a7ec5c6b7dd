import * as openid from "openid-client";
import type { Config } from "../../base/config.ts";
import { AuthError } from "../bearer/provider.ts";
import type { IssuerMetadata } from "../oidc.ts";
import { type Dialect, PROVIDER_TIMEOUT_SECONDS } from "./dialect.ts";

/** The library would refuse a sign-in over an ID token that nobody here reads. */
const accessTokenAlone: openid.CustomFetch = async (url, { body, ...init }) => {
  const response = await fetch(url, { ...init, body: String(body) });
  const { access_token, error } = Object(await response.json());
  return Response.json({ access_token, error, token_type: "bearer" }, { status: access_token ? 200 : 400 });
};

/** The issuer of `AUTH=oidc`. Only its access token counts, so it need not be an OpenID provider. */
export function issuerDialect(
  { clientId = "", clientSecret }: Config["auth"],
  metadata: IssuerMetadata,
): Dialect {
  for (const name of ["authorization_endpoint", "token_endpoint"] as const) {
    if (!metadata[name])
      throw new AuthError(503, `The sign-in provider publishes no ${name}. Check AUTH_ISSUER.`);
  }
  const takesBasic = metadata.token_endpoint_auth_methods_supported?.includes("client_secret_basic") ?? true;
  const credentials: openid.ClientAuth = (_server, _client, body, headers) => {
    body.set("client_id", clientId);
    if (!clientSecret) return;
    if (!takesBasic) return body.set("client_secret", clientSecret);
    // The library's own also encodes - and _, which not every issuer decodes.
    headers.set("Authorization", `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(":"))}`);
  };
  const client = new openid.Configuration(metadata, clientId, undefined, credentials);
  client.timeout = PROVIDER_TIMEOUT_SECONDS;
  client[openid.customFetch] = accessTokenAlone;
  openid.allowInsecureRequests(client);
  return {
    client,
    scopes: ["openid"],
    params: {},
    hasIdToken: false,
    covers: () => false,
    claimsOf: async () => ({}),
  };
}
