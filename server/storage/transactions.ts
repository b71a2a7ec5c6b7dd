import { AsyncLocalStorage } from "node:async_hooks";
import {
  CompiledQuery,
  type ConnectionProvider,
  type DatabaseConnection,
  DefaultConnectionProvider,
  type Driver,
} from "kysely";
import type { Log } from "../kit/context.ts";

/** An app's transaction holds up every other writer, so it is ended after this long with no query, or in all. */
const IDLE_MS = 20_000;
const LONGEST_MS = 10 * 60_000;

/** workerd tracks at no cost, and throws on `disable()`. */
const CAN_PAUSE = Object(globalThis).navigator?.userAgent !== "Cloudflare-Workers";

/** A connection that is kept for a transaction. */
interface Held extends DatabaseConnection {
  /** The driver's own. */
  real: DatabaseConnection;
  /** The transaction that this one is a savepoint in. */
  outer?: Held;
  depth: number;
  /** Whether queries made inside its callback, through any handle, are part of it. */
  open: boolean;
  /** The last of its inner transactions, which take turns, while any is under way. */
  inner?: Promise<void>;
  /** Runs a statement, unless a limit has ended the transaction. */
  use<Result>(statement: () => Promise<Result>): Promise<Result>;
}

/**
 * Makes whatever runs inside a transaction's callback a part of it: `db()`, `files()`, another transaction. On a
 * connection of its own it would wait for the transaction, which is waiting for it.
 */
export function manageTransactions(real: Driver) {
  const pool = new DefaultConnectionProvider(real);
  const current = new AsyncLocalStorage<Held>();
  let holders = 0;
  let started: Promise<void> | undefined;

  function fromPool<Result>(consumer: (connection: DatabaseConnection) => Promise<Result>) {
    started ??= real.init();
    return started.then(() => pool.provideConnection(consumer));
  }

  function surrounding(held = current.getStore()): Held | undefined {
    while (held && !held.open) held = held.outer;
    return held;
  }

  async function within<Result>(held: Held, consumer: (connection: Held) => Promise<Result>) {
    holders++;
    try {
      return await current.run(held, consumer, held);
    } finally {
      await settle(held);
      // Before Node 24, tracking slows every promise in the process for as long as it is on.
      if (!--holders && CAN_PAUSE) current.disable();
    }
  }

  /** For a transaction with no callback, inside which nothing runs. */
  const untracked: typeof within = (held, consumer) => consumer(held).finally(() => settle(held));

  function isInside(held: Held): boolean {
    let at = current.getStore()?.outer;
    while (at && at !== held) at = at.outer;
    return at === held;
  }

  function holding(connection: DatabaseConnection, use: Held["use"], outer?: Held): Held {
    const held: Held = {
      real: connection,
      outer,
      use,
      depth: outer ? outer.depth + 1 : 0,
      open: outer !== undefined,
      async executeQuery(query) {
        // A statement that ran beside an inner transaction would be undone with it.
        while (held.inner && !isInside(held)) await held.inner;
        return use(() => connection.executeQuery(query));
      },
      streamQuery: (query, chunkSize) => connection.streamQuery(query, chunkSize),
    };
    return held;
  }

  /** `log` is given for an app's transactions, which have limits. */
  const hold = (log?: Log, enter = within): ConnectionProvider => ({
    provideConnection(consumer) {
      const outer = surrounding();
      if (outer) {
        const run = () => enter(holding(outer.real, outer.use, outer), consumer);
        const turn = outer.inner ? outer.inner.then(run) : run();
        const done = () => {
          if (outer.inner === last) outer.inner = undefined;
        };
        const last = turn.then(done, done);
        outer.inner = last;
        return turn;
      }
      return fromPool(async (connection) => {
        const limits = log && enforceLimits(log);
        const held = holding(connection, limits?.use ?? ((statement) => statement()));
        if (!limits) return enter(held, consumer);
        const ended = limits.ended.then(async (error) => {
          await real.rollbackTransaction(connection).catch(() => {});
          throw error;
        });
        return Promise.race([enter(held, consumer), ended]).finally(limits.stop);
      });
    },
  });

  const statements: ConnectionProvider = {
    provideConnection(consumer) {
      const held = surrounding();
      return held ? consumer(held) : fromPool(consumer);
    },
  };

  return { driver: nesting(real), statements, hold, holdUntracked: (log: Log) => hold(log, untracked) };
}

/** Takes no more work, and waits for inner transactions that nobody awaited. */
async function settle(held: Held) {
  held.open = false;
  await held.inner;
}

function enforceLimits(log: Log) {
  const startedAt = Date.now();
  let usedAt = startedAt;
  let running = 0;
  let fault: Error | undefined;
  let timer: NodeJS.Timeout | undefined;
  const ended = new Promise<Error>((resolve) => {
    timer = setInterval(() => {
      const idle = !running && Date.now() - usedAt >= IDLE_MS;
      if (fault || (!idle && Date.now() - startedAt < LONGEST_MS)) return;
      fault = new Error(
        `A transaction was rolled back after ${idle ? "20 seconds without a query" : "10 minutes"}, since other ` +
          "writers wait for it. Do slow work, such as a fetch, before or after it.",
      );
      log.error({ err: fault }, "transaction ended");
      resolve(fault);
    }, 1000);
  });
  const use: Held["use"] = async (statement) => {
    if (fault) throw fault;
    running++;
    try {
      return await statement();
    } finally {
      running--;
      usedAt = Date.now();
    }
  };
  return { use, ended, stop: () => clearInterval(timer) };
}

/** The driver as Kysely's transactions see it. One inside another is a savepoint. */
function nesting(real: Driver): Driver {
  const asHeld = (connection: DatabaseConnection) => connection as Held; // Kysely passes back what `hold` gave it.
  const savepoint = (held: Held, verb: string) =>
    held.executeQuery(CompiledQuery.raw(`${verb} inlay_${held.depth}`));
  return {
    init: () => real.init(),
    destroy: () => real.destroy(),
    acquireConnection: () => real.acquireConnection(),
    releaseConnection: (connection) => real.releaseConnection(connection),
    savepoint: real.savepoint?.bind(real),
    rollbackToSavepoint: real.rollbackToSavepoint?.bind(real),
    releaseSavepoint: real.releaseSavepoint?.bind(real),
    async beginTransaction(connection, settings) {
      const held = asHeld(connection);
      if (held.outer) await savepoint(held, "savepoint");
      else await held.use(() => real.beginTransaction(held.real, settings));
      held.open = true;
    },
    async commitTransaction(connection) {
      const held = asHeld(connection);
      await settle(held);
      if (held.outer) await savepoint(held, "release savepoint");
      else await held.use(() => real.commitTransaction(held.real));
    },
    async rollbackTransaction(connection) {
      const held = asHeld(connection);
      await settle(held);
      if (!held.outer) return held.use(() => real.rollbackTransaction(held.real));
      // After a full disk there is no savepoint left, and that failure would hide the cause.
      await savepoint(held, "rollback to savepoint").then(
        () => savepoint(held, "release savepoint"),
        () => {},
      );
    },
  };
}
