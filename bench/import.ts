import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { catalogCsv } from "./support/data.ts";
import { ERAS, openClient } from "./support/load.ts";
import { against, BUDGET, number, table, timed } from "./support/report.ts";
import { launch, PROGRAMS, scratch, start } from "./support/servers.ts";

const REPORT_PEAK = "process.on('exit',()=>console.error('peak '+process.resourceUsage().maxRSS))";
const MEASURED = {
  flags: ["--import", `data:text/javascript,${REPORT_PEAK}`],
  stdio: ["ignore", "ignore", "pipe"],
};

/** Resolves, once a measured process has ended, to the most megabytes that it held. */
async function peakOf({ child }) {
  const [printed, [code]] = await Promise.all([child.stderr.toArray(), once(child, "exit")]);
  if (code) throw new Error(`The process ended with status ${code}: ${printed.join("")}`);
  return Number(/peak (\d+)/.exec(printed.join(""))[1]) / 1024;
}

function importCatalog(file, cwd) {
  const args = [...MEASURED.flags, PROGRAMS.inlay, "shop", "import", file, "--currency", "USD"];
  return peakOf(launch(args, { cwd, stdio: MEASURED.stdio }));
}

/** The body of the dashboard's call that uploads a file. */
function uploadOf(path) {
  const upload = { name: "products.csv", file: readFileSync(path, "base64"), currency: "USD" };
  return Buffer.from(JSON.stringify({ name: "import_catalog", arguments: upload }));
}

async function callDashboard({ url }, body, expected) {
  const headers = { "content-type": "application/json", "x-requested-with": "inlay" };
  const reply = await (await fetch(`${url}/dashboard/api/call`, { method: "POST", headers, body })).text();
  if (!reply.includes(expected)) throw new Error(`The dashboard's call failed: ${reply.slice(-500)}`);
}

/** The longest read and the longest write, of one every 10 ms, while `work` runs. */
async function longestDuring(server, work) {
  let working = true;
  async function watch(tool, args, expected) {
    const client = await openClient(server.port, ERAS[0]);
    const call = () => client.call(tool, args, expected);
    await call();
    return async () => {
      let most = 0;
      for (; working; await sleep(10)) most = Math.max(most, await timed(call));
      client.close();
      return most;
    };
  }
  const reads = await watch("search_products", {}, "products");
  const writes = await watch("add_task", { title: "A" }, "task_");
  const waits = Promise.all([reads(), writes()]);
  await work();
  working = false;
  return waits;
}

const longestRead = (label, ms) => [label, `${number(ms)} ms`, ...against(ms, { most: 500, aim: 50 })];
const memory = (label, mb) => [label, `${number(mb)} MB`, ...against(mb, { most: 250, aim: 150 })];

export default async function imports() {
  const cwd = scratch();
  await importCatalog(catalogCsv(50_000), cwd);
  const dearer = catalogCsv(50_000, "75");
  const beside = await start("inlay", { cwd });
  const [read, write] = await longestDuring(beside, () => importCatalog(dearer, cwd));
  await beside.stop();
  const large = catalogCsv(100_000);
  const peak = await importCatalog(large, scratch());

  const body = uploadOf(large);
  const server = await start("inlay", MEASURED);
  const serverPeak = peakOf(server);
  const [uploadRead] = await longestDuring(server, () => callDashboard(server, body, '"added":50000'));
  const common = JSON.stringify({ name: "list_products", arguments: { query: "product" } });
  const [searchRead] = await longestDuring(server, () => callDashboard(server, common, '"next"'));
  await server.stop("SIGTERM");

  const small = await start("inlay", { ...MEASURED, flags: ["--max-old-space-size=256", ...MEASURED.flags] });
  const smallPeak = peakOf(small);
  await longestDuring(small, () => callDashboard(small, body, '"added":50000'));
  await small.stop("SIGTERM");
  table(
    "Imports, on SQLite",
    ["", "", ...BUDGET],
    [
      longestRead("The longest read while the command replaces 50,000 variants", read),
      ["The longest write meanwhile", `${number(write)} ms`, ...against()],
      memory("The command's peak memory for 100,000 variants", peak),
      longestRead("The longest read during an upload of 100,000 variants", uploadRead),
      ["The server's peak memory meanwhile", `${number(await serverPeak)} MB`, ...against()],
      ["The same, with a heap limit of 256 MB", `${number(await smallPeak)} MB`, ...against()],
      longestRead("The longest read while the owner's search finds all 50,000 products", searchRead),
    ],
  );
}
