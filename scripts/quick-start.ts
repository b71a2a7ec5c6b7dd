import { readFile } from "node:fs/promises";
import type { Plugin } from "esbuild";

// What the build does to its dependencies so that a start has less to parse. None changes what they do for Inlay,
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
