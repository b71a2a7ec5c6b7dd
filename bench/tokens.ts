import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { firstWord, newThread } from "./support/model.ts";
import { against, BUDGET, number, table } from "./support/report.ts";
import { launch, PROGRAMS, scratch, start } from "./support/servers.ts";

const bytes = (value) => Buffer.byteLength(typeof value === "string" ? value : JSON.stringify(value));

/** A Responses server that says one word, and keeps the last request that had tools. */
async function listeningModel() {
  const model = {};
  const server = createServer(async (req, res) => {
    const body = JSON.parse(Buffer.concat(await req.toArray()).toString());
    if (body.tools?.length) model.request = body;
    const events = [
      { type: "response.output_text.delta", delta: "First " },
      { type: "response.completed", response: { output: [] } },
    ];
    res.writeHead(200, { "content-type": "text/event-stream" });
    res.end(events.map((event) => `data: ${JSON.stringify(event)}\n\n`).join(""));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const OPENAI_BASE_URL = `http://127.0.0.1:${server.address().port}/v1`;
  return Object.assign(model, {
    env: { CHAT_MODEL: "bench", CHAT_API: "responses", OPENAI_BASE_URL, OPENAI_API_KEY: "none" },
  });
}

/** A folder whose shop has 20 mugs, each in three colours and two sizes. */
async function withShop() {
  const about = "Thrown by hand, glazed twice, and safe in the dishwasher. ".repeat(5);
  const rows = Array.from({ length: 20 }, (_, index) =>
    ["Sage", "Clay", "Slate"].flatMap((colour) => [
      `mug-${index},Stoneware Mug ${index},"${about}",Kitchen,Colour,${colour},Size,Small,18.00`,
      `mug-${index},,,,,${colour},,Large,22.00`,
    ]),
  );
  const header =
    "Handle,Title,Body (HTML),Type,Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant Price";
  const cwd = scratch();
  writeFileSync(join(cwd, "mugs.csv"), [header, ...rows.flat()].join("\n"));
  const [code] = await launch([PROGRAMS.inlay, "shop", "import", "mugs.csv", "--currency", "USD"], { cwd })
    .exited;
  if (code) throw new Error(`The import ended with status ${code}.`);
  return cwd;
}

/** What a model is given to read: the default apps' tools, and typical results. */
export default async function tokens() {
  const model = await listeningModel();
  const server = await start("inlay", { env: model.env, cwd: await withShop() });
  async function rpc(method, params) {
    const response = await fetch(`${server.url}/mcp`, {
      method: "POST",
      headers: { "content-type": "application/json", accept: "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
    });
    const { result, error } = await response.json();
    if (error || result.isError)
      throw new Error(`${params.name}: ${error?.message ?? result.content[0].text}`);
    return result;
  }
  const sizes = new Map();
  async function call(name, args = {}) {
    const { content, structuredContent } = await rpc("tools/call", { name, arguments: args });
    sizes.set(name, bytes(content[0].text));
    return structuredContent;
  }

  await firstWord(`${server.url}/chatkit`, newThread("Hello"));
  const { tools: sent, instructions } = model.request;
  const { tools } = await rpc("tools/list", {});
  const forModel = tools
    .filter(({ _meta }) => _meta.ui.visibility.includes("model"))
    .map(({ name, description, inputSchema }) => ({ name, description, inputSchema }));

  let task;
  let note;
  for (let index = 1; index <= 20; index++) {
    ({ task } = await call("add_task", { title: `Order clay for batch ${index}`, due: "2027-01-31" }));
    const content = "Fire the kiln slowly to cone six, and let it cool overnight. ".repeat(10);
    ({ note } = await call("create_note", { title: `Firing ${index}`, content, tags: ["studio"] }));
  }
  await call("update_task", { id: task.id, due: "2027-02-01" });
  for (const name of ["list_tasks", "show_board", "list_notes", "show_notes"]) await call(name);
  await call("search", { query: "kiln" });
  await call("fetch", { id: note.id });
  const { products } = await call("search_products", { query: "mug" });
  const { product } = await call("get_product", { id: products[0].id });
  const items = product.variants.slice(0, 2).map(({ id }) => ({ variantId: id, quantity: 1 }));
  await call("update_cart", { items });
  await server.stop();

  table(
    "Tool definitions",
    ["", "Tools", "Bytes", ...BUDGET],
    [
      [
        "The site chat, for the owner",
        sent.length,
        number(bytes(sent)),
        ...against(bytes(sent), { most: 14_300, aim: 9000 }),
      ],
      ["Its instructions", "", number(bytes(instructions)), ...against()],
      ["Over MCP: names, descriptions and inputs", forModel.length, number(bytes(forModel)), ...against()],
      ["The whole of tools/list", tools.length, number(bytes(tools)), ...against()],
    ],
  );
  table(
    "A result's text, with 20 tasks, 20 notes and 20 products of 6 variants",
    ["Tool", "Bytes"],
    [...sizes].map(([name, size]) => [name, number(size)]),
  );
}
