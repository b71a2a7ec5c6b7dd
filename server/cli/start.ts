import { type Config, loadConfig } from "../base/config.ts";
import type { Env } from "../base/env-file.ts";
import { SetupError } from "../base/errors.ts";
import { VERSION } from "../base/paths.ts";
import { readArguments } from "./arguments.ts";

const flag = { type: "boolean" } as const;

/** `inlay` with no command: serves, in one of its modes. */
export async function run(args: string[], home: string): Promise<void> {
  const { values } = readArguments(args, {
    dev: flag,
    preview: flag,
    stdio: flag,
    tunnel: flag,
    version: flag,
  });
  if (values.version) return console.log(VERSION);
  const needsHttp = values.dev || values.preview || values.tunnel;
  if (values.stdio && needsHttp)
    throw new SetupError("--stdio cannot be combined with --dev, --preview or --tunnel. Choose one.");

  const env: Env = { ...process.env };
  if (values.stdio || needsHttp) env.HTTP_MODE = String(!values.stdio);
  if (values.tunnel) Object.assign(env, await (await import("./tunnel.ts")).openTunnel(home, env));

  if (values.dev || values.preview) {
    const onFirstStart = () => values.preview && openPreview(loadConfig(home, env));
    return (await import("./dev.ts")).supervise(home, env, onFirstStart);
  }
  await (await import("../index.ts")).serve(loadConfig(home, env));
}

function openPreview({ localUrl, env }: Config): void {
  const url = `${localUrl}/preview`;
  const opener = env.BROWSER ?? { darwin: "open", win32: "explorer" }[String(process.platform)] ?? "xdg-open";
  // Not imported, since every start would then load it.
  process
    .getBuiltinModule("node:child_process")
    .spawn(opener, [url], { stdio: "ignore", detached: true })
    .on("error", () => console.log(`Could not start a browser. Open ${url} yourself.`))
    .unref();
}
