import { createServer } from "node:http";
import { describe, expect, test } from "vitest";
import { buildCatalog } from "../../server/runtime/catalog.ts";
import { testApp } from "../../server/testing/index.ts";
import { generateWidgetHtml } from "../../server/widgets/page.ts";
import { appOf } from "../support/entries.ts";
import { mounted } from "../support/mounted.ts";
import { atEnd, serveOnLoopback } from "../support/server.ts";
import { squareFont } from "../support/square-font.ts";

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>';

async function built(files, more) {
  const { widgets } = buildCatalog([{ app: appOf(files, more), file: "pages.ts" }]);
  return (await generateWidgetHtml(widgets.get("page"))).html;
}

async function shown(files, options, more) {
  const server = await testApp(appOf(files, more));
  atEnd(() => server.close());
  return mounted(server, "page", options);
}

describe("an HTML file", () => {
  test("has its local scripts, styles and pictures inlined, and they run in a browser's order", async () => {
    const files = {
      "index.html": `\ufeff<!DOCTYPE html>\r\n<HTML><head><link rel="icon" href="/missing.ico">
        <link rel=stylesheet href="css/a.css?v=2"><style>p{border-image:url(css/dot.svg)}</style>
        <script defer src="last.js"></script><script src="./first.js"></script></head>
        <body><!-- <img src="gone.png"> --><p style="list-style:url('my%20dot.svg')"></p>
        <img alt="a &amp; &quot;b&quot;" src="my%20dot.svg"><img alt="" srcset="/css/dot.svg 1x, css/dot.svg 2x">
        <script>order.push("inline")</script><script type="module" src="/main.ts"></script></body></HTML>`,
      "first.js": 'var order = ["first</script>"];',
      "last.js": 'order.push(document.querySelector("p").localName);',
      "main.ts": 'import { word } from "./word.ts"; order.push(word as string);',
      "word.ts": 'export const word = "module";',
      "css/a.css": "p{color:rgb(1,2,3);background:url(dot.svg)}",
      "css/dot.svg": SVG,
      "my dot.svg": SVG,
    };
    const widget = await shown(files, { host: "claude" });
    await widget.frame.getByAltText('a & "b"').waitFor();
    const found = () =>
      widget.inside(() => {
        const { color, backgroundImage, borderImageSource, listStyleImage } = getComputedStyle(
          document.querySelector("p"),
        );
        const inlined = [backgroundImage, borderImageSource, listStyleImage].every((url) =>
          url.includes("data:"),
        );
        return [window.order, color, inlined, [...document.images].map((image) => image.naturalWidth > 0)];
      });
    await expect
      .poll(found)
      .toEqual([["first</script>", "inline", "p", "module"], "rgb(1, 2, 3)", true, [true, true]]);
  });

  // A page that reads `toolOutput` has its scripts held until that has come.
  test.each(["", "// toolOutput"])(
    "runs a deferred script after the deferred ones before it (%#)",
    async (reads) => {
      const library = 'var order = ["library"];';
      const cdn = await serveOnLoopback(createServer((_req, res) => res.end(library)));
      const files = {
        "index.html": `<script defer src="${cdn}/library.js"></script><script defer src="a.js"></script>
        <script type="module">order.push("module")</script><script defer src="b.js"></script>
        <p>Hi</p><script>/* window.openai */ ${reads}</script>`,
        "a.js": 'order.push("a"); const last = "b</script>";',
        "b.js": "order.push(last);",
      };
      const widget = await shown(files, { host: "claude" }, { csp: { resource: [cdn] } });
      await expect
        .poll(() => widget.inside(() => window.order))
        .toEqual(["library", "a", "module", "b</script>"]);
    },
  );

  test("keeps the commas in an address of a srcset, and a stylesheet that is also preloaded", async () => {
    const remote = "https://cdn.example/w_300,h_200/a.jpg";
    const page = await built({
      "index.html": `<link rel="preload stylesheet" href="a.css"><link rel="alternate stylesheet" href="b.css">
        <img srcset="${remote} 1x,a.svg 2x, data:,x 3x, a.svg, a.svg">`,
      "a.css": "p{order:1}",
      "b.css": "p{order:2}",
      "a.svg": SVG,
    });
    const inlined = `data:image/svg+xml;base64,${btoa(SVG)}`;
    expect(page).toContain(`srcset="${remote} 1x,${inlined} 2x, data:,x 3x, ${inlined}, ${inlined}"`);
    expect(page.match(/p{order:\d}/g)).toEqual(["p{order:1}"]);
  });

  test.each([
    '<!doctype html><script type="module">/* import */ send( "ui/initialize", window.openai )</script><style>a { b: url(data:,) }</style>',
    '<script type="module">import { App } from "https://cdn.example/@modelcontextprotocol/ext-apps";</script>',
    '<div id="root"></div><script src="https://cdn.example/app.js"></script>',
  ])("that may speak MCP Apps itself is left as it is: %s", async (page) => {
    expect(await built({ "index.html": page })).toBe(page);
  });

  test.each([
    [{ "index.html": '<p>\n<img src="gone.png">' }, /index\.html:2: Cannot read "gone.png"/],
    [{ "index.html": '<img src="a.tiff">', "a.tiff": "" }, /"a.tiff" cannot be inlined/],
    [
      { "index.html": '<p>\n<script type="module">\nimport "./gone.js"</script>' },
      /index\.html:3:8: Could not resolve/,
    ],
    [{ "index.html": Buffer.from("caf\xe9", "latin1") }, /is not UTF-8/],
    [{ "a.tsx": "console.log(<p />)" }, /npm install react/],
    [{ "a.ts": 'import "./a.css"', "a.css": '@import "tailwindcss";' }, /npm install tailwindcss/],
  ])("or script that cannot be built says where and why (%#)", (files, message) =>
    expect(built(files)).rejects.toThrow(message),
  );
});

