import { createHash } from "node:crypto";
import { type AppContext, newId, ToolError } from "inlay-mcp";
import { keepEdit, readEdit } from "./edits.ts";
import { expiry } from "./expiry.ts";
import { taskIndex } from "./migrations.ts";
import { STATUSES } from "./rules.ts";
import type { Counts, Db, Row, Tables } from "./tables.ts";
import type { Edited, Replaced, Status, Task, TaskPage } from "./task.ts";

type Draft = Omit<Task, "id">;

const EDITABLE = ["title", "description", "due", "status"] as const;
const COLUMNS = ["id", ...EDITABLE] as const;
const NONE: Counts = { todo: 0, in_progress: 0, done: 0 };

const toTask = ({ id, title, description, due, status }: Row): Task => ({
  id,
  title,
  ...(description && { description }),
  ...(due && { due }),
  status,
});

const indexTask = (db: Db, { id, title, description }: Row) =>
  taskIndex.put(db, [{ id, title, body: description ?? "" }]);

async function countTasks(context: AppContext): Promise<Counts> {
  const counts = context.db<Tables>().selectFrom("task_counts").select(["todo", "in_progress", "done"]);
  return (await counts.executeTakeFirst()) ?? NONE;
}

export async function listTasks(
  context: AppContext,
  { status, query, cursor, limit }: { status?: Status; query?: string; cursor?: string; limit: number },
): Promise<TaskPage> {
  const db = context.db<Tables>();
  if (query?.trim()) return findTasks(context, query, { status, cursor, limit });
  const rows = await db
    .selectFrom("tasks")
    .where("deleted_at", "is", null)
    .$if(!!status, (page) => page.where("status", "=", status ?? "todo"))
    .$if(!!cursor, (page) => page.where("id", "<", cursor ?? ""))
    .select(COLUMNS)
    .orderBy("id", "desc")
    .limit(limit + 1)
    .execute();
  const tasks = rows.slice(0, limit).map(toTask);
  const more = rows.length > limit;

  async function total() {
    if (!cursor && !more) return tasks.length;
    const counts = await countTasks(context);
    return status ? counts[status] : counts.todo + counts.in_progress + counts.done;
  }
  return { tasks, total: await total(), ...(more && { nextCursor: tasks.at(-1)?.id }) };
}

async function inOrder(db: Db, ids: string[]): Promise<Task[]> {
  const rows = ids.length
    ? await db.selectFrom("tasks").select(COLUMNS).where("id", "in", ids).execute()
    : [];
  return rows.sort((a, b) => ids.indexOf(a.id) - ids.indexOf(b.id)).map(toTask);
}

/** The tasks that have every word, latest first. */
async function findTasks(
  context: AppContext,
  query: string,
  { status, cursor, limit }: { status?: Status; cursor?: string; limit: number },
): Promise<TaskPage> {
  const db = context.db<Tables>();
  const found = await (await taskIndex.search(context, query)).read("all", (hits) => {
    const ids = db.selectFrom(hits.as("hit")).select("hit.id");
    // Found tasks are never deleted ones, and asking again would draw the planner to the wrong index.
    return (
      status ? db.selectFrom("tasks").select("id").where("id", "in", ids).where("status", "=", status) : ids
    ).execute();
  });
  const later = found
    .map(({ id }) => id)
    .filter((id) => !cursor || id < cursor)
    .sort()
    .reverse();
  const tasks = await inOrder(db, later.slice(0, limit));
  return { tasks, total: found.length, ...(later.length > limit && { nextCursor: tasks.at(-1)?.id }) };
}

export async function searchTasks(context: AppContext, query: string, limit: number): Promise<Task[]> {
  if (!query.trim()) return (await listTasks(context, { limit })).tasks;
  const db = context.db<Tables>();
  const ranked = await (await taskIndex.search(context, query)).best(
    limit,
    (hits) =>
      db
        .selectFrom(hits.as("hit"))
        .select(["id", "score"])
        .orderBy("score", "desc")
        .orderBy("id", "desc")
        .limit(limit)
        .execute(),
    { narrow: true },
  );
  return inOrder(
    db,
    ranked.map(({ id }) => id),
  );
}

export async function getTask(context: AppContext, id: string): Promise<Task | undefined> {
  const live = context.db<Tables>().selectFrom("tasks").where("deleted_at", "is", null);
  const row = await live.select(COLUMNS).where("id", "=", id).executeTakeFirst();
  return row && toTask(row);
}

/** Locks the user's row of counts, which makes their changes wait for each other, and counts a task being added. */
async function takeCounts(db: Db, adding: Status | undefined): Promise<Counts> {
  const [column, added] = adding ? [adding, 1] : (["todo", 0] as const);
  const take = () =>
    db
      .updateTable("task_counts")
      .set(column, (eb) => eb(column, "+", added))
      .returning(STATUSES)
      .executeTakeFirst();
  let counts = await take();
  while (!counts) {
    await db
      .insertInto("task_counts")
      .values(NONE)
      .onConflict((conflict) => conflict.doNothing())
      .execute();
    counts = await take();
  }
  return counts;
}

