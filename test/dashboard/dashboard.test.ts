import { beforeAll, describe, expect, test } from "vitest";
import { accessibilityFaults } from "../../server/testing/accessibility.ts";
import { newPage, widgetIn } from "../support/browser.ts";
import { callTool, rpc } from "../support/clients.ts";
import { startOidcProvider } from "../support/issuer.ts";
import { signInWithOfficialClient } from "../support/oauth.ts";
import { freePort, http, inlay, startServer, tempFolder } from "../support/server.ts";

const OWN = { "content-type": "application/json", "x-requested-with": "inlay" };
const FORM = { "content-type": "application/x-www-form-urlencoded" };
const APPS = "tasks,notes";

const call = (url, headers, name = "list_tasks", args = {}) =>
  http(`${url}/dashboard/api/call`, {
    method: "POST",
    headers,
    body: JSON.stringify({ name, arguments: args }),
  });

describe("with no sign-in", () => {
  let server;
  beforeAll(async () => {
    server = await startServer({ env: { APPS } });
  });

  test("/ leads to the dashboard, where changes appear without disturbing typing, and after a restart", async () => {
    const page = await newPage();
    await page.goto(server.url);
    expect(await accessibilityFaults(page.locator("body"))).toEqual([]);
    await page.getByRole("link", { name: "Dashboard" }).click();
    await page.getByRole("link", { name: "Task board" }).click();
    const field = widgetIn(page).getByLabel("New task");
    await field.pressSequentially("half typ");
    await callTool(server.url, "add_task", { title: "From ChatGPT" });
    await widgetIn(page).getByText("From ChatGPT").waitFor();
    await page.keyboard.type("ed");
    expect(await field.inputValue()).toBe("half typed");
    expect(await accessibilityFaults(page.locator("body"))).toEqual([]);

    await page.context().setOffline(true);
    server = await server.restart("SIGKILL");
    await page.getByText("Reconnecting").waitFor();
    await callTool(server.url, "add_task", { title: "While away" });
    await page.context().setOffline(false);
    await widgetIn(page).getByText("While away").waitFor();
    expect(await field.inputValue()).toBe("half typed");
    expect(page.errors).toEqual([]);
  });

  test("notes arrive from the import command and from an upload, and a citation opens its note", async () => {
    const page = await newPage();
    await page.goto(`${server.url}/dashboard/notes`);
    await widgetIn(page).getByText("No notes yet").waitFor();
    const imported = await inlay(
      ["notes", "import", tempFolder({ "Kiln.md": "Fire **slowly**.", "a.png": "" })],
      server,
    );
    expect(imported.stdout).toMatch(
      /a\.png: not Markdown, text or HTML\.\n1 added, 0 updated, 0 unchanged, 1 skipped/,
    );
    expect(imported.stderr).toContain("Read 2 of 2 files");
    await widgetIn(page).getByRole("button", { name: "Kiln" }).waitFor();

    await page.getByRole("link", { name: "Import notes" }).click();
    const big = `porcelain ${"word ".repeat(30_000)}`;
    const vault = Object.fromEntries(
      Array.from({ length: 10 }, (_, index) => [`v/${index}.md`, `${index} ${big}`]),
    );
    await widgetIn(page)
      .locator("#folder")
      .setInputFiles(tempFolder({ ...vault, "v/x.pdf": "" }));
    await widgetIn(page).getByText("10 added, 0 updated, 0 unchanged, 1 skipped.").waitFor();

    const { results } = await callTool(server.url, "search", { query: "kiln" });
    await page.goto(`${results[0].url}&utm_source=chatgpt.com`.replace("localhost", "127.0.0.1"));
    expect(await widgetIn(page).locator("strong").textContent()).toBe("slowly");
  });

  test("another site cannot call a tool, and no host can call the dashboard's own", async () => {
    expect((await call(server.url, OWN)).status).toBe(200);
    expect((await call(server.url, { "content-type": "application/json" })).status).toBe(401);
    expect((await call(server.url, { ...OWN, origin: "http://localhost:1" })).status).toBe(403);
    expect((await call(server.url, { ...OWN, "sec-fetch-site": "same-site" })).status).toBe(403);
    const { result } = await rpc(server.url, "tools/list");
    expect(result.tools.map(({ name }) => name)).not.toContain("import_notes");
    await expect(callTool(server.url, "import_notes", { files: [], publish: true })).rejects.toThrow(
      "no tool named",
    );
  });
});

