import { mkdirSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { messageOf, SetupError } from "../base/errors.ts";
import { lazy } from "../base/lazy.ts";
import { type ChangeListener, createListeners } from "./changes.ts";
import { connectTables } from "./connection.ts";
import type { Database } from "./database.ts";
import { createLogSync } from "./log-sync.ts";
import { migrate, type Schema } from "./migrate.ts";
import { LOCK_WAIT_MS, type SqliteFile, sqliteDialect } from "./sqlite-dialect.ts";
import { connectSqlite, type SqliteConnection } from "./sqlite-driver.ts";

export const IN_MEMORY = ":memory:";
const WATCH_MS = 200;

export async function openSqlite(path: string, schemas: Schema[]): Promise<Database> {
  const sqlite = await connect(path);
  let file: SqliteFile = {
    writer: sqlite,
    reader: () => undefined,
    synced: () => undefined,
    close: async () => sqlite.close(),
  };
  try {
    // FULL syncs each commit before it is acknowledged, so it outlives a power cut as well as a kill.
    sqlite.pragma("synchronous = FULL");
    await migrate(connectTables(sqliteDialect(file)).tables(), "sqlite", schemas, path);
    // Only now, since this writes to the file, and one from a newer release must stay untouched.
    if (schemas.length && sqlite.pragma("journal_mode = WAL") === "wal") file = withLog(sqlite, path);
    sqlite.pragma("busy_timeout = 0");
  } catch (error) {
    sqlite.close();
    throw error instanceof SetupError ? error : cannotOpen(path, error);
  }
  const listeners = createListeners((emit) => (path === IN_MEMORY ? () => {} : watchOthers(sqlite, emit)));
  return {
    ...connectTables(sqliteDialect(file)),
    dialect: "sqlite",
    ready: async () => {},
    changes: { publish: listeners.emit, subscribe: listeners.subscribe },
    close() {
      listeners.close();
      return file.close();
    },
  };
}

/** With a write-ahead log, reads can go on beside a write, and commits can share a sync. */
function withLog(writer: SqliteConnection, path: string): SqliteFile {
  writer.pragma("synchronous = NORMAL");
  // A checkpoint syncs on the event loop, so it comes after 16 MB of log and not SQLite's 4.
  writer.pragma("wal_autocheckpoint = 4000");
  const countChanges = () => Object(writer.prepare("select total_changes() as count").all([])[0]).count;
  const log = createLogSync(`${realpathSync(path)}-wal`, countChanges);
  let reader: SqliteConnection | undefined;
  return {
    writer,
    reader: lazy(async () => {
      reader = await connectSqlite(path, LOCK_WAIT_MS);
      return reader;
    }),
    synced: log.synced,
    async close() {
      await log.close();
      reader?.close();
      writer.close();
    },
  };
}

/**
 * Notices commits by other processes, such as a command or a stdio server. It cannot tell whose they were. It asks
 * rather than watch the files, which are written some time before a commit shows.
 */
function watchOthers(sqlite: SqliteConnection, emit: ChangeListener) {
  function version(otherwise?: unknown) {
    try {
      return sqlite.pragma("data_version");
    } catch {
      // Another process has the whole file locked.
      return otherwise;
    }
  }
  let known = version();
  const timer = setInterval(() => {
    const before = known;
    known = version(before);
    if (known !== before) emit(undefined);
  }, WATCH_MS).unref();
  return () => clearInterval(timer);
}

async function connect(path: string) {
  try {
    if (path !== IN_MEMORY) mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
    return await connectSqlite(path, LOCK_WAIT_MS);
  } catch (error) {
    throw cannotOpen(path, error);
  }
}

function cannotOpen(path: string, error: unknown): SetupError {
  const fix = /native build|\.node\b/.test(messageOf(error))
    ? "Use Node.js 24 or later, which has SQLite built in"
    : "Set DATA_DIR to a writable folder, or move that file away if it is not a database";
  return new SetupError(`Cannot open ${path}: ${messageOf(error).split("\n")[0]}. ${fix}.`);
}
