import { readFile } from "node:fs/promises";
import { join, relative } from "node:path";
import type { Plugin } from "esbuild";
import { PACKAGE_ROOT } from "../server/base/paths.ts";

// What the build does to make starts and calls quicker. None changes what Inlay does,
// and one whose file has moved in an upgrade just stops saving time.

/** V8 gets through a string far sooner than through the same data as code, and most of these tables are never read. */
export const tablesAsText: Plugin = {
  name: "tables-as-text",
  setup({ onLoad }) {
    onLoad({ filter: /node_modules[\\/](iconv-lite|mime-db)[\\/].*\.json$/ }, async ({ path }) => {
      const json = JSON.stringify(JSON.parse(await readFile(path, "utf8")));
      return { contents: `module.exports = JSON.parse(${JSON.stringify(json)});` };
    });
  },
};

/** Each SDK brings its own copy of Ajv, for `elicitInput()` alone. Inlay checks the answers to its questions with zod. */
export const withoutSdkValidators: Plugin = {
  name: "without-sdk-validators",
  setup({ onLoad }) {
    const unused =
      'class { getValidator() { throw new Error("This build leaves out the SDK\'s validator."); } }';
    onLoad({ filter: /@modelcontextprotocol[\\/]sdk[\\/].*ajv-provider\.js$/ }, () => ({
      contents: `export const AjvJsonSchemaValidator = ${unused};`,
    }));
    onLoad({ filter: /@modelcontextprotocol[\\/]server[\\/]dist[\\/]shimsNode\.mjs$/ }, () => ({
      contents: `export const DefaultJsonSchemaValidator = ${unused}, { process } = globalThis;`,
    }));
  },
};

/** Kysely freezes each node of each query against its own mistakes, and V8 is slow to copy what is frozen. */
export const unfrozenQueries: Plugin = {
  name: "unfrozen-queries",
  setup({ onLoad }) {
    onLoad({ filter: /node_modules[\\/]kysely[\\/].*object-utils\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8")).replace("return Object.freeze(obj)", "return obj"),
    }));
  },
};

/** Code that is loaded late, and only in or beside a whole server. None of it has a default export. */
const BESIDE_SERVER =
  /^(auth|routes|check|testing|express|widgets|platforms.(start|worker)|storage.(backup|restore)|cli.(build|backup|restore|user|preview|check))/;

/**
 * esbuild makes a chunk for each set of entries that share a module, and Node pays for each file. Where entries import
 * the whole server, it is the same set for most modules.
 */
export const serverInFewChunks: Plugin = {
  name: "server-in-few-chunks",
  setup({ onResolve, onLoad }) {
    const resolveDir = join(PACKAGE_ROOT, "server");
    onResolve({ filter: /\.ts$/ }, (found) => {
      const path = relative(resolveDir, join(found.resolveDir, found.path));
      const isEntry = found.kind === "dynamic-import" || found.kind === "entry-point";
      return isEntry && BESIDE_SERVER.test(path) ? { path, namespace: "with-server" } : undefined;
    });
    onLoad({ filter: /./, namespace: "with-server" }, ({ path }) => ({
      contents: `import "./index.ts"; export * from ${JSON.stringify(`./${path}`)};`,
      resolveDir,
    }));
  },
};

/** See light-stream.ts, and recheck it when SDK 1.x is upgraded. */
export const lightStreams: Plugin = {
  name: "light-streams",
  setup({ onLoad }) {
    const from = JSON.stringify(join(PACKAGE_ROOT, "scripts/light-stream.ts"));
    onLoad(
      { filter: /@modelcontextprotocol[\\/]sdk[\\/].*webStandardStreamableHttp\.js$/ },
      async ({ path }) => ({
        contents: `import { LightResponse as Response, LightStream as ReadableStream } from ${from};${await readFile(path, "utf8")}`,
      }),
    );
  },
};
