import { build } from "esbuild";
import { Parser } from "htmlparser2";

/** The lists of a widget's content security policy. */
export type CspList = "connect" | "resource" | "frame" | "baseUri";

export interface Address {
  url: string;
  list: CspList;
  /** A script is needed for the widget to run at all; a call may be in code that never runs. */
  kind: "script" | "asset" | "call";
}

type Attributes = Record<string, string | undefined>;

/** Elements whose content a browser that runs scripts does not load. */
const INERT = ["template", "noscript"];
/** The types of script that run. The last two are those that widgets/html-entry.ts gives to run one later. */
const RUNS = /^(|module|(text|application)\/(x-)?(java|ecma)script|deferred|held\/\w+)$/i;
const MEDIA = ["img", "video", "audio", "source", "track"];
const NETWORK_GLOBALS = ["fetch", "WebSocket", "EventSource", "navigator.sendBeacon"];
const MARKER = "__inlay_connects__";
const MARKED_CALL = new RegExp(`${MARKER}\\(["'\`]((?:https?|wss?)://[\\w.:-]+)[/?"'\`]`, "g");

/** The addresses that a document loads or calls. One that is only text, a link or a namespace is not among them. */
export async function addressesIn(html: string): Promise<Address[]> {
  const { elements, scripts, styles } = readMarkup(html);
  const base = elements.find(({ tag }) => tag === "base")?.attributes.href;
  const found = elements.map(({ tag, attributes }) => loadedBy(tag, attributes));
  for (const script of scripts) found.push(await parse(script, "js"));
  if (styles.length) found.push(await parse(styles.join("\n"), "css"));
  return found
    .flat()
    .filter(({ url }) => !/^(#|data:|blob:|about:|$)|\{\{/i.test(url))
    .map((address) => ({
      ...address,
      url:
        URL.parse(address.url, address.url.startsWith("//") ? "https://localhost" : base)?.href ??
        address.url,
    }));
}

function readMarkup(html: string) {
  const elements: { tag: string; attributes: Attributes }[] = [];
  const scripts: string[] = [];
  const styles: string[] = [];
  let inert = 0;
  let code: { into: string[]; text: string } | undefined;
  new Parser({
    onopentag(tag, attributes) {
      if (INERT.includes(tag)) inert++;
      const runs = RUNS.test(attributes.type ?? "");
      if (inert || (tag === "script" && !runs)) return;
      elements.push({ tag, attributes });
      if (attributes.style) styles.push(`a{${attributes.style}}`);
      if (tag === "script" || tag === "style") code = { into: tag === "script" ? scripts : styles, text: "" };
    },
    ontext(text) {
      if (code) code.text += text;
    },
    onclosetag(tag) {
      if (INERT.includes(tag)) inert--;
      if (code?.text.trim()) code.into.push(code.text);
      code = undefined;
    },
  }).end(html);
  return { elements, scripts, styles };
}

function loadedBy(tag: string, { src, href, rel = "", poster, srcset }: Attributes) {
  const as = (list: CspList, kind: Address["kind"], ...urls: (string | undefined)[]): Address[] =>
    urls.flatMap((url) => (url ? { url: url.trim(), list, kind } : []));
  if (tag === "script") return as("resource", "script", src);
  if (tag === "iframe") return as("frame", "asset", src);
  if (tag === "base") return as("baseUri", "asset", href?.includes("//") ? href : undefined);
  if (tag === "link" && /\b(stylesheet|modulepreload)\b/i.test(rel)) return as("resource", "asset", href);
  const choices = srcset?.match(/(?<=^|[\s,])https?:\/\/\S+/g)?.slice(0, 50) ?? [];
  return MEDIA.includes(tag) ? as("resource", "asset", src, poster, ...choices) : [];
}

/** Leaves telling code from comments and strings to a real parser, which renames only true uses of `fetch`. */
async function parse(contents: string, loader: "js" | "css"): Promise<Address[]> {
  const found: Address[] = [];
  const names = NETWORK_GLOBALS.flatMap((name) => [name, `window.${name}`, `globalThis.${name}`]);
  const built = await build({
    stdin: { contents, loader },
    bundle: true,
    write: false,
    format: "esm",
    treeShaking: false,
    minify: true,
    logLevel: "silent",
    define: Object.fromEntries(names.map((name) => [name, MARKER])),
    plugins: [
      {
        name: "addresses",
        setup: (bundler) =>
          bundler.onResolve({ filter: /^/ }, ({ path, kind }) => {
            const absolute = /^(https?:)?\/\//.test(path);
            if (loader === "css") found.push({ url: path, list: "resource", kind: "asset" });
            else if (absolute) {
              found.push({
                url: path,
                list: "resource",
                kind: kind === "import-statement" ? "script" : "call",
              });
            }
            return { path, external: true };
          }),
      },
    ],
    // Code that does not parse loads nothing, and rendering reports it.
  }).catch(() => undefined);
  const calls = [...(built?.outputFiles[0]?.text ?? "").matchAll(MARKED_CALL)];
  return found.concat(calls.map(([, url = ""]) => ({ url, list: "connect", kind: "call" })));
}
