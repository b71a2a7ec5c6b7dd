import { setTimeout as sleep } from "node:timers/promises";
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type LimitNode,
  type QueryResult,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
  ValueNode,
} from "kysely";
import type { SqliteConnection } from "./sqlite-driver.ts";

export const LOCK_WAIT_MS = 10_000;
const LOCK_POLL_MS = 2;

export interface SqliteFile {
  writer: SqliteConnection;
  /** A second connection, where the file can be read while it is being written. */
  reader(): Promise<SqliteConnection> | undefined;
  /** Resolves once all that has been committed is on the disk. */
  synced(): Promise<void> | undefined;
  close(): Promise<void>;
}

/**
 * SQLite for many callers at once. Statements and transactions take turns on one connection, in order. No turn
 * includes the wait for the disk, a read does not wait for a turn, and no wait holds the event loop.
 */
export function sqliteDialect(file: SqliteFile): Dialect {
  const { writer } = file;
  const queue: (() => void)[] = [];
  let owner: DatabaseConnection | undefined;

  function passTurn() {
    owner = undefined;
    queue.shift()?.();
  }

  const turnOf = (session: DatabaseConnection) =>
    new Promise<void>((resolve) =>
      queue.push(() => {
        owner = session;
        resolve();
      }),
    );

  function openSession(): DatabaseConnection {
    const session: DatabaseConnection = {
      async executeQuery<Row>(query: CompiledQuery) {
        const giveUpAt = performance.now() + LOCK_WAIT_MS;
        const reads = query.query.kind === "SelectQueryNode" || /^\s*select\b/i.test(query.sql);
        owner ??= session;
        if (owner !== session) {
          const reader = reads && file.reader();
          if (reader) return run<Row>(await reader, query);
          await turnOf(session);
        }
        let result: QueryResult<Row> | undefined;
        let ended: boolean;
        try {
          while (!result) {
            result = runUnlessLocked<Row>(writer, query, giveUpAt);
            if (!result) await sleep(LOCK_POLL_MS);
          }
        } finally {
          ended = !writer.inTransaction();
          if (ended) passTurn();
        }
        if (ended && !reads) await file.synced();
        return result;
      },
      async *streamQuery<Row>({ sql, parameters }: CompiledQuery) {
        if (owner !== session) throw new Error("Stream rows inside a transaction.");
        for (const row of writer.prepare(sql).iterate(parameters)) yield { rows: [row as Row] };
      },
    };
    return session;
  }

  const createDriver = () =>
    Object.assign(new SqliteDriver({ database: writer }), {
      acquireConnection: async () => openSession(),
      async releaseConnection(session: DatabaseConnection) {
        if (owner !== session) return;
        try {
          if (writer.inTransaction()) writer.prepare("rollback").run([]);
        } finally {
          passTurn();
        }
      },
      destroy: file.close,
    });

  return {
    createDriver,
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new Compiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

/** SQLite plans a statement again at every run if its limit is a parameter, which can take longer than the run. */
class Compiler extends SqliteQueryCompiler {
  protected override visitLimit(node: LimitNode): void {
    const count = ValueNode.is(node.limit) && node.limit.value;
    if (Number.isSafeInteger(count)) this.append(`limit ${count}`);
    else super.visitLimit(node);
  }
}

/** Undefined while another process is writing. */
function runUnlessLocked<Row>(writer: SqliteConnection, query: CompiledQuery, giveUpAt: number) {
  // After a full disk SQLite has rolled back by itself, and a failed rollback would hide why.
  if (query.sql === "rollback" && !writer.inTransaction()) return { rows: [] };
  try {
    // A deferred transaction that reads and then writes fails at once if another process wrote in between.
    return run<Row>(writer, query.sql === "begin" ? { ...query, sql: "begin immediate" } : query);
  } catch (error) {
    if (Object(error).code === "SQLITE_BUSY" && performance.now() < giveUpAt) return undefined;
    throw error;
  }
}

function run<Row>(sqlite: SqliteConnection, { sql, parameters }: CompiledQuery): QueryResult<Row> {
  const statement = sqlite.prepare(sql);
  if (statement.reader) return { rows: statement.all(parameters) as Row[] }; // As the query's type says.
  const { changes, lastInsertRowid } = statement.run(parameters);
  return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
}
