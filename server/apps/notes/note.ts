import { z } from "inlay-mcp";
import { LIMITS } from "./rules.ts";

/** A note as lists give it. */
export const NoteHead = z.object({
  id: z.string(),
  title: z.string(),
  tags: z.array(z.string()),
  version: z.int().describe("Goes up with each edit"),
  published: z.boolean().describe("Whether anyone can find and read it"),
  updated: z.string().describe("YYYY-MM-DD"),
});

export const Note = NoteHead.extend({ content: z.string().describe("Markdown") });

export const Edited = z.object({
  note: NoteHead,
  replaced: z
    .object({
      title: z.string().optional(),
      tags: z.array(z.string()).optional(),
      content: z.object({ characters: z.int(), charactersNow: z.int() }).optional(),
    })
    .optional()
    .describe("What this call wrote over"),
  undo: z.string().optional(),
});

export const NotePage = z.object({
  notes: z.array(NoteHead.extend({ excerpt: z.string() })),
  nextCursor: z.string().optional().describe("Present when there is another page"),
  searchedFor: z.string().optional().describe("The query, corrected"),
});

/** By note, the excerpt that the widget shows where it differs from the model's: longer, or with matches marked. */
export const Snippets = z.record(z.string(), z.array(z.object({ text: z.string(), match: z.boolean() })));

/** One spelling of a text, so that it is the same after a trip through a file or a text area. */
export const tidy = (content: string) =>
  content
    .replace(/\r\n?/g, "\n")
    .trimEnd()
    .replace(/^\s*\n/, "")
    .replace(/^\ufeff+/, "");

export const tidyTitle = (title: string) => title.replace(/\s+/g, " ").trim();
export const tidyTag = (tag: string) => tidyTitle(tag.replace(/^[\s#]+|,/g, " ")).toLowerCase();

const tag = z.string().overwrite(tidyTag).min(1, "must not be blank").max(LIMITS.tag);

export const fields = {
  id: z.string().min(1).max(64),
  title: z.string().overwrite(tidyTitle).min(1, "must not be blank").max(LIMITS.title),
  content: z.string().max(LIMITS.content).overwrite(tidy).describe("Markdown"),
  tag,
  tags: z
    .array(tag)
    .max(LIMITS.tags)
    .overwrite((tags) => [...new Set(tags)]),
};

export type Edited = z.output<typeof Edited>;
export type Note = z.output<typeof Note>;
export type NotePage = z.output<typeof NotePage>;
export type Snippets = z.output<typeof Snippets>;
export type Text = Pick<Note, "title" | "content" | "tags">;
