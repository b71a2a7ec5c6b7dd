import { type Card, card, defineTool, ToolError, z } from "inlay-mcp";
import { LABELS } from "./rules.ts";
import { TYPICAL } from "./scenarios.ts";
import * as store from "./store.ts";
import { fields, Status, Task } from "./task.ts";

const OneTask = z.object({ task: Task });

const COLORS = { todo: "secondary", in_progress: "info", done: "success" } as const;

function taskCard({ id, title, description, due, status }: Task): Card {
  const change = (changes = {}) => card.action("change_shown_task", { id, ...changes });
  const done = status === "done";
  return card([
    card.row([card.title(title, { size: "sm" }), card.badge(LABELS[status], { color: COLORS[status] })], {
      justify: "between",
      align: "start",
    }),
    description && card.text(description, { color: "secondary", maxLines: 6 }),
    card.row(
      [
        !done &&
          card.form(
            [
              card.label("Due", "due"),
              card.datePicker("due", { defaultValue: due, clearable: true }),
              card.button("Reschedule", "submit", { style: "secondary" }),
            ],
            { onSubmitAction: change(), direction: "row", wrap: "wrap" },
          ),
        done
          ? card.button("Reopen", change({ status: "todo" }), { iconStart: "reload" })
          : card.button("Complete", change({ status: "done" }), { style: "primary", iconStart: "check" }),
      ],
      { justify: "between", wrap: "wrap" },
    ),
  ]);
}

const reply = (task: Task) => ({ data: { task }, card: taskCard(task) });

export const showTask = defineTool({
  name: "show_task",
  title: "Show a task",
  description: "Shows the user one task, which they can complete or reschedule.",
  input: z.object({ id: fields.id }),
  output: OneTask,
  effect: "read",
  card: {
    scenarios: {
      ...Object.fromEntries(
        TYPICAL.filter(({ description, status }) => description || status === "done").map((task) => [
          task.status,
          { input: { id: task.id }, ...reply(task) },
        ]),
      ),
      error: { error: "The database is not reachable. Try again in a moment." },
    },
  },
  status: { running: "Opening the task", done: "Opened the task" },
  async run({ id }, context) {
    const task = await store.getTask(context, id);
    if (!task) throw new ToolError(`There is no task with id "${id}". Find its id with list_tasks.`);
    return reply(task);
  },
});

export const changeShownTask = defineTool({
  name: "change_shown_task",
  title: "Change the task on a card",
  description: "Completes, reopens or reschedules a task and returns its new card. Only that card calls it.",
  input: z.object({
    id: fields.id,
    status: Status.optional(),
    // ChatKit's dates have a time, which another client's date picker may send back.
    due: z
      .preprocess(
        (given) => (typeof given === "string" ? given.replace(/T.*/, "") || null : given),
        fields.due.nullable(),
      )
      .optional(),
  }),
  output: OneTask,
  effect: "destroy",
  idempotent: true,
  visibility: "widget",
  card: true,
  async run({ id, ...changes }, context) {
    const { task } = await store.updateTask(context, id, changes);
    context.chat?.effect("task_changed", { task });
    return reply(task);
  },
});