describe("a page written for window.openai", () => {
  const LISTENING = `<style>html,body{height:100%}output{display:block;height:300px}</style><output></output><script>
    const draw = () => document.querySelector("output").textContent =
      [window.openai.toolOutput?.word, window.openai.theme, window.openai.widgetState?.tab].join();
    addEventListener("openai:set_globals", draw); draw();</script>`;

  test("gets its data, theme, room and saved state in Claude, and its methods work", async () => {
    const widget = await shown({ "a.html": LISTENING }, { host: "claude" }, { displayModes: ["fullscreen"] });
    await widget.frame.getByText("fern,light,").waitFor();
    await expect.poll(() => widget.inside(() => innerHeight)).toBeGreaterThanOrEqual(300);
    const outcome = await widget.inside(async () => {
      await openai.setWidgetState({ tab: 2 });
      await openai.sendFollowUpMessage({ prompt: "More" });
      await openai.openExternal({ href: "https://example.com/" });
      const { structuredContent } = await openai.callTool("shout", { word: "a" });
      return [
        structuredContent,
        await openai.requestDisplayMode({ mode: "fullscreen" }),
        openai.toolInput,
        "uploadFile" in openai,
      ];
    });
    expect(outcome).toEqual([{ word: "A" }, { mode: "fullscreen" }, {}, false]);
    await expect
      .poll(() => widget.events)
      .toEqual(
        expect.arrayContaining([
          { type: "modelContext", text: '{"tab":2}' },
          { type: "followUp", text: "More" },
          { type: "link", url: "https://example.com/" },
        ]),
      );
    await widget.remount({ theme: "dark", result: "emptied" });
    await widget.frame.getByText("fern,dark,2").waitFor();
  });

  test("has a form checked before it is submitted, unless it says not to", async () => {
    const form = (name, own = "", button = "") =>
      `<form ${own} onsubmit="sent.push('${name}')"><input required aria-label="a"><button ${button}>${name}</button></form>`;
    const forms = form("Checked") + form("Own", "novalidate") + form("Draft", "", "formnovalidate");
    const widget = await shown({ "a.html": `<script>var sent = []</script>${forms}` }, { host: "claude" });
    for (const name of ["Own", "Draft", "Checked"]) await widget.frame.getByText(name).click();
    expect(await widget.inside(() => sent)).toEqual(["Own", "Draft"]);
  });

  test("has links and forms that work inside a web component", async () => {
    const page = `<div></div><script>document.querySelector("div").attachShadow({ mode: "open" })
      .innerHTML = '<a href="https://example.com/"><b>Go</b></a>' +
        '<form onsubmit="window.sent = 1; return false"><button>Send</button></form>' +
        '<form onsubmit="window.sent++; return false"><input aria-label="Name"></form>'</script>`;
    const widget = await shown({ "a.html": page }, { host: "spec" });
    await expect.poll(() => widget.inside(() => openai.toolOutput)).toBeTruthy();
    await widget.frame.getByText("Send").click();
    await widget.frame.getByLabel("Name").press("Enter");
    expect(await widget.inside(() => window.sent)).toBe(2);
    await widget.frame.getByText("Go").click();
    await expect.poll(() => widget.recent("link")).toEqual([{ type: "link", url: "https://example.com/" }]);
  });

  test("that reads its data only once waits for it, in any host", async () => {
    const page = `<body onload="say('load')"><output></output><script>
      const { word } = window.openai.toolOutput;
      const say = (text) => document.querySelector("output").append(text + " ");
      say(word); document.addEventListener("DOMContentLoaded", () => say("ready"));
      </script><script type="module">say("module")</script>`;
    const widget = await shown({ "a.html": page }, { host: "claude", result: "late" });
    const text = () => widget.frame.locator("output").textContent();
    await expect.poll(text).toBe("fern module ready load ");
    await widget.remount({ host: "chatgpt", result: "prompt" });
    await expect.poll(text).toBe("fern module ready load ");
  });
});

