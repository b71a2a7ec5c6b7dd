import { z } from "inlay-mcp";
import { Unreadable } from "./decode.ts";
import type { Found } from "./parse.ts";

/** A Google Keep note, as Takeout writes it. */
const KeepNote = z.object({
  isTrashed: z.boolean(),
  isArchived: z.boolean().optional(),
  title: z.string().optional(),
  textContent: z.string().optional(),
  listContent: z
    .array(z.object({ text: z.string().default(""), isChecked: z.boolean().optional() }))
    .optional(),
  labels: z.array(z.object({ name: z.string() })).optional(),
  annotations: z.array(z.object({ url: z.string().optional() })).optional(),
});

export const IN_TRASH = "it is in Keep's trash";
export const ARCHIVED = "it is archived in Keep";

export const looksLikeKeep = (json: string) => json.includes('"isTrashed"');

function parseNote(json: string): z.output<typeof KeepNote> {
  const refusal = (inKeep: string, otherwise: string) =>
    new Unreadable(
      looksLikeKeep(json) ? `it is a Google Keep note, but ${inKeep}. Export it again` : otherwise,
    );
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    throw refusal(
      "its JSON is cut short or damaged",
      "it is not valid JSON. If it is from Google Keep, export it again",
    );
  }
  const { data, error } = KeepNote.safeParse(value);
  if (data) return data;
  const field = error.issues[0]?.path.join(".");
  throw refusal(
    `${field ? `its "${field}"` : "it"} is not as Takeout writes it`,
    "it is JSON, but not a Google Keep note",
  );
}

export function fromKeep(json: string): Found {
  const note = parseNote(json);
  if (note.isTrashed) throw new Unreadable(IN_TRASH);
  const { title, textContent = "", listContent = [], labels = [], annotations = [] } = note;
  const items = listContent.map(
    ({ text, isChecked }) => `- [${isChecked ? "x" : " "}] ${text.replace(/\s+/g, " ")}`,
  );
  const text = [textContent, items.join("\n")].filter(Boolean).join("\n\n");
  const links = annotations.flatMap(({ url }) => (url && !text.includes(url) ? url : []));
  return {
    // Most of Keep's notes have no title, and their files are named for a moment.
    title:
      title ||
      (textContent.trim() || listContent[0]?.text)
        ?.split("\n")[0]
        ?.slice(0, 80)
        .replace(/\p{Surrogate}$/u, ""),
    content: [text, ...links].join("\n\n"),
    tags: labels.map(({ name }) => name),
    withheld: note.isArchived ? ARCHIVED : undefined,
  };
}
