import { readFile } from "node:fs/promises";
import { dirname, extname, join, relative } from "node:path";
import { SetupError } from "../base/errors.ts";
import { ASSET_TYPES, BROWSER_DIR, type Compiled, compile } from "./compile.ts";

import { type InlineFont, takeFonts } from "./fonts.ts";
import { applyEdits, type Edit, type Element, elementsOf, openingTag, scriptKind } from "./html-elements.ts";

/** The attributes in which an element names a picture, a sound or a film. */
const MEDIA: Record<string, string[]> = {
  img: ["src", "srcset"],
  source: ["src", "srcset"],
  video: ["src", "poster"],
  audio: ["src"],
  input: ["src"],
  image: ["href", "xlink:href"],
};

/** How the addresses are found in an attribute that holds more. One in a `srcset` may have commas inside it. */
const ADDRESSES: Record<string, RegExp> = {
  style: /(?<=url\(\s*["']?)([^"')\s][^"')]*)/g,
  srcset: /([^\s,](?:\S*[^\s,])?)[^,]*/g,
};

/** Not an address with a scheme or a host, a fragment, or a template's placeholder. */
const isLocal = (address = "") => /^(?![a-z][a-z\d+.-]*:|\/\/|#)[^{}]+$/i.test(address.trim());

/** Either of these would change where the browser takes a script to end. */
const embeddable = (js: string) => js.replace(/<(?=\/script|!--)/gi, "\\x3C");

/** An HTML file with every local file that it names inlined. Its fonts go into `fonts`. */
export async function inlinePage(file: string, fonts: InlineFont[]): Promise<string> {
  const page = await readText(file);
  const root = dirname(file);
  const elements = elementsOf(page);
  const textOf = ({ inside, closing }: Element) => page.slice(inside, closing);
  const linesBefore = ({ inside }: Element) => page.slice(0, inside).split("\n").length - 1;
  const fault = (element: Element, text: string) =>
    new SetupError(`${relative(process.cwd(), file)}:${linesBefore(element) + 1}: ${text}`);
  const external = elements
    .filter(({ attributes }) => attributes.type === "importmap")
    .flatMap((map) =>
      [...textOf(map).matchAll(/"([^"]+)"\s*:\s*"/g)].map(([, name = ""]) => name.replace(/\/$/, "/*")),
    );

  const edits: Edit[] = [];
  /** CSS comes last, since Tailwind must see all the scripts. */
  const sheets: { compiled: Compiled; start: number; end: number; media?: string }[] = [];

  async function open(element: Element, address: string) {
    const name = address.trim().replace(/[?#].*/, "");
    const path = join(
      root,
      name.replace(/(%[\da-f]{2})+/gi, (escaped) =>
        Buffer.from(escaped.replaceAll("%", ""), "hex").toString(),
      ),
    );
    const bytes = await readFile(path).catch(() => {
      throw fault(
        element,
        `Cannot read "${address}". Put the file at ${relative(process.cwd(), path)}, or correct the address.`,
      );
    });
    return { path, bytes };
  }

  async function dataUrl(element: Element, address: string) {
    if (!isLocal(address)) return address;
    const { path, bytes } = await open(element, address);
    const type = ASSET_TYPES[extname(path).toLowerCase()];
    if (!type)
      throw fault(
        element,
        `"${address}" cannot be inlined. Use one of ${Object.keys(ASSET_TYPES).join(" ")}.`,
      );
    return `data:${type};base64,${bytes.toString("base64")}`;
  }

  /** Blank lines in front make esbuild's line numbers those of the page. */
  const compileInside = (element: Element, loader: "js" | "css") =>
    compile({
      file,
      root,
      external,
      inline: { contents: "\n".repeat(linesBefore(element)) + textOf(element), loader },
    });

  async function script(element: Element) {
    const { start, end, attributes } = element;
    const {
      src,
      integrity: _integrity,
      crossorigin: _crossorigin,
      defer,
      async: _async,
      ...kept
    } = attributes;
    const isModule = scriptKind(element) === "module" || /\.(tsx?|jsx)$/.test(src ?? "");
    if (src === undefined ? !isModule || !/\bimport\b/.test(textOf(element)) : !isLocal(src)) return;
    const own = src === undefined ? undefined : await open(element, src);
    if (own && !isModule) {
      // Not bundled, since other scripts and onclick attributes need its globals.
      const js = embeddable(own.bytes.toString());
      if (defer === undefined)
        return void edits.push({ start, end, text: `${openingTag("script", kept)}${js}</script>` });
      // Inline, `defer` means nothing. A module waits in the same queue, so one runs it.
      const runner = await compile({ file: join(BROWSER_DIR, "ui/deferred.ts") });
      const text = `${openingTag("script", { ...kept, type: "deferred" })}${js}</script><script type="module">${runner.js}</script>`;
      return void edits.push({ start, end, text });
    }
    const compiled = await (own ? compile({ file: own.path, root, external }) : compileInside(element, "js"));
    if (!own && compiled.selfContained) return;
    sheets.push({ compiled, start: end, end });
    const text = `${openingTag("script", { ...kept, type: "module" })}${embeddable(compiled.js)}</script>`;
    edits.push({ start, end, text });
  }

  async function stylesheet(element: Element) {
    const { start, end, attributes } = element;
    const { href, media } = attributes;
    if (href === undefined ? !/@import|url\(/.test(textOf(element)) : !isLocal(href)) return;
    const compiled = await (href
      ? compile({ file: (await open(element, href)).path, root })
      : compileInside(element, "css"));
    if (href || !compiled.selfContained) sheets.push({ compiled, start, end, media });
  }

  async function media(element: Element) {
    const { name, attributes, start, inside } = element;
    const inlined = { ...attributes };
    for (const [key, value] of Object.entries(attributes)) {
      if (key !== "style" && !MEDIA[name]?.includes(key)) continue;
      const found = [...value.matchAll(ADDRESSES[key] ?? /(.+)/gs)];
      const replace = async ({ 1: address = "", index }: RegExpExecArray) => ({
        start: index,
        end: index + address.length,
        text: await dataUrl(element, address),
      });
      inlined[key] = applyEdits(value, await Promise.all(found.map(replace)));
    }
    if (Object.keys(inlined).every((key) => inlined[key] === attributes[key])) return;
    // In SVG, an element may close itself.
    const text = openingTag(name, inlined).replace(/>$/, page[inside - 2] === "/" ? "/>" : ">");
    edits.push({ start, end: inside, text });
  }

  for (const element of elements) {
    const { name, attributes, start, end } = element;
    const rel = name === "link" ? (attributes.rel ?? "").toLowerCase() : "";
    if (scriptKind(element)) await script(element);
    else if (name === "style" || (/\bstylesheet\b/.test(rel) && !rel.includes("alternate")))
      await stylesheet(element);
    // There is nothing left to fetch ahead, and a frame shows no icon.
    else if (/preload|icon|manifest/.test(rel) && isLocal(attributes.href))
      edits.push({ start, end, text: "" });
    else await media(element);
  }

  const scripted = applyEdits(page, edits);
  for (const { compiled, start, end, media } of sheets) {
    const css = takeFonts(await compiled.styles(scripted), fonts);
    // Ahead of a script that starts at the same place.
    edits.unshift({ start, end, text: css && `${openingTag("style", { media })}${css}</style>` });
  }
  return applyEdits(page, edits);
}

async function readText(file: string): Promise<string> {
  const name = relative(process.cwd(), file);
  const bytes = await readFile(file).catch(() => {
    throw new SetupError(`Cannot read ${name}. If a bundler makes it, run that first.`);
  });
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw new SetupError(`${name} is not UTF-8. Save it in that encoding.`);
  }
}

/** The page, cut where Inlay may add to its head: ahead of its own scripts and styles. */
export function splitAtHead(page: string): [string, string] {
  const elements = elementsOf(page);
  const firstOther = elements.findIndex(
    ({ name, attributes }) => name !== "html" && name !== "head" && !(name === "meta" && attributes.charset),
  );
  const opening = firstOther < 0 ? elements : elements.slice(0, firstOther);
  const at = opening.at(-1)?.inside ?? /^\s*<!doctype[^>]*>/i.exec(page)?.[0].length ?? 0;
  return [page.slice(0, at), page.slice(at)];
}

/** Keeps the page's scripts from running until browser/adapter/held-scripts.ts lets them. */
export function holdScripts(page: string): string {
  const edits = elementsOf(page).flatMap((element): Edit[] => {
    const kind = scriptKind(element);
    const text = openingTag("script", { ...element.attributes, type: `held/${kind}` });
    return kind ? [{ start: element.start, end: element.inside, text }] : [];
  });
  return applyEdits(page, edits);
}
