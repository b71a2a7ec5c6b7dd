import type { CallerAuth, User } from "../kit/context.ts";
import { type Tool, ToolError } from "../kit/tool.ts";
import type { Catalog } from "./catalog.ts";

/** What one request's sign-in proved. */
export interface Credentials extends Omit<CallerAuth, "token"> {
  token?: CallerAuth["token"];
  /** Set when `token` has found that the user must sign in again. */
  ended?: boolean;
  /** Notes that the client is being told to ask for more scopes. */
  onStepUp?(): Promise<unknown>;
}

/** A symbol, so that credentials follow their user down every route and never show in JSON or a log. */
const CREDENTIALS = Symbol.for("inlay.credentials");

export function withCredentials(user: User, credentials: Credentials): User {
  return Object.assign({ [CREDENTIALS]: credentials }, user);
}

export function credentialsOf(user: User | undefined): Credentials | undefined {
  return user && Reflect.get(user, CREDENTIALS);
}

/** An owner with no credentials came by password or from this machine, and lacks none. Anyone else lacks all. */
export function missingScopes({ scopes = [] }: Pick<Tool, "scopes">, user: User): string[] {
  const credentials = credentialsOf(user);
  if (!credentials && user.isOwner) return [];
  return scopes.filter((scope) => !credentials?.scopes.includes(scope));
}

async function noToken(): Promise<never> {
  throw new ToolError("This needs an account at a sign-in provider, and the caller is not signed in at one.");
}

/** `context.auth`. */
export function callerAuth(catalog: Catalog, user: User | undefined): CallerAuth {
  const credentials = credentialsOf(user);
  return {
    scopes: credentials?.scopes ?? (user?.isOwner ? catalog.scopes : []),
    claims: credentials?.claims ?? {},
    token: credentials?.token ?? noToken,
  };
}
