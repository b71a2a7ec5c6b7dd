import { ERAS, openClient } from "./support/load.ts";
import { against, BUDGET, interleave, number, table } from "./support/report.ts";
import { scratch, start } from "./support/servers.ts";

async function timeToFirstCall(program, tool, era, options) {
  const server = await start(program, options);
  const client = await openClient(server.port, era);
  await client.call(tool, {}, "[");
  const elapsed = performance.now() - server.began;
  client.close();
  await server.stop("SIGTERM");
  return elapsed;
}

export default async function startUp() {
  const cwd = scratch();
  const rows = [];
  for (const era of ERAS) {
    const times = await interleave(21, {
      "Official kit, one tool": () => timeToFirstCall("official", "list_items", era),
      "Bare Express": () => timeToFirstCall("express", "list_items", era),
      "Inlay, with tasks, notes, shop and SQLite": () => timeToFirstCall("inlay", "list_tasks", era, { cwd }),
    });
    for (const [name, ms] of Object.entries(times)) {
      const ratio = ms / times["Official kit, one tool"];
      const budget = name.startsWith("Inlay") && { most: 1.2, aim: 0.8, unit: "×" };
      rows.push([era, name, `${number(ms)} (${number(ratio, 2)}×)`, ...against(ratio, budget)]);
    }
  }
  table("Process start to first call", ["Protocol", "", "ms", ...BUDGET], rows);
}
