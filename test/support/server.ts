import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePort } from "./port.ts";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const CLI = join(ROOT, "dist/server/cli.js");

const cleanUps = [];

/** `each-file.ts` calls this. A hook here would serve only the first file of a worker, which keeps its modules. */
export async function cleanUpFile() {
  const failures = [];
  while (cleanUps.length) {
    try {
      await cleanUps.pop()();
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length) throw new AggregateError(failures, "Cleaning up after the file failed.");
}

/** Runs when the test file ends, last added first. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "inlay-test-"));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export { freePort };

/** Serves a request handler or an Express app on loopback, and returns its URL. */
export async function serveOnLoopback(server) {
  const listening = server.listen(0, "127.0.0.1");
  // Only the client closes an idle connection, or a stall could let this side close one that is being used again.
  listening.keepAliveTimeout = 0;
  await once(listening, "listening");
  atEnd(() => listening.close().closeAllConnections());
  return `http://127.0.0.1:${listening.address().port}`;
}

/** Nothing of the developer's own settings reaches a test. */
export function cleanEnv(env = {}) {
  const { PATH, HOME, CHROMIUM_PATH, TMPDIR } = process.env;
  return { PATH, HOME, CHROMIUM_PATH, TMPDIR, ...env };
}

/** Starts a process and collects what it prints. By default it is the built `inlay`, in an empty folder. */
export function launch(args = [], { env = {}, cwd = tempFolder(), command = [process.execPath, CLI] } = {}) {
  const child = spawn(command[0], [...command.slice(1), ...args], { cwd, env: cleanEnv(env) });
  const run = {
    child,
    cwd,
    stdout: "",
    stderr: "",
    exited: once(child, "close").then(([code]) => code),
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return run.exited;
    },
    /** Resolves once the text has been printed, and rejects if the process ends first. */
    printed: (text) =>
      new Promise((resolve, reject) => {
        const look = () => (run.stdout + run.stderr).includes(text) && resolve(undefined);
        for (const stream of [child.stdout, child.stderr]) stream.on("data", look);
        run.exited.then(() =>
          reject(new Error(`It exited without printing "${text}":\n${run.stdout}${run.stderr}`)),
        );
        look();
      }),
  };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      run[name] += text;
    });
  }
  atEnd(() => run.stop());
  return run;
}

/** Runs a command to its end. */
export async function inlay(args, options) {
  const run = launch(args, options);
  const code = await run.exited;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

/** Starts the built server on a free port. `restart` brings it back on the same port and data. */
export async function startServer({ env = {}, args = [], cwd = tempFolder(), command } = {}) {
  const PORT = env.PORT ?? String(await freePort());
  const run = launch(args, { env: { PORT, ...env }, cwd, command });
  await run.printed("Next:");
  return Object.assign(run, {
    url: `http://127.0.0.1:${PORT}`,
    async restart(signal = "SIGTERM", changes = {}) {
      await run.stop(signal);
      return startServer({ env: { ...env, PORT, ...changes }, args, cwd, command });
    },
  });
}

/** One HTTP request. Unlike `fetch`, it can set Host and does not reuse connections across restarts. */
export function http(url, { method = "GET", headers = {}, body } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request(url, { method, headers, agent: false }, async (res) => {
      try {
        const text = Buffer.concat(await res.toArray()).toString();
        resolve({ status: res.statusCode, headers: res.headers, text });
      } catch (error) {
        reject(error);
      }
    });
    sent.on("error", reject).end(body);
  });
}

/** `APPS` for the tasks app and the probe, whose tools show what they are given. */
export const WITH_PROBE = `tasks,${join(ROOT, "test/fixtures/probe")}`;
