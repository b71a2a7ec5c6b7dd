import { type Kysely, sql } from "kysely";
import { HttpError } from "../../http/http-error.ts";
import type { ChatTables } from "../../storage/chat-schema.ts";
import type { UsageTables } from "../../storage/usage-schema.ts";
import type { Usage } from "./model/prompt.ts";
import type { ChatRequest } from "./request.ts";
import { VISITORS_PER_ADDRESS } from "./visitor-limits.ts";
import { overLimit, refusal } from "./wording.ts";

// The daily budgets of tokens. A request reserves what it may cost before it is sent, so that requests made at once,
// on any instance, cannot all find room. Afterwards the reservation gives way to what it did cost.

export const DAY_MS = 24 * 60 * 60 * 1000;
const KEEP_USAGE_DAYS = 90;

export type Payer = Pick<ChatRequest, "runtime" | "settings" | "caller" | "log" | "deposit">;

/** What the tokens are recorded under. Requests with one `id` add up. */
export interface Purpose {
  id: string;
  threadId: string | null;
}

type Cap = Pick<UsageTables["inlay_budgets"], "kind" | "user_id"> & { limit: number };

export const today = () => Math.floor(Date.now() / DAY_MS);

const db = ({ runtime }: Payer) => runtime.database.tables<UsageTables>();

/** Always in this order, so that two transactions never wait for each other. */
function capsOf({ settings: { budgets }, caller: { id, user, address } }: Payer): Cap[] {
  const server: Cap = { kind: "server", user_id: "", limit: budgets.server };
  if (user) return user.isOwner ? [server] : [{ kind: "caller", user_id: id, limit: budgets.user }, server];
  return [
    { kind: "caller", user_id: id, limit: budgets.visitor },
    { kind: "address", user_id: address, limit: budgets.visitor * VISITORS_PER_ADDRESS },
    server,
  ];
}

function spent(payer: Payer, { kind }: Cap): HttpError {
  const seconds = Math.ceil((DAY_MS - (Date.now() % DAY_MS)) / 1000);
  if (!payer.caller.user?.isOwner) return overLimit(payer, kind, seconds);
  return new HttpError(
    429,
    "Today's tokens are spent. Raise CHAT_DAILY_TOKENS, or wait for midnight UTC.",
    seconds,
  );
}

async function add(tables: Kysely<UsageTables>, day: number, { kind, user_id }: Cap, tokens: number) {
  const row = await tables
    .insertInto("inlay_budgets")
    .values({ day, kind, user_id, tokens, expires_at: (day + 2) * DAY_MS })
    .onConflict((conflict) =>
      conflict
        .columns(["day", "kind", "user_id"])
        .doUpdateSet({ tokens: sql`inlay_budgets.tokens + excluded.tokens` }),
    )
    .returning("tokens")
    .executeTakeFirstOrThrow();
  return row.tokens;
}

async function take(payer: Payer, tables: Kysely<UsageTables>, day: number, tokens: number) {
  for (const cap of capsOf(payer))
    if ((await add(tables, day, cap, tokens)) > cap.limit) throw spent(payer, cap);
}

/** Corrects a reservation. False if the caller's part of it is gone, which means that the caller has been deleted. */
async function correct(payer: Payer, tables: Kysely<UsageTables>, day: number, tokens: number) {
  let callerRemains = true;
  for (const { kind, user_id } of capsOf(payer)) {
    const { numUpdatedRows } = await tables
      .updateTable("inlay_budgets")
      .set({ tokens: sql`tokens + ${tokens}` })
      .where((is) => is.and({ day, kind, user_id }))
      .executeTakeFirstOrThrow();
    if (kind === "caller" && !numUpdatedRows) callerRemains = false;
  }
  return callerRemains;
}

/** Nothing more is spent on a thread that has been deleted, alone or with its user. */
async function checkThread(payer: Payer, id: string) {
  const threads = payer.runtime.database.tables<ChatTables>().selectFrom("inlay_threads");
  if (!(await threads.select("id").where("id", "=", id).executeTakeFirst()))
    throw refusal(payer, 409, "@chat.changedElsewhere");
}

/**
 * Stores all that must be on the disk before a reply begins, its deposit too, with one wait for the disk. A refusal
 * leaves nothing behind. Other writers wait for `work`, so it may do nothing but query.
 */
export async function inOneCommit<Value>(payer: Payer, work: () => Promise<Value>): Promise<Value> {
  try {
    return await db(payer).transaction().execute(work);
  } catch (error) {
    // It went with the rest, and giving it back would add to the budget.
    payer.deposit = undefined;
    throw error;
  }
}

/** Reserves a reply's first request. Call it late inside `inOneCommit`: it locks a row that every reply needs. */
export async function payDeposit(payer: Payer, tokens: number): Promise<void> {
  const day = today();
  await take(payer, db(payer), day, tokens);
  payer.deposit = { day, tokens };
}

/** Gives back a deposit that no request has taken over. */
export async function returnDeposit(payer: Payer): Promise<void> {
  const { deposit } = payer;
  if (!deposit) return;
  payer.deposit = undefined;
  await db(payer)
    .transaction()
    .execute((tables) => correct(payer, tables, deposit.day, -deposit.tokens))
    .catch((error) => payer.log.warn({ err: error }, "tokens not returned"));
}

/**
 * Takes tokens from all of the caller's budgets, or from none. Returns the function that records the request's
 * usage and gives back the rest. When the `final` figure is unknown, as after a stop or a crash, none is given back.
 */
export async function reserve(payer: Payer, { id, threadId }: Purpose, model: string, needed: number) {
  const { caller, log } = payer;
  const { day = today(), tokens: held = 0 } = payer.deposit ?? {};
  const takeRest = async (tables: Kysely<UsageTables>) => {
    await take(payer, tables, day, needed - held);
    // Only now, since `take` may have waited for the user's deletion.
    if (threadId) await checkThread(payer, threadId);
  };
  if (!payer.deposit || needed > held) await db(payer).transaction().execute(takeRest);
  payer.deposit = undefined;
  const reserved = Math.max(needed, held);

  return async ({ input, output, cached }: Usage, final: boolean): Promise<void> => {
    const change = input + output - reserved;
    const settle = async (tables: Kysely<UsageTables>) => {
      if (!(await correct(payer, tables, day, final ? change : Math.max(0, change)))) return;
      await tables
        .insertInto("inlay_usage")
        .values({
          id,
          user_id: caller.id,
          thread_id: threadId,
          day,
          visitor: Number(!caller.user),
          model,
          input_tokens: input,
          output_tokens: output,
          cached_tokens: cached,
          fault: null,
          expires_at: (day + KEEP_USAGE_DAYS) * DAY_MS,
        })
        .onConflict((conflict) =>
          conflict.column("id").doUpdateSet({
            input_tokens: sql`inlay_usage.input_tokens + excluded.input_tokens`,
            output_tokens: sql`inlay_usage.output_tokens + excluded.output_tokens`,
            cached_tokens: sql`inlay_usage.cached_tokens + excluded.cached_tokens`,
          }),
        )
        .execute();
    };
    // The answer has been paid for, so it is not lost over its receipt.
    await db(payer)
      .transaction()
      .execute(settle)
      .catch((error) => log.error({ err: error }, "usage not recorded"));
  };
}

/** Keeps the cause of a failed reply for the dashboard. */
export async function recordFault(payer: Payer, id: string, fault: string): Promise<void> {
  await db(payer)
    .updateTable("inlay_usage")
    .set({ fault })
    .where("id", "=", id)
    .execute()
    .catch((error) => payer.log.error({ err: error }, "fault not recorded"));
}
