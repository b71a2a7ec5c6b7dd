import { defineTool, ToolError, z } from "inlay-mcp";
import { BoardData, BoardMeta, boardResult } from "./board-data.ts";
import { LIMITS } from "./rules.ts";
import * as store from "./store.ts";
import { Edited, fields, Status, Task, TaskPage } from "./task.ts";

const OneTask = z.object({ task: Task });
const ById = z.object({ id: fields.id });

export const addTask = defineTool({
  name: "add_task",
  title: "Add a task",
  description: "Adds a task or to-do to the user's board.",
  input: z.object({
    title: fields.title,
    description: fields.description.optional(),
    due: fields.due.optional(),
    status: Status.default("todo"),
    idempotencyKey: z.string().min(1).max(200).optional().describe("Random. Repeat it on a retry"),
  }),
  output: OneTask,
  effect: "write",
  status: { running: "Adding the task", done: "Added the task" },
  async run({ idempotencyKey, ...draft }, context) {
    return {
      summary: "Added the task.",
      data: { task: await store.addTask(context, draft, idempotencyKey) },
    };
  },
});

export const listTasks = defineTool({
  name: "list_tasks",
  title: "List tasks",
  description: "Lists or finds tasks, newest first. It shows nothing.",
  input: z.object({
    status: Status.optional(),
    query: z.string().max(200).optional().describe("Words that must all appear"),
    cursor: z
      .string()
      .max(64)
      .refine((cursor) => /^(task_[a-z0-9]+)?$/.test(cursor), "must be the nextCursor of an earlier call")
      .optional()
      .describe("The last nextCursor"),
    limit: z.int().min(1).max(LIMITS.page).default(20),
  }),
  output: TaskPage,
  effect: "read",
  status: { running: "Reading tasks", done: "Read tasks" },
  run: async (input, context) => ({ data: await store.listTasks(context, input) }),
});

// Null still clears, but is not listed: a client that must send every field would fill these with it.
const orNull = <Field extends z.ZodType>(field: Field) =>
  z.union([field, z.null().meta({ deprecated: true })]);

export const updateTask = defineTool({
  name: "update_task",
  title: "Update a task",
  description: "Changes a task. Send only what changes.",
  input: z.object({
    id: fields.id,
    title: fields.title.optional(),
    description: orNull(fields.description).optional(),
    due: orNull(fields.due).optional(),
    status: Status.optional(),
    clear: z
      .array(z.enum(["description", "due"]))
      .max(2)
      .optional(),
  }),
  output: Edited,
  effect: "destroy",
  idempotent: true,
  status: { running: "Updating the task", done: "Updated the task" },
  async run({ id, clear = [], ...changes }, context) {
    for (const field of clear) {
      if (changes[field]) throw new ToolError(`This both sets and clears ${field}. Send one of the two.`);
      changes[field] = null;
    }
    if (!Object.keys(changes).length) {
      throw new ToolError('Nothing to change. Send a title, description, due or status, or clear: ["due"].');
    }
    const data = await store.updateTask(context, id, changes);
    return { summary: "Updated the task.", data };
  },
});

export const revertTask = defineTool({
  name: "revert_task",
  title: "Revert an edit to a task",
  description: "Undoes an edit to a task.",
  input: z.object({ id: fields.id, edit: z.int().min(1).optional().describe("Default: the latest") }),
  output: Edited,
  effect: "destroy",
  status: { running: "Reverting the edit", done: "Reverted the edit" },
  async run({ id, edit }, context) {
    return { summary: "Reverted the edit.", data: await store.revertTask(context, id, edit) };
  },
});

export const completeTask = defineTool({
  name: "complete_task",
  title: "Complete a task",
  description: "Marks a task as done.",
  input: ById,
  output: Edited,
  effect: "write",
  idempotent: true,
  status: { running: "Completing the task", done: "Completed the task" },
  async run({ id }, context) {
    return {
      summary: "Completed the task.",
      data: await store.updateTask(context, id, { status: "done" }),
    };
  },
});

export const deleteTask = defineTool({
  name: "delete_task",
  title: "Delete a task",
  description: "Deletes a task. restore_task undoes it.",
  input: ById,
  output: z.object({ deleted: z.literal(true), task: Task }),
  effect: "destroy",
  idempotent: true,
  status: { running: "Deleting the task", done: "Deleted the task" },
  async run({ id }, context) {
    const task = await store.setDeleted(context, id, true);
    return { summary: "Deleted the task.", data: { deleted: true as const, task } };
  },
});

export const restoreTask = defineTool({
  name: "restore_task",
  title: "Restore a task",
  description: `Brings back a task deleted within ${LIMITS.restoreDays} days.`,
  input: ById,
  output: OneTask,
  effect: "write",
  idempotent: true,
  status: { running: "Restoring the task", done: "Restored the task" },
  async run({ id }, context) {
    return { summary: "Restored the task.", data: { task: await store.setDeleted(context, id, false) } };
  },
});

export const showBoard = defineTool({
  name: "show_board",
  title: "Show the task board",
  description: "Shows the user their tasks, on a board that they can edit.",
  input: z.object({}),
  output: BoardData,
  meta: BoardMeta,
  effect: "read",
  widget: "task-board",
  status: { running: "Opening the board", done: "Opened the board" },
  async run(_input, context) {
    const column = (status: Status) => store.listTasks(context, { status, limit: LIMITS.boardColumn });
    const [todo, in_progress, done] = await Promise.all([
      column("todo"),
      column("in_progress"),
      column("done"),
    ]);
    return boardResult({ todo, in_progress, done }, Date.now());
  },
});
