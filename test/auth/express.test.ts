import { createServer } from "node:http";
import express from "express";
import { describe, expect, test } from "vitest";
import { createInlay } from "../../server/express.ts";
import account from "../fixtures/account/index.ts";
import { newPage, widgetIn } from "../support/browser.ts";
import { callTool, rpc } from "../support/clients.ts";
import { startGitHub } from "../support/github.ts";
import { startIssuer } from "../support/issuer.ts";
import { clientWithUser } from "../support/login.ts";
import { startModel } from "../support/model.ts";
import { OWNER_ENV } from "../support/oauth.ts";
import { atEnd, http, serveOnLoopback, tempFolder } from "../support/server.ts";

/** An app of someone's own, whose last handler answers whatever Inlay has passed on. */
async function host({ env, ...options } = {}, mount = (app, handler) => app.use(handler)) {
  const server = createServer();
  const url = await serveOnLoopback(server);
  const settings = { APPS: "tasks", DATA_DIR: tempFolder(), LOG_LEVEL: "silent", PORT: new URL(url).port };
  const inlay = await createInlay({
    apps: [account],
    env: { ...settings, ...(typeof env === "function" ? env(url) : env) },
    ...options,
  });
  atEnd(inlay.close);
  const app = express().use((req, _res, next) => {
    req.member = req.get("x-member") ?? /member=(\w+)/.exec(req.get("cookie"))?.[1];
    next();
  });
  mount(app, inlay.handler);
  server.on(
    "request",
    app.use((req, res) => res.send(req.app === app ? `Mine: ${req.url}` : "Someone else's request")),
  );
  return url;
}

const authenticate = ({ member }) =>
  member && { id: member, isOwner: member === "boss", scopes: ["hikes:write"], claims: { plan: "pro" } };
const as = (member) => ({ "x-member": member });

describe("authenticate", () => {
  test("says who is calling on every route, and no id of its own is the owner's", async () => {
    const model = await startModel();
    const url = await host({ authenticate, env: { ...model.env, AUTH: "none" } });
    await callTool(url, "add_task", { title: "The boss's" }, as("boss"));
    expect((await callTool(url, "list_tasks", {}, as("owner"))).total).toBe(0);
    expect(await callTool(url, "me", {}, as("owner"))).toEqual({
      user: { id: "user:owner", isOwner: false },
      scopes: ["hikes:write"],
      claims: { sub: "owner", plan: "pro" },
    });
    expect(await callTool(url, "write", {}, as("ann"))).toEqual({});
    expect((await rpc(url, "tools/call", { name: "remove" }, as("boss"))).status).toBe(403);
    const out = await rpc(url, "tools/call", { name: "list_tasks" });
    expect([out.status, out.headers["www-authenticate"]]).toEqual([401, 'Bearer realm="mcp"']);

    const post = (path, body, headers) =>
      http(url + path, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify(body),
      });
    const cookie = { cookie: "member=ann" };
    const forged = { ...cookie, "sec-fetch-site": "cross-site" };
    const routes = [
      (headers) => post("/dashboard/api/call", { name: "me", arguments: {} }, headers),
      (headers) => http(`${url}/apps/account/me`, { headers }),
    ];
    for (const ask of routes) {
      expect((await ask(cookie)).text).toContain("user:ann");
      for (const headers of [{}, forged]) expect((await ask(headers)).text).not.toMatch(/user:ann|"owner"/);
    }
    expect((await rpc(url, "tools/call", { name: "me" }, forged)).status).toBe(401);
    expect((await post("/chatkit/session", {}, as("ann"))).status).toBe(200);
    expect((await post("/chatkit/session", {})).status).toBe(401);
    expect((await http(`${url}/dashboard`)).text).toContain("Go to the site");
    expect((await http(`${url}/dashboard/owner/connect`, { headers: cookie })).status).toBe(403);
  });

  test("a password that the browser adds by itself does not count from another site, and a token does", async () => {
    const url = await host({ authenticate: (req) => req.get("authorization") && { id: "ann" } });
    const usersWith = async (authorization, site) => {
      const headers = { authorization, "sec-fetch-site": site };
      const replies = [
        await http(`${url}/apps/account/me`, { headers }),
        await rpc(url, "tools/call", { name: "me" }, headers),
      ];
      return replies.map(({ text }) => text.includes("user:ann"));
    };
    const basic = `Basic ${btoa("ann:secret")}`;
    expect(await usersWith(basic, "same-origin")).toEqual([true, true]);
    expect(await usersWith(basic, "cross-site")).toEqual([false, false]);
    expect(await usersWith("Token abc", "cross-site")).toEqual([true, true]);
  });

  test("a refusal is a 401, and a fault lets nobody in", async () => {
    const answers = {
      refused: () => Promise.reject(Object.assign(new Error("jwt expired"), { status: 401 })),
      broken: () => Promise.reject(new Error("the session store is down")),
      nameless: () => ({ isOwner: true }),
      vague: () => ({ id: "a", isOwner: "false" }),
      numbered: () => ({ id: 7 }),
    };
    const url = await host({ authenticate: ({ member }) => answers[member]() });
    const statuses = Object.keys(answers).map(
      async (name) => (await rpc(url, "tools/call", { name: "me" }, as(name))).status,
    );
    expect(await Promise.all(statuses)).toEqual([401, 500, 500, 500, 200]);
    expect((await http(`${url}/dashboard`, { headers: as("refused") })).text).toContain("Go to the site");
    await expect(host({ authenticate, env: OWNER_ENV })).rejects.toThrow("AUTH=owner would do nothing");
  });

  test("AUTH_ISSUER tells hosts where to get its tokens", async () => {
    const issuer = await startIssuer();
    const url = await host({ authenticate, env: { AUTH_ISSUER: issuer.url } });
    const { headers } = await rpc(url, "tools/call", { name: "me" });
    const { text } = await http(/resource_metadata="([^"]+)"/.exec(headers["www-authenticate"])[1]);
    expect(JSON.parse(text).authorization_servers).toEqual([`${issuer.url}/`]);
  });
});