describe("styles", () => {
  const SCRIPT = `import { connect, h } from "inlay-mcp/browser"; import "./a.css";
    (await connect()).render(h("button", { class: "primary" }, h("span", {}, "AAA")));`;

  test("an imported font works under the strictest policy, and an author's rules beat the shared ones", async () => {
    const css = `@font-face{font-family:"Big Square";font-weight:400 700;src:url(a.ttf),url(b.eot)}
      span{font:100px "Big Square"} @layer utilities{button{background:rgb(1,2,3);margin-top:1rem}}`;
    const widget = await shown(
      { "a.ts": SCRIPT, "a.css": css, "a.ttf": squareFont(), "b.eot": "" },
      { host: "spec" },
    );
    await expect.poll(() => widget.frame.locator("span").evaluate((span) => span.offsetWidth)).toBe(600);
    const style = await widget.frame.locator("button").evaluate((button) => {
      const { backgroundColor, marginTop } = getComputedStyle(button);
      return [backgroundColor, marginTop];
    });
    expect(style).toEqual(["rgb(1, 2, 3)", "16px"]);
  });

  test("those that an author sets on the root outlast a change of the host's context", async () => {
    const script = `${SCRIPT} document.documentElement.style.setProperty("--brand", "red");`;
    const widget = await shown({ "a.ts": script, "a.css": "" }, { host: "spec" });
    await widget.frame.locator("span").waitFor();
    await widget.send({
      jsonrpc: "2.0",
      method: "ui/notifications/host-context-changed",
      params: { theme: "dark" },
    });
    await widget.frame.locator("html[data-theme=dark]").waitFor();
    expect(
      await widget.inside(({ style }) => [style.getPropertyValue("--brand"), style.colorScheme]),
    ).toEqual(["red", "dark"]);
  });

  test("a stylesheet that Tailwind pastes in keeps its pictures, those in a data: URL included", async () => {
    const grain = `url("data:image/svg+xml,%3Csvg filter='url(%23grain)'/%3E")`;
    const page = await built({
      "a.ts": 'import "./a.css"',
      "a.css": '@import "tailwindcss";',
      "theme/b.css": `p{background:${grain}} b{background:url("dot (1).svg")} i{background:url( dot.svg )}`,
      "theme/dot (1).svg": SVG,
      "theme/dot.svg": SVG,
      // Tailwind itself is in test/judges. This does the one thing of it that matters here.
      "node_modules/tailwindcss/index.js": `exports.compile = async (_css, { base, loadStylesheet }) => {
        const { content } = await loadStylesheet("./theme/b.css", base);
        return { build: () => content };
      };`,
    });
    expect(page).toContain("filter='url(%23grain)'");
    expect(page.match(/data:image\/svg/g).length).toBeGreaterThan(1);
    expect(page).not.toMatch(/dot.*\.svg/);
  });

  test("the shared ones can be left out of a script's page, and added to an HTML file", async () => {
    expect(await built({ "a.ts": SCRIPT, "a.css": "" }, { sharedStyles: false })).not.toContain("--surface");
    expect(await built({ "a.html": '<p class="card">' })).not.toContain(".card{");
    expect(await built({ "a.html": '<p class="card">' }, { sharedStyles: true })).toContain(".card{");
  });
});
