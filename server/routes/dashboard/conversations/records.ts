import { type ExpressionBuilder, sql } from "kysely";
import type { ThreadItem } from "../../../browser/chat/protocol.ts";
import type { ChatTables } from "../../../storage/chat-schema.ts";
import type { Database } from "../../../storage/database.ts";
import { givingWay } from "../../../storage/give-way.ts";
import type { UsageTables } from "../../../storage/usage-schema.ts";
import { today } from "../../chat/budget.ts";
import { VISITOR_THREAD_MS } from "../../chat/threads/threads.ts";

// What the owner may know of the chat: visitors' threads, and of everyone else's only the count of tokens.

type Tables = ChatTables & UsageTables;

export const RATINGS = ["positive", "negative"] as const;
export type Rating = (typeof RATINGS)[number];

const THREADS_A_PAGE = 25;
const ITEMS_A_PAGE = 200;
const MISSES_SHOWN = 20;
const DAYS_SHOWN = 30;

export interface Day {
  day: number;
  replies: number;
  visitors: number;
  users: number;
  cached: number;
}

export type Records = ReturnType<typeof chatRecords>;

export function chatRecords(database: Database) {
  const db = database.tables<Tables>();
  /** Only a visitor's thread has an expiry, so this is what keeps signed-in users' threads private. */
  const isVisitors = (is: ExpressionBuilder<Tables, "inlay_threads">) =>
    is("inlay_threads.expires_at", ">", Date.now());
  const threads = () => db.selectFrom("inlay_threads").where(isVisitors);
  const rated = (rating: Rating) =>
    sql<boolean>`exists (select 1 from inlay_items where thread_id = inlay_threads.id and feedback = ${rating})`;
  const total = (of: string) => sql<string | number | null>`sum(${sql.raw(of)})`;
  const count = db.fn.countAll().as("count");

  return {
    /** The latest first. `after` is the `next` of the page before. */
    async list(rating: Rating | undefined, after: { at: number; id: string } | undefined) {
      let query = threads().select([
        "id",
        "title",
        "expires_at",
        rated("positive").as("good"),
        rated("negative").as("bad"),
      ]);
      if (rating) query = query.where(rated(rating));
      if (after) query = query.where(sql<boolean>`(expires_at, id) < (${after.at}, ${after.id})`);
      const rows = await query
        .orderBy("expires_at", "desc")
        .orderBy("id", "desc")
        .limit(THREADS_A_PAGE + 1)
        .execute();
      const last = rows.length > THREADS_A_PAGE ? rows[THREADS_A_PAGE - 1] : undefined;
      return {
        threads: rows.slice(0, THREADS_A_PAGE).map(({ id, title, expires_at, good, bad }) => ({
          ...{ id, title, good: !!good, bad: !!bad },
          activeAt: Number(expires_at) - VISITOR_THREAD_MS,
        })),
        next: last && `${last.expires_at}.${last.id}`,
      };
    },

    /** A visitor's thread with a page of its items, from the position `after` on. */
    async read(id: string, after: number) {
      const thread = await threads()
        .select(["id", "title", "created_at"])
        .where("id", "=", id)
        .executeTakeFirst();
      if (!thread) return undefined;
      const rows = await db
        .selectFrom("inlay_items")
        .select(["item", "feedback", "position"])
        .where("thread_id", "=", id)
        .where("position", ">", after)
        .where("item", "is not", null)
        .orderBy("position")
        .limit(ITEMS_A_PAGE + 1)
        .execute();
      const usage = await db.selectFrom("inlay_usage").selectAll().where("thread_id", "=", id).execute();
      return {
        ...thread,
        items: rows
          .slice(0, ITEMS_A_PAGE)
          .map(({ item, feedback }): { item: ThreadItem; feedback: string | null } => ({
            item: JSON.parse(String(item)),
            feedback,
          })),
        next: rows.length > ITEMS_A_PAGE ? rows[ITEMS_A_PAGE - 1]?.position : undefined,
        tokens: usage.reduce((sum, row) => sum + row.input_tokens + row.output_tokens, 0),
        faults: [...new Set(usage.flatMap(({ fault }) => fault ?? []))],
      };
    },

    /** Deletes one visitor's thread, or all of them. */
    async remove(id: string | undefined) {
      await givingWay(db, (transaction) => {
        const query = transaction.deleteFrom("inlay_threads").where("expires_at", "is not", null);
        return (id === undefined ? query : query.where("id", "=", id)).execute();
      });
    },

    /** The searches that most often found nothing, each with the latest message that led to it. */
    async misses() {
      const groups = await threads()
        .innerJoin("inlay_items", "inlay_items.thread_id", "inlay_threads.id")
        .innerJoin("inlay_misses", "inlay_misses.item_id", "inlay_items.id")
        .select([sql<string>`min(query)`.as("query"), count, sql<string>`max(item_id)`.as("latest")])
        .groupBy(sql`lower(query)`)
        .orderBy("count", "desc")
        .orderBy("latest", "desc")
        .limit(MISSES_SHOWN)
        .execute();
      const ids = groups.map(({ latest }) => latest);
      const rows = ids.length
        ? await db.selectFrom("inlay_items").select("item").where("id", "in", ids).execute()
        : [];
      const items = rows.map(({ item }): ThreadItem => JSON.parse(String(item)));
      return groups.flatMap(({ query, count, latest }) => {
        const message = items.find(({ id }) => id === latest);
        return message?.type === "user_message" ? { query, count: Number(count), message } : [];
      });
    },

    /** Tokens for each of the last days, today last. */
    async days(): Promise<Day[]> {
      const first = today() - DAYS_SHOWN + 1;
      const rows = await db
        .selectFrom("inlay_usage")
        .select([
          "day",
          db.fn.count("thread_id").as("replies"),
          total("visitor * (input_tokens + output_tokens)").as("visitors"),
          total("(1 - visitor) * (input_tokens + output_tokens)").as("users"),
          total("cached_tokens").as("cached"),
        ])
        .where("day", ">=", first)
        .groupBy("day")
        .execute();
      return Array.from({ length: DAYS_SHOWN }, (_, at) => {
        const row = rows.find(({ day }) => day === first + at);
        const of = (name: Exclude<keyof Day, "day">) => Number(row?.[name] ?? 0);
        return {
          day: first + at,
          replies: of("replies"),
          visitors: of("visitors"),
          users: of("users"),
          cached: of("cached"),
        };
      });
    },

    async activeSince(since: number): Promise<number> {
      const active = threads().where("expires_at", ">=", since + VISITOR_THREAD_MS);
      return Number((await active.select(count).executeTakeFirstOrThrow()).count);
    },

    /** What today has taken of the server's budget, reservations included. */
    async spentToday(): Promise<number> {
      const query = db.selectFrom("inlay_budgets").select("tokens").where("day", "=", today());
      return (await query.where("kind", "=", "server").executeTakeFirst())?.tokens ?? 0;
    },

    /** Why the model last failed, if it has not answered since. */
    async latestFault(): Promise<string | undefined> {
      const replies = db.selectFrom("inlay_usage").select("fault").where("thread_id", "is not", null);
      const latest = replies
        .where("day", ">=", today() - 1)
        .orderBy("id", "desc")
        .limit(1);
      return (await latest.executeTakeFirst())?.fault ?? undefined;
    },
  };
}