test("it leaves to the app what is turned off, and every path that is not its own", async () => {
  const routes = { dashboard: false, preview: false, health: false, metrics: false };
  const url = await host({ routes, env: { ...OWNER_ENV, METRICS_TOKEN: "x".repeat(16) } });
  const paths = [
    ...[
      "/",
      "/dashboard",
      "/dashboard/api/call",
      "/preview",
      "/health",
      "/metrics",
      "/api/chat",
      "/chatkit",
      "/chat.js",
    ],
    ...[
      "/register",
      "/token",
      "/authorize",
      "/oauth/callback",
      "/oauth/google",
      "/apps/mine",
      "/files/report.pdf",
    ],
  ];
  for (const path of paths) {
    for (const method of ["GET", "POST"])
      expect((await http(url + path, { method, headers: { host: "other.example" } })).text).toBe(
        `Mine: ${path}`,
      );
  }
  expect((await http(`${await host()}/health`)).text).toContain('"status":"ok"');
});

describe("under a prefix", () => {
  test.each([
    ["that it is mounted at", "2025", (app, handler) => app.use("/tools/ai", handler), () => ({})],
    [
      "of an app within an app",
      "2026",
      (app, handler) => app.use("/tools", express().use("/ai/", handler)),
      () => ({}),
    ],
    [
      "that PUBLIC_URL names too",
      "2025",
      (app, handler) => app.use("/tools/ai", handler),
      (url) => ({ PUBLIC_URL: `${url}/tools/ai/mcp` }),
    ],
  ])("%s, the %s client finds sign-in and calls", async (_name, era, mount, more) => {
    const github = await startGitHub();
    const url = await host(
      { env: (own) => ({ ...github.env, USER_URL: github.userUrl, ...more(own) }) },
      mount,
    );
    const ann = await clientWithUser(`${url}/tools/ai`, { login: "ann" }, era);
    expect(await ann.call("upstream")).toEqual({ name: "ann" });
    await ann.call("add_task", { title: "Linked" });
    expect((await ann.call("search", { query: "linked" })).results[0].url).toContain(
      "/tools/ai/dashboard/task-board",
    );
    for (const path of [
      "/mcp",
      "/.well-known/oauth-authorization-server",
      "/.well-known/openai-apps-challenge",
    ])
      expect((await http(url + path)).text).toBe(`Mine: ${path}`);
  });

  test("a pattern is refused", () =>
    expect(host({}, (app, handler) => app.use("/:tenant", handler))).rejects.toThrow("one plain prefix"));

  test("a browser signs in, and uses the dashboard, its chat and the preview, without leaving it", async () => {
    const [github, model] = [await startGitHub(), await startModel()];
    const env = { ...github.env, ...model.env, AUTH_OWNER: "boss@example.com" };
    const url = await host({ env }, (app, handler) => app.use("/ai", handler));
    const page = await newPage();
    const strays = [];
    const isStray = (address) =>
      address.startsWith(url) && !/^\/(ai\/|favicon)/.test(address.slice(url.length));
    page.on("request", (request) => isStray(request.url()) && strays.push(request.url()));
    const checkLinks = async () => {
      const links = await page
        .locator("a, form")
        .evaluateAll((all) => all.map((each) => each.href ?? each.action));
      strays.push(...links.filter(isStray));
    };

    await page.goto(`${url}/ai/dashboard/task-board`);
    await page.getByRole("button", { name: "Sign in" }).click();
    await page.getByLabel("Username").fill("boss");
    const session = page.waitForResponse("**/ai/chatkit/session");
    await page.getByRole("button", { name: "Authorize" }).click();
    await widgetIn(page).getByText("No tasks yet").waitFor();
    expect((await session).status()).toBe(200);
    for (const path of ["dashboard", "dashboard/owner/connect", "preview", "preview/task-board"]) {
      await page.goto(`${url}/ai/${path}`);
      await checkLinks();
    }
    await widgetIn(page).getByLabel("New task").waitFor();
    expect([strays, page.errors]).toEqual([[], []]);
  });
});

test("a host that listens to the body, as for a signature, leaves it for Inlay too", async () => {
  let heard = "";
  const listen = (req, _res, next) => {
    req.on("data", (chunk) => {
      heard += chunk;
    });
    next();
  };
  const url = await host({ env: { AUTH: "none" } }, (app, handler) => app.use(listen, handler));
  expect((await callTool(url, "add_task", { title: "Heard once" })).task.title).toBe("Heard once");
  expect(JSON.parse(heard).params.arguments).toEqual({ title: "Heard once" });
});
