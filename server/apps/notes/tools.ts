import { defineTool, ToolError, z } from "inlay-mcp";
import { Edited, fields, NoteHead, NotePage, Snippets } from "./note.ts";
import { listBriefly } from "./reading.ts";
import { LIMITS } from "./rules.ts";
import * as store from "./store.ts";

const OneNote = z.object({ note: NoteHead });
const ById = z.object({ id: fields.id });

export const createNote = defineTool({
  name: "create_note",
  title: "Create a note",
  description: "Saves or remembers something as a private note.",
  input: z.object({
    title: fields.title,
    content: fields.content,
    tags: fields.tags.default([]),
    idempotencyKey: z.string().min(1).max(200).optional().describe("Random. Repeat it on a retry"),
  }),
  output: OneNote,
  effect: "write",
  status: { running: "Saving the note", done: "Saved the note" },
  async run({ idempotencyKey, ...text }, context) {
    const note = await store.createNote(
      context,
      text,
      idempotencyKey ? { origin: `key:${idempotencyKey}` } : {},
    );
    return { summary: "Saved the note.", data: { note } };
  },
});

export const updateNote = defineTool({
  name: "update_note",
  title: "Update a note",
  description: "Changes a note. Read it with fetch first. Each field sent replaces the old one whole.",
  input: z.object({
    id: fields.id,
    version: z.int().min(1).optional().describe("The one you read. Required with content"),
    title: fields.title.optional(),
    content: fields.content.optional(),
    tags: fields.tags.optional(),
  }),
  output: Edited,
  effect: "destroy",
  idempotent: true,
  status: { running: "Updating the note", done: "Updated the note" },
  async run({ id, version, ...changes }, context) {
    if (!Object.keys(changes).length)
      throw new ToolError("Nothing to change. Send a title, content or tags.");
    if (changes.content !== undefined && !version) {
      throw new ToolError("Send the version that this content is based on. fetch gives it, in metadata.");
    }
    return {
      summary: "Updated the note.",
      data: await store.updateNote(context, id, changes, version),
    };
  },
});

export const revertNote = defineTool({
  name: "revert_note",
  title: "Revert a note",
  description: "Brings back an earlier version of a note.",
  input: z.object({ id: fields.id, version: z.int().min(1) }),
  output: Edited,
  effect: "destroy",
  idempotent: true,
  status: { running: "Reverting the note", done: "Reverted the note" },
  async run({ id, version }, context) {
    return { summary: "Reverted the note.", data: await store.revertNote(context, id, version) };
  },
});

export const deleteNote = defineTool({
  name: "delete_note",
  title: "Delete a note",
  description: "Deletes a note. restore_note undoes it.",
  input: ById,
  output: z.object({ deleted: z.literal(true), note: NoteHead }),
  effect: "destroy",
  idempotent: true,
  status: { running: "Deleting the note", done: "Deleted the note" },
  async run({ id }, context) {
    const note = await store.setDeleted(context, id, true);
    return { summary: "Deleted the note.", data: { deleted: true as const, note } };
  },
});

export const restoreNote = defineTool({
  name: "restore_note",
  title: "Restore a note",
  description: `Brings back a note deleted within ${LIMITS.restoreDays} days.`,
  input: ById,
  output: OneNote,
  effect: "write",
  idempotent: true,
  status: { running: "Restoring the note", done: "Restored the note" },
  async run({ id }, context) {
    return { summary: "Restored the note.", data: { note: await store.setDeleted(context, id, false) } };
  },
});

export const filters = {
  query: z.string().max(1000).optional().describe("Key words, or a question"),
  tag: fields.tag.optional(),
};

export const listNotes = defineTool({
  name: "list_notes",
  title: "List notes",
  description: "Lists notes, latest or best match first. It shows nothing.",
  input: z.object({
    ...filters,
    deleted: z.boolean().optional().describe("Only deleted notes"),
    cursor: z
      .string()
      .refine(
        (cursor) => /^(edit_[a-z0-9]{1,40}|\d{1,3})?$/.test(cursor),
        "must be the nextCursor of an earlier call",
      )
      .optional()
      .describe("The last nextCursor"),
    limit: z.int().min(1).max(LIMITS.page).default(20),
  }),
  output: NotePage,
  meta: z.object({ snippets: Snippets }),
  effect: "read",
  status: { running: "Reading notes", done: "Read notes" },
  async run(input, context) {
    const { snippets, ...data } = await listBriefly(context, input);
    return { data, meta: { snippets } };
  },
});

// Not offered to the model, so that no text it reads can talk it into publishing a private note.
export const publishNote = defineTool({
  name: "publish_note",
  title: "Publish a note",
  description: "Makes a note readable by anyone, or private again. Only the note's own switch calls it.",
  input: z.object({ id: fields.id, published: z.boolean() }),
  output: OneNote,
  effect: "write",
  idempotent: true,
  openWorld: true,
  access: "owner",
  visibility: "widget",
  async run({ id, published }, context) {
    return { data: { note: await store.setPublished(context, id, published) } };
  },
});
