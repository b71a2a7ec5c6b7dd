import { setFlagsFromString } from "node:v8";
import { loadConfig } from "../base/config.ts";
import { SetupError } from "../base/errors.ts";
import { OWNER } from "../kit/context.ts";
import { appContext } from "../runtime/runtime.ts";
import { loadApps } from "../startup/load-apps.ts";
import { openRuntime } from "../startup/open.ts";
import { readArguments } from "./arguments.ts";
import { describeCommands } from "./help.ts";

/** V8 lets garbage grow to several times what a process holds, and a command shares its machine with the server. */
function keepHeapSmall() {
  setFlagsFromString("--heap-growing-percent=20");
  // It mistakes a batch for long-lived data, and would put every later one where only a full collection finds it.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // A version that lacks a flag prints an error. This one is known to be there up to Node 24.
  if (Number.parseInt(process.versions.node, 10) <= 24) setFlagsFromString("--semi-space-growth-factor=1");
}

/** `inlay <app> <command> …` */
export async function run([appName, commandName = "", ...args]: string[], home: string): Promise<void> {
  keepHeapSmall();
  const config = loadConfig(home, process.env);
  const apps = await loadApps(config);
  const app = apps.find((loaded) => loaded.app.name === appName)?.app;
  if (!app) throw new SetupError(`"${appName}" is neither a command nor an app in APPS. See --help.`);
  const command =
    app.commands && Object.hasOwn(app.commands, commandName) ? app.commands[commandName] : undefined;
  if (!command) {
    const known = describeCommands(app);
    throw new SetupError(
      known.length ? `Usage:\n${known.join("\n")}` : `The ${appName} app has no commands. See --help.`,
    );
  }

  const { positionals, values } = readArguments(args, command.options ?? {}, Number.POSITIVE_INFINITY);
  const runtime = await openRuntime(config, apps);
  try {
    await command.run({ positionals, options: values }, appContext(runtime, OWNER));
  } finally {
    await runtime.database.close();
  }
}
