import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import { loadConfig } from "../base/config.ts";
import type { Env } from "../base/env-file.ts";
import { messageOf, SetupError } from "../base/errors.ts";
import { createRoutes, generateWidgets } from "../index.ts";
import { OWNER } from "../kit/context.ts";
import { appContext } from "../runtime/runtime.ts";
import { prepareRuntime, throwAwayRuntime } from "../startup/open.ts";
import type { Target } from "./target.ts";

const OVERRIDES = { HOST: "127.0.0.1", AUTH: "none", RATE_LIMIT: "0", LOG_LEVEL: "silent" };

/** Serves the configured apps on a loopback port, from a database in memory that holds their sample rows. */
export async function localTarget(home: string, env: Env): Promise<Target> {
  const app = express();
  const server = app.listen(0, "127.0.0.1");
  // It shares this process, whose pauses would look like idle connections.
  server.keepAliveTimeout = 0;
  await once(server, "listening");
  const cleanUps: (() => unknown)[] = [() => server.close().closeAllConnections()];
  const close = async () => {
    for (const cleanUp of cleanUps) await cleanUp();
  };
  try {
    const { port } = server.address() as AddressInfo; // It listens on TCP.
    const config = loadConfig(home, { ...env, ...OVERRIDES, PORT: String(port) });
    const runtime = await throwAwayRuntime(await prepareRuntime(config));
    cleanUps.push(() => runtime.database.close());
    for (const { name, sample } of runtime.catalog.apps) {
      try {
        await sample?.(appContext(runtime, OWNER));
      } catch (error) {
        throw new SetupError(
          `The sample of app "${name}" failed: ${messageOf(error)}. Make it fill an empty database.`,
        );
      }
    }
    const widgets = await generateWidgets(runtime);
    // Like the calls below, a job would use the real keys in .env.
    const apps = runtime.catalog.apps.map(({ jobs: _, ...rest }) => rest);
    const routes = createRoutes({ ...runtime, catalog: { ...runtime.catalog, apps } }, widgets);
    cleanUps.splice(1, 0, routes.close);
    app.use(routes.router);
    const mocks = [...widgets.values()].map(async ({ uri, scenarios }) =>
      [...(await scenarios())].map(([name, { tool, input, result }]) => ({ uri, name, tool, input, result })),
    );
    return {
      url: new URL(`http://127.0.0.1:${port}/mcp`),
      configured: { apps: apps.map(({ name }) => name), publicUrl: config.publicUrl },
      mocks: (await Promise.all(mocks)).flat(),
      // The database is a stand-in, but the keys in .env are real, and a call may cost money.
      mayCall: ({ annotations }) => !annotations.openWorldHint,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
