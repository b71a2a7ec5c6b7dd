import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { holdScripts, inlinePage } from "../widgets/html-entry.ts";
import { addressesIn } from "./addresses.ts";
import { allows, declaredCsp } from "./csp.ts";
import { isUsable } from "./oauth.ts";
import { obstacleTo } from "./render.ts";
import { originFault } from "./submission.ts";
import { remoteTarget } from "./target.ts";

// How addresses are read and judged. Nothing here makes a request.

test.each([
  ["<IMG SRC=https://a.example/x?a=1&amp;b=2>", "resource https://a.example/x?a=1&b=2"],
  ['<link rel="stylesheet" href="//a.example/x.css">', "resource https://a.example/x.css"],
  ['<style>@import "https://a.example/x.css";</style>', "resource https://a.example/x.css"],
  ['<p style="background:url(&quot;https://a.example/x&quot;)">', "resource https://a.example/x"],
  ['<script type="module">import "https://a.example/x.js"</script>', "resource https://a.example/x.js"],
  ['<script>new WebSocket("wss://a.example/x")</script>', "connect wss://a.example/"],
  ['<iframe src="https://a.example/x"></iframe>', "frame https://a.example/x"],
])("%s is seen to use an address", async (html, expected) => {
  expect((await addressesIn(html)).map(({ list, url }) => `${list} ${url}`)).toEqual([expected]);
});

test("a script is read though Inlay has put off running it", async () => {
  const folder = mkdtempSync(join(tmpdir(), "inlay-addresses-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "late.js"), 'fetch("https://a.example/x")');
  writeFileSync(
    join(folder, "index.html"),
    `<script defer src="late.js"></script><script src="https://b.example/x.js"></script>
    <script type="module">fetch("https://c.example/x")</script>
    <script type="text/plain">fetch("https://d.example/x")</script>`,
  );
  const page = await inlinePage(join(folder, "index.html"), []);
  for (const html of [page, holdScripts(page)]) {
    const hosts = (await addressesIn(html)).map(({ url }) => new URL(url).host);
    expect(hosts.sort()).toEqual(["a.example", "b.example", "c.example"]);
  }
});

test.each([
  ["https://*.a.example", "https://b.a.example/x", true],
  ["https://*.a.example", "https://a.example/x", false],
  ["https://a.example", "https://a.example:8443/x", false],
  ["https://a.example", "http://a.example/x", false],
  ["https://a.example/lib/", "https://a.example/lib/x.js", true],
  ["https://a.example/lib/", "https://a.example/x.js", false],
])("the source %s and %s: %s", (source, url, expected) => {
  expect(allows(source, new URL(url), true)).toBe(expected);
});

test("a public server cannot send discovery or a widget to this machine", () => {
  const [remote, local] = [new URL("https://a.example/mcp"), new URL("http://localhost:3000/mcp")];
  for (const address of [
    "http://localhost:4000",
    "https://127.0.0.1",
    "https://a.localhost",
    "https://localhost.",
  ]) {
    const template = {
      addresses: [],
      csp: declaredCsp({ ui: { csp: { connectDomains: [address] } } }, false),
    };
    expect(isUsable(new URL(address), remote), address).toBe(false);
    expect(obstacleTo(template, remote)).toContain(address);
    expect(obstacleTo(template, local)).toBeUndefined();
  }
  expect(isUsable(new URL("https://login.example"), remote)).toBe(true);
  expect(isUsable(new URL("http://login.example"), remote)).toBe(false);
});

test("review takes a lasting HTTPS origin only", () => {
  expect(originFault("https://shop.example.com")).toBeUndefined();
  expect(originFault("http://shop.example.com")).toContain("not HTTPS");
  expect(originFault("https://abc.ngrok-free.app")).toContain("tunnel");
  expect(originFault(undefined)).toContain("PUBLIC_URL");
});

test("an address is taken as people type it, and a token is kept off plain HTTP", () => {
  expect(remoteTarget("localhost:3000").url.href).toBe("http://localhost:3000/");
  expect(remoteTarget("a.example/mcp#top").url.href).toBe("https://a.example/mcp");
  expect(() => remoteTarget("./plants")).toThrow("not an HTTP address");
  expect(() => remoteTarget("https://me:secret@a.example")).toThrow("user name or password");
  expect(() => remoteTarget("http://a.example", "token")).toThrow("unencrypted");
  expect(() => remoteTarget("https://a.example", "Bearer token")).toThrow('without "Bearer"');
});