/** Runs one change. It must use only the `db` that it is given: before Node 24, a transaction that others can join is slower. */
async function change<Result>(
  context: AppContext,
  apply: (db: Db, counts: Counts) => Promise<Result>,
  adding?: Status,
): Promise<Result> {
  const db = await context.db<Tables>().startTransaction().execute();
  try {
    const stored = await takeCounts(db, adding);
    const counts = { ...stored };
    const result = await apply(db, counts);
    if (STATUSES.some((status) => counts[status] !== stored[status]))
      await db.updateTable("task_counts").set(counts).execute();
    await db.commit().execute();
    return result;
  } catch (error) {
    await db.rollback().execute();
    throw error;
  }
}

async function find(db: Db, id: string) {
  const row = await db
    .selectFrom("tasks")
    .select([...COLUMNS, "deleted_at"])
    .where("id", "=", id)
    .executeTakeFirst();
  if (!row || (row.deleted_at && row.deleted_at < expiry()))
    throw new ToolError(`There is no task with id "${id}". Find its id with list_tasks.`);
  return row;
}

function refuseDeleted({ id, deleted_at }: { id: string; deleted_at: string | null }) {
  if (deleted_at) throw new ToolError(`Task ${id} has been deleted. Bring it back with restore_task.`);
}

export function addTask(context: AppContext, draft: Draft & { id?: string }, key?: string): Promise<Task> {
  const row = {
    id: draft.id ?? newId("task"),
    title: draft.title,
    description: draft.description || null,
    due: draft.due ?? null,
    status: draft.status,
  };
  const request = JSON.stringify([row.title, row.description, row.due, row.status]);
  const hash = key ? createHash("sha256").update(request).digest("base64url") : null;

  return change(
    context,
    async (db, counts) => {
      const earlier =
        key &&
        (await db.selectFrom("tasks").selectAll().where("idempotency_key", "=", key).executeTakeFirst());
      if (earlier) {
        if (earlier.request_hash !== hash) {
          throw new ToolError(
            `That idempotencyKey was used for a different task, ${earlier.id}. Use a new key.`,
          );
        }
        refuseDeleted(earlier);
        counts[row.status]--;
        return toTask(earlier);
      }
      const bookkeeping = {
        idempotency_key: key ?? null,
        request_hash: hash,
        created_at: new Date().toISOString(),
      };
      await db
        .insertInto("tasks")
        .values({ ...row, ...bookkeeping })
        .execute();
      await indexTask(db, row);
      return toTask(row);
    },
    row.status,
  );
}

type Changes = Partial<Omit<Row, "id">>;

async function edit(db: Db, counts: Counts, before: Row, changes: Changes): Promise<Edited> {
  const { id } = before;
  const {
    title = before.title,
    description = before.description,
    due = before.due,
    status = before.status,
  } = changes;
  const after = { title, description: description || null, due, status };
  await db.updateTable("tasks").set(after).where("id", "=", id).execute();
  if (title !== before.title || description !== before.description) await indexTask(db, { id, ...after });
  counts[before.status]--;
  counts[status]++;

  const task = toTask({ id, ...after });
  const lost = EDITABLE.filter((field) => before[field] && before[field] !== after[field]);
  if (!lost.length) return { task };
  const replaced: Replaced = Object.fromEntries(lost.map((field) => [field, before[field]]));
  // A status is one of three words, and takes no keeping.
  if (lost.every((field) => field === "status")) return { task, replaced };
  const number = await keepEdit(db, id, replaced);
  return { task, replaced, undo: `revert_task with edit ${number}` };
}

/** An absent field is left as it is; null clears it. */
export function updateTask(context: AppContext, id: string, changes: Changes): Promise<Edited> {
  return change(context, async (db, counts) => {
    const before = await find(db, id);
    refuseDeleted(before);
    return edit(db, counts, before, changes);
  });
}

/** Puts back what an edit replaced. That is an edit too, so it can be reverted in turn. */
export function revertTask(context: AppContext, id: string, number: number | undefined): Promise<Edited> {
  return change(context, async (db, counts) => {
    const before = await find(db, id);
    refuseDeleted(before);
    return edit(db, counts, before, await readEdit(db, id, number));
  });
}

/** Deleting only marks a task, so that it can be restored. */
export function setDeleted(context: AppContext, id: string, deleted: boolean): Promise<Task> {
  return change(context, async (db, counts) => {
    const row = await find(db, id);
    if (Boolean(row.deleted_at) !== deleted) {
      const deleted_at = deleted ? new Date().toISOString() : null;
      await db.updateTable("tasks").set({ deleted_at }).where("id", "=", id).execute();
      await (deleted ? taskIndex.remove(db, [id]) : indexTask(db, row));
      counts[row.status] += deleted ? -1 : 1;
    }
    return toTask(row);
  });
}
