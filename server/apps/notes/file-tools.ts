import { defineTool, fileParam, ToolError, z } from "inlay-mcp";
import { Unreadable } from "./import/decode.ts";
import { fields, NoteHead } from "./note.ts";
import { digest } from "./rows.ts";
import { LIMITS } from "./rules.ts";
import { createNote } from "./store.ts";

const EXTENSIONS: Record<string, string> = {
  "text/html": "html",
  "text/markdown": "md",
  "text/plain": "txt",
};

export const saveFileAsNote = defineTool({
  name: "save_file_as_note",
  title: "Save a file as a note",
  description: "Saves an attached Markdown, text or HTML file as a private note.",
  input: z.object({ file: fileParam(), title: fields.title.optional() }),
  output: z.object({ note: NoteHead }),
  effect: "write",
  idempotent: true,
  status: { running: "Saving the file", done: "Saved the file" },
  async run({ file, title }, context) {
    const { signal } = context;
    const { body, contentType } = await context.fetchPublic(file.download_url, {
      maxBytes: LIMITS.fileBytes,
      signal,
    });
    const type = (file.mime_type ?? contentType).split(";")[0] ?? "";
    const name = file.file_name?.includes(".")
      ? file.file_name
      : `${file.file_name ?? "Attachment"}.${EXTENSIONS[type]}`;
    const { parseFile } = await import("./import/parse.ts");
    try {
      const parsed = parseFile(name, body);
      const text = { ...parsed, title: title ?? parsed.title };
      const rest = { origin: `attachment:${digest(text)}`, properties: parsed.properties };
      return { summary: "Saved the file as a note.", data: { note: await createNote(context, text, rest) } };
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      throw new ToolError(
        `The file was not saved: ${error.message}. If you can read it, use create_note instead.`,
      );
    }
  },
});

export const showNotesImport = defineTool({
  name: "show_notes_import",
  title: "Open the import of notes",
  description: "Shows the page on which the owner uploads files as notes.",
  input: z.object({}),
  output: z.object({}),
  effect: "read",
  access: "owner",
  visibility: "dashboard",
  widget: "notes-import",
  run: () => ({ data: {} }),
});

const Reasons = z.array(z.object({ path: z.string(), reason: z.string() }));

export const importNotes = defineTool({
  name: "import_notes",
  title: "Import notes",
  description: "Imports uploaded files as notes, as the import command does.",
  input: z.object({
    files: z
      .array(z.object({ path: z.string().min(1).max(500), base64: z.string().max(LIMITS.uploadBytes * 2) }))
      .max(LIMITS.uploadFiles),
    publish: z.boolean(),
  }),
  output: z.object({
    added: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    skipped: Reasons,
    withheld: Reasons.optional(),
  }),
  effect: "destroy",
  idempotent: true,
  access: "owner",
  visibility: "dashboard",
  async run({ files, publish }, context) {
    const { importFiles } = await import("./import/merge.ts");
    const uploads = files.map(({ path, base64 }) => ({
      path,
      origin: `upload:${path.normalize()}`,
      read: () => Buffer.from(base64, "base64"),
    }));
    const onProgress = (progress: number, total: number) => context.progress({ progress, total });
    return { data: await importFiles(context, uploads, { publish, signal: context.signal, onProgress }) };
  },
});
