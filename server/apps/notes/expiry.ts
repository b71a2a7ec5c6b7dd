import type { AppContext } from "inlay-mcp";
import { LIMITS } from "./rules.ts";
import type { Tables } from "./tables.ts";

const KEPT_MS = LIMITS.restoreDays * 86_400_000;

/** Whatever was deleted or written over before this moment is gone. */
export const expiry = () => new Date(Date.now() - KEPT_MS).toISOString();

/** Removes, for every user, the deleted notes and the versions that can no longer be had back. */
export const expire = {
  seconds: 60,
  async due(context: AppContext) {
    const db = context.sharedDb<Tables>();
    const oldest = db
      .selectFrom("note_versions")
      .select(({ fn }) => fn.min<string | null>("replaced_at").as("at"));
    const deleted = db.selectFrom("notes").select(({ fn }) => fn.min("deleted_at").as("at"));
    const times = await oldest.unionAll(deleted.where("deleted_at", "is not", null)).execute();
    return Math.min(...times.map(({ at }) => (at ? Date.parse(at) + KEPT_MS : Infinity)));
  },
  async run(context: AppContext) {
    const db = context.sharedDb<Tables>();
    await db.deleteFrom("note_versions").where("replaced_at", "<", expiry()).execute();
    await db.deleteFrom("notes").where("deleted_at", "<", expiry()).execute();
  },
};
