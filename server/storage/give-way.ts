import { setTimeout as sleep } from "node:timers/promises";
import { type Kysely, PostgresAdapter, sql } from "kysely";

/** Well under the second after which PostgreSQL looks for a deadlock, and ends a transaction of its own choice. */
const LOCK_WAIT_MS = 100;
const PAUSE_MS = 50;
const PATIENCE_MS = 30_000;
const LOCK_NOT_TAKEN = /^(55P03|40P01)$/;

/**
 * A transaction for deleting across rows that others are writing. No order of locks suits the chat's transactions and
 * every app's, so in place of waiting for a lock it lets go of its own, and `work` runs again.
 */
export async function givingWay<Tables, Result>(
  db: Kysely<Tables>,
  work: (transaction: Kysely<Tables>) => Promise<Result>,
): Promise<Result> {
  if (!(db.getExecutor().adapter instanceof PostgresAdapter)) return db.transaction().execute(work);
  const giveUpAt = performance.now() + PATIENCE_MS;
  for (;;) {
    try {
      return await db.transaction().execute(async (transaction) => {
        await sql`set local lock_timeout = ${sql.lit(LOCK_WAIT_MS)}`.execute(transaction);
        return work(transaction);
      });
    } catch (error) {
      if (!LOCK_NOT_TAKEN.test(Object(error).code) || performance.now() > giveUpAt) throw error;
      await sleep(PAUSE_MS);
    }
  }
}
