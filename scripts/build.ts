import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { dirname, join, relative } from "node:path";
import { build } from "esbuild";
import { exitWith } from "../server/base/errors.ts";
import { PACKAGE_ROOT } from "../server/base/paths.ts";
import { ownEntries } from "../server/cli/build/entries.ts";
import { licensesOf } from "../server/cli/build/licenses.ts";
import { keepSourceUrls } from "../server/startup/compile-app.ts";
import { buildBundle, prebuiltPath } from "../server/widgets/bundle.ts";
import { buildError } from "../server/widgets/compile.ts";
import {
  lightStreams,
  serverInFewChunks,
  tablesAsText,
  unfrozenQueries,
  withoutSdkValidators,
} from "./trims.ts";

const outdir = join(PACKAGE_ROOT, "dist/server");

/**
 * Dependencies that every start needs are bundled, since loading them file by file takes longer than the rest of the
 * start. So is whatever the server imports from devDependencies, such as Stripe's and OpenAI's SDKs: users download only
 * the part that is used, and a dynamic import still loads it only when it is needed. A package must stay in
 * dependencies if the public types or browser code import it.
 */
const BUNDLED = [
  "@modelcontextprotocol/sdk",
  "ajv",
  "dotenv",
  "express",
  "jose",
  "kysely",
  "pino",
  "stemmer",
  "zod",
];

async function buildServer() {
  const { dependencies } = JSON.parse(await readFile(join(PACKAGE_ROOT, "package.json"), "utf8"));
  const { metafile } = await build({
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: {
      index: "server/index.ts",
      cli: "server/cli/main.ts",
      kit: "server/kit.ts",
      express: "server/express.ts",
      testing: "server/testing/index.ts",
      // What `inlay build` starts from.
      cloudflare: "server/platforms/cloudflare.ts",
      vercel: "server/platforms/vercel.ts",
      next: "server/platforms/next.ts",
    },
    outdir,
    bundle: true,
    splitting: true,
    // Less to parse at each start. Names stay, for stack traces.
    minifyWhitespace: true,
    lineLimit: 200,
    format: "esm",
    platform: "node",
    target: "node20.19",
    external: ["cloudflare:*", ...Object.keys(dependencies).filter((name) => !BUNDLED.includes(name))],
    define: { "process.env.INLAY_BUILT": '"true"' },
    // For the CommonJS packages in the bundle.
    banner: {
      js: 'import { createRequire as __require$ } from "node:module"; const require = __require$(import.meta.url);',
    },
    plugins: [
      lightStreams,
      serverInFewChunks,
      tablesAsText,
      unfrozenQueries,
      withoutSdkValidators,
      keepSourceUrls((file) => `new URL(${JSON.stringify(relative(outdir, file))}, import.meta.url).href`),
    ],
    metafile: true,
    logLevel: "silent",
  }).catch((error) => Promise.reject(buildError(error)));
  await writeFile(join(outdir, "LICENSES.txt"), await licensesOf(Object.keys(metafile.inputs), PACKAGE_ROOT));
}

async function buildBrowserEntries() {
  for (const entry of await ownEntries()) {
    await mkdir(dirname(prebuiltPath(entry)), { recursive: true });
    await writeFile(prebuiltPath(entry), JSON.stringify(await buildBundle(entry)));
  }
}

try {
  await Promise.all(
    ["server", "bundles", "built"].map((name) =>
      rm(join(outdir, "..", name), { recursive: true, force: true }),
    ),
  );
  await buildServer();
  await buildBrowserEntries();
  // setup.sh rebuilds when a source file is newer than this.
  await writeFile(join(outdir, "../built"), "");
} catch (error) {
  exitWith(error);
}
