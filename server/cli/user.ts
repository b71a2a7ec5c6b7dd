import { pipeline } from "node:stream/promises";
import { setTimeout as sleep } from "node:timers/promises";
import { sql } from "kysely";
import { loadConfig } from "../base/config.ts";
import { messageOf, SetupError } from "../base/errors.ts";
import { OWNER } from "../kit/context.ts";
import { appContext, type Runtime } from "../runtime/runtime.ts";
import { openRuntime } from "../startup/open.ts";
import type { ChatTables } from "../storage/chat-schema.ts";
import { exportUser } from "../storage/user-export.ts";
import {
  bytesStored,
  deleteRows,
  oneUser,
  type UserTable,
  userIds,
  userTables,
} from "../storage/user-tables.ts";
import { readArguments } from "./arguments.ts";

const USAGE = "Usage: inlay user list | inlay user export <id> | inlay user delete <id>";

/** `inlay user list|export|delete` */
export async function run(args: string[], home: string): Promise<void> {
  const [action, id = ""] = readArguments(args, {}, 2).positionals;
  const act = action === "list" ? list : id && (action === "export" ? print : action === "delete" && erase);
  if (!act) throw new SetupError(USAGE);
  const runtime = await openRuntime(loadConfig(home, process.env));
  try {
    await act(runtime, await userTables(runtime.database.tables(), runtime.database.dialect), id);
  } finally {
    await runtime.database.close();
  }
}

async function list({ database }: Runtime, tables: UserTable[]) {
  for (const id of await userIds(database.tables(), tables, () => sql`1 = 1`)) {
    const kilobytes = Math.ceil((await bytesStored(database.tables(), tables, oneUser(id))) / 1024);
    console.log(`${/^[!-~]+$/.test(id) ? id : JSON.stringify(id)}\t${kilobytes} KB`);
  }
}

const contextOf = (runtime: Runtime, id: string) => appContext(runtime, { id, isOwner: id === OWNER.id });

/** What apps hold about the user outside their own rows. It refuses an id that nothing is stored for. */
async function findUser(runtime: Runtime, tables: UserTable[], id: string) {
  const apps: Record<string, unknown> = {};
  for (const { name, personalData } of runtime.catalog.apps) {
    const data = await personalData?.read(contextOf(runtime, id));
    if (data !== undefined) apps[name] = data;
  }
  if (Object.keys(apps).length || (await userIds(runtime.database.tables(), tables, oneUser(id))).length)
    return apps;
  throw new SetupError(`Nothing is stored for ${JSON.stringify(id)}. "inlay user list" shows the ids.`);
}

async function print(runtime: Runtime, tables: UserTable[], id: string) {
  const apps = await findUser(runtime, tables, id);
  await pipeline(exportUser(runtime.database, tables, id, apps), process.stdout, { end: false });
}

/** A tool that a reply is running could store more after the deletion. Replies that begin meanwhile are cut off. */
async function waitForReplies({ database }: Runtime, id: string) {
  const threads = database.tables<ChatTables>().selectFrom("inlay_threads").select("reply_id");
  const running = () => threads.where("user_id", "=", id).where("reply_until", ">", Date.now());
  const replies = (await running().execute()).map(({ reply_id }) => reply_id);
  if (!replies.length) return;
  console.error(`Waiting for a chat reply to ${id} to end.`);
  while (await running().where("reply_id", "in", replies).executeTakeFirst()) await sleep(200);
}

async function erase(runtime: Runtime, tables: UserTable[], id: string) {
  if (id === OWNER.id)
    throw new SetupError(
      "The owner's rows are the server's own, such as its catalog. To start again, remove the database.",
    );
  await findUser(runtime, tables, id);
  await waitForReplies(runtime, id);
  const { database, catalog } = runtime;
  if (database.dialect === "sqlite") await sql`pragma secure_delete = on`.execute(database.tables());
  const rows = await database
    .tables()
    .transaction()
    .execute(async () => {
      for (const { personalData } of catalog.apps) await personalData?.erase(contextOf(runtime, id));
      return deleteRows(database.tables(), tables, id);
    })
    .catch((error) => {
      throw new SetupError(`Nothing was deleted: ${messageOf(error)}`);
    });
  console.log(`Deleted ${rows} rows of ${id}. Backups that were made before now still hold them.`);
}
