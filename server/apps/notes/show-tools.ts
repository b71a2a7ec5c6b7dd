import { defineTool, type Markdown, parseMarkdown, ToolError, z } from "inlay-mcp";
import { fields, type Note, NoteHead, NotePage, Snippets } from "./note.ts";
import { listBriefly, readNote } from "./reading.ts";
import { LIMITS } from "./rules.ts";
import { bodyOf } from "./text.ts";
import { filters } from "./tools.ts";

export const showNotes = defineTool({
  name: "show_notes",
  title: "Show notes",
  description: "Shows the user their notes, to browse, search or edit.",
  input: z.object(filters),
  output: NotePage.extend(filters),
  // `readAt` makes every result differ, so that a change beyond this page still reaches the widget.
  meta: z.object({ snippets: Snippets, readAt: z.number() }),
  effect: "read",
  widget: "notes",
  status: { running: "Opening notes", done: "Opened notes" },
  async run(input, context) {
    const { snippets, ...page } = await listBriefly(context, { ...input, limit: LIMITS.shown });
    return { data: { ...page, ...input }, meta: { snippets, readAt: Date.now() } };
  },
});

export const showNote = defineTool({
  name: "show_note",
  title: "Show a note",
  description: "Shows the user one note. To read it yourself, use fetch.",
  input: z.object({ id: fields.id }),
  output: z.object({ note: NoteHead }),
  meta: z.object({
    content: z.string(),
    markdown: z.custom<Markdown>(),
    /** Present when `markdown` is one section of a long note. */
    part: z.object({ number: z.int(), of: z.int() }).optional(),
    may: z.object({ edit: z.boolean(), publish: z.boolean() }),
  }),
  effect: "read",
  access: "anyone",
  widget: "note",
  status: { running: "Opening the note", done: "Opened the note" },
  async run({ id }, context) {
    const found = await readNote(context, id);
    if (!found)
      throw new ToolError(`There is no note with id "${id}" that you can read. It may have been deleted.`);
    const { note, own, properties = "", section } = found;
    const may = { edit: own, publish: own && !!context.user?.isOwner };
    return noteResult(note, await parseMarkdown(section?.text ?? (bodyOf(note) || properties)), may, section);
  },
});

export function noteResult(
  note: Note,
  markdown: Markdown,
  may: { edit: boolean; publish: boolean },
  part?: { number: number; of: number },
) {
  return {
    data: { note },
    meta: { content: may.edit ? note.content : "", markdown, may, ...(part && { part }) },
  };
}
