import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf, SetupError } from "../base/errors.ts";
import { PACKAGE_ROOT } from "../base/paths.ts";

const HOST_THEME = join(PACKAGE_ROOT, "server/browser/ui/tailwind.css");
const DARK_VARIANT = '@custom-variant dark (&:where([data-theme="dark"], [data-theme="dark"] *));';

export const importsTailwind = (css: string) => /@import\s*(url\()?["']tailwindcss["'/]/.test(css);

/** Runs the project's own Tailwind on a stylesheet. `resolve` finds an imported one, or gives "". */
export async function compileTailwind(
  css: string,
  file: string,
  usedIn: string,
  resolve: (name: string, folder: string) => Promise<string>,
): Promise<string> {
  const { compile } = load(file);
  const base = dirname(file);
  const options = {
    base,
    async loadStylesheet(name: string, folder: string) {
      const path = name === "inlay-theme" ? HOST_THEME : await resolve(name, folder);
      if (!path) throw new Error(`Cannot find "${name}". Install it, or correct the path.`);
      return {
        path,
        base: dirname(path),
        content: rebased(await readFile(path, "utf8"), dirname(path), base),
      };
    },
    async loadModule(name: string, folder: string) {
      const path = createRequire(join(folder, "_")).resolve(name);
      const loaded = await import(pathToFileURL(path).href);
      return { path, base: dirname(path), module: loaded.default ?? loaded };
    },
  };
  const whole = `${css}\n@import "inlay-theme";${/@custom-variant dark\b/.test(css) ? "" : DARK_VARIANT}`;
  try {
    return (await compile(whole, options)).build(candidates(usedIn));
  } catch (error) {
    throw new SetupError(`${relative(process.cwd(), file)}: ${messageOf(error)}`);
  }
}

function load(file: string): {
  compile(css: string, options: object): Promise<{ build(names: string[]): string }>;
} {
  try {
    const tailwind = createRequire(file)("tailwindcss");
    if (tailwind.compile) return tailwind;
  } catch {
    // It is not installed.
  }
  throw new SetupError(
    `${relative(process.cwd(), file)} imports Tailwind, and version 4 or later is not installed. Run: npm install tailwindcss`,
  );
}

/** Whatever might be a class. Reading the bundle finds those of component libraries too, and none of other widgets. */
function candidates(text: string): string[] {
  // The first split keeps `content-['a']` and `[&>p]:mt-2` whole.
  const words = [/[\s"`]+/, /[\s"'`]+/, /[\s"'`<>=${}]+/].flatMap((separator) => text.split(separator));
  return [...new Set(words)].filter((word) => /^[a-z\d@*!([-][^;{}]{0,200}$/.test(word));
}

/** Tailwind pastes an imported stylesheet into the importing one, from where its `url()`s must then be found. */
function rebased(css: string, from: string, to: string): string {
  // A quoted address is taken whole, since a data: URL may have a url() of its own inside.
  return css.replace(/url\(\s*(?:"([^"]*)"|'([^']*)'|([^\s"'()]*))\s*\)/gi, (url, double, single, bare) => {
    const path = double ?? single ?? bare;
    if (/^([a-z]+:|[#/]|$)/i.test(path)) return url;
    return `url("./${relative(to, join(from, path)).replaceAll("\\", "/")}")`;
  });
}
