import type { AppContext } from "inlay-mcp";
import { LIMITS } from "./rules.ts";
import type { Tables } from "./tables.ts";

const KEPT_MS = LIMITS.restoreDays * 86_400_000;

/** Whatever was deleted or written over before this moment is gone. */
export const expiry = () => new Date(Date.now() - KEPT_MS).toISOString();

/** Removes, for every user, the deleted tasks and the edits that can no longer be had back. */
export const expire = {
  seconds: 60,
  async due(context: AppContext) {
    const db = context.sharedDb<Tables>();
    const oldest = db.selectFrom("task_edits").select(({ fn }) => fn.min<string | null>("made_at").as("at"));
    const deleted = db.selectFrom("tasks").select(({ fn }) => fn.min("deleted_at").as("at"));
    const times = await oldest.unionAll(deleted.where("deleted_at", "is not", null)).execute();
    return Math.min(...times.map(({ at }) => (at ? Date.parse(at) + KEPT_MS : Infinity)));
  },
  async run(context: AppContext) {
    const db = context.sharedDb<Tables>();
    await db.deleteFrom("task_edits").where("made_at", "<", expiry()).execute();
    await db.deleteFrom("tasks").where("deleted_at", "<", expiry()).execute();
  },
};