describe("under AUTH=owner", () => {
  const PASSWORD = "correct horse";
  let server;
  beforeAll(async () => {
    server = await startServer({ env: { APPS, AUTH: "owner", OWNER_PASSWORD: PASSWORD } });
  });
  const signIn = (fields, headers = {}) =>
    http(`${server.url}/dashboard/auth/sign-in`, {
      method: "POST",
      headers: { ...FORM, ...headers },
      body: String(new URLSearchParams({ password: PASSWORD, ...fields })),
    });

  test("a private note asks for sign-in and then opens; a published one opens for anyone, read-only", async () => {
    await inlay(["notes", "import", tempFolder({ "Hours.md": "Nine to five." }), "--public"], server);
    const cookie = (await signIn()).headers["set-cookie"][0].split(";")[0];
    const created = await call(server.url, { ...OWN, cookie }, "create_note", {
      title: "Code",
      content: "Press 4471",
    });
    const id = /note_\w+/.exec(created.text)[0];
    const page = await newPage();

    const [{ url }] = (await callTool(server.url, "search", { query: "hours" })).results;
    await page.goto(url.replace("localhost", "127.0.0.1"));
    await widgetIn(page).getByText("Nine to five.").waitFor();
    expect(await widgetIn(page).getByRole("button").count()).toBe(0);

    await page.goto(`${server.url}/dashboard/note?id=${id}`);
    expect(await page.content()).not.toContain("Press 4471");
    await page.getByLabel("Owner password").fill("wrong");
    await page.keyboard.press("Enter");
    await page.getByText("That password is wrong").waitFor();
    await page.getByLabel("Owner password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    await widgetIn(page).getByText("Press 4471").waitFor();
    expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: "Lax" }]);

    await page.getByRole("button", { name: "Sign out" }).click();
    await page.getByLabel("Owner password").waitFor();
    expect(await page.context().cookies()).toEqual([]);
  });

  test("a sign-in cannot be forged or lead elsewhere, and its cookie is no token", async () => {
    expect((await signIn({}, { origin: "https://other.example" })).status).toBe(403);
    const { headers } = await signIn({ next: "//other.example/dashboard" });
    expect(headers.location).toBe("/dashboard");
    const cookie = headers["set-cookie"][0].split(";")[0];
    const asToken = { authorization: `Bearer ${cookie.split("=")[1]}` };
    for (const given of [{ cookie }, asToken]) {
      expect((await rpc(server.url, "tools/call", { name: "list_tasks" }, given)).status).toBe(401);
    }
    expect((await call(server.url, { ...OWN, cookie: cookie.replace(".e", ".f") })).status).toBe(401);
    const revoke = {
      method: "POST",
      headers: { ...FORM, cookie, "sec-fetch-site": "cross-site" },
      body: "id=x",
    };
    expect((await http(`${server.url}/dashboard/owner/revoke`, revoke)).status).toBe(403);
  });

  test("the owner sees the connector URL and each client, and revoking one ends its access", async () => {
    const { client, saved } = await signInWithOfficialClient(server.url, async (page) => {
      await page.getByLabel("Owner password").fill(PASSWORD);
      await page.getByRole("button", { name: "Allow" }).click();
    });
    await client.callTool({ name: "list_tasks" });
    const page = await newPage();
    await page.goto(`${server.url}/dashboard/owner/connect`);
    await page.getByLabel("Owner password").fill(PASSWORD);
    await page.keyboard.press("Enter");
    expect(await page.getByLabel("Connector URL").inputValue()).toMatch(/:\d+\/mcp$/);
    expect(await accessibilityFaults(page.locator("body"))).toEqual([]);
    await page.getByRole("button", { name: /^Revoke/ }).click();
    await page.getByText("None yet.").waitFor();
    const authorization = `Bearer ${saved.tokens.access_token}`;
    expect((await rpc(server.url, "tools/call", { name: "list_tasks" }, { authorization })).status).toBe(401);
  });
});

test("under AUTH=oidc each user signs in at a real provider, and only the owner gets the owner's pages", async () => {
  const provider = await startOidcProvider();
  const PORT = String(await freePort());
  const redirect_uris = [`http://127.0.0.1:${PORT}/dashboard/auth/callback`];
  provider.configure([{ client_id: "dashboard", client_secret: "s3:cret +", redirect_uris }]);
  const env = { AUTH_ISSUER: provider.url, AUTH_CLIENT_ID: "dashboard", AUTH_CLIENT_SECRET: "s3:cret +" };
  const { url } = await startServer({
    env: { ...env, PORT, APPS, AUTH: "oidc", AUTH_OWNER: "boss", AUTH_SCOPES: "tasks" },
  });

  for (const subject of ["boss", "guest"]) {
    const page = await newPage();
    await page.goto(`${url}/dashboard`);
    await page.getByRole("button", { name: "Sign in" }).click();
    await provider.logIn(page, subject);
    if (subject === "boss") await page.getByRole("link", { name: "Task board" }).click();
    await widgetIn(page).getByText("No tasks yet").waitFor();
    await widgetIn(page).getByLabel("New task").fill(subject);
    const saved = page.waitForResponse("**/api/call");
    await page.keyboard.press("Enter");
    await (await saved).finished();
    expect(await page.getByRole("link", { name: "Import notes" }).count()).toBe(Number(subject === "boss"));
    expect((await page.goto(`${url}/dashboard/owner/connect`)).status()).toBe(subject === "boss" ? 200 : 403);
  }
  const stray = await http(`${url}/dashboard/auth/callback?code=a&state=b`);
  expect([stray.status, stray.headers["set-cookie"]]).toEqual([401, undefined]);
});
