import { setImmediate as breathe } from "node:timers/promises";
import { Parser } from "htmlparser2";
import { LIMITS, TOO_LARGE } from "../rules.ts";
import { NOT_UTF8, Unreadable, xmlEncoding } from "./decode.ts";
import { fromHtml } from "./html.ts";
import type { NoteFile } from "./merge.ts";

const PIECE_BYTES = 1 << 18;

/** The notes of an Evernote export. Its attachments, which are most of it, are passed over. */
export async function evernoteFiles(
  file: NoteFile,
  bytes: Uint8Array,
  fallback?: string,
): Promise<NoteFile[]> {
  const notes: { title: string; created: string; content: string; tags: string[] }[] = [];
  const path: string[] = [];
  let ended = false;
  const parser = new Parser(
    {
      onopentagname(name) {
        if (path.push(name) > 100) throw new Unreadable("it is not an Evernote export");
        if (path.length === 2 && name === "note")
          notes.push({ title: "", created: "", content: "", tags: [] });
        if (path.length === 3 && name === "tag") notes.at(-1)?.tags.push("");
      },
      ontext(text) {
        const [note, field] = [notes.at(-1), path.length === 3 && path[2]];
        if (note && field === "tag") note.tags.push(note.tags.pop() + text);
        if (
          note &&
          (field === "title" || field === "created" || field === "content") &&
          note[field].length <= LIMITS.fileBytes
        )
          note[field] += text;
      },
      onclosetag(name, implied) {
        path.pop();
        ended ||= name === "en-export" && !implied;
      },
    },
    { xmlMode: true },
  );
  const encoding = xmlEncoding(bytes, fallback);
  const decoder = new TextDecoder(encoding);
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    parser.write(decoder.decode(bytes.subarray(at, at + PIECE_BYTES), { stream: true }));
    await breathe();
  }
  parser.end();
  if (!ended) throw new Unreadable("it is not a whole Evernote export. Export it again");

  const seen = new Map<string, number>();
  return notes.map(({ title, created, content, tags }) => {
    // Evernote exports no id, so a note is known by when it was made and by its title.
    const name = `${title.trim().slice(0, LIMITS.title).replace(/[/\\]/g, " ")}.html`;
    const count = seen.get(created + name) ?? 0;
    seen.set(created + name, count + 1);
    return {
      path: `${file.path}/${name}`,
      origin: `${file.origin}/${created.trim().slice(0, 20)}-${count}/${name}`,
      read() {
        if (content.length > LIMITS.fileBytes) throw new Unreadable(TOO_LARGE);
        // One bad byte costs only the note that it is in.
        if (!encoding && [title, content, ...tags].some((text) => text.includes("\ufffd")))
          throw new Unreadable(NOT_UTF8);
        return { content: fromHtml(content, { xhtml: true }).content, title, tags };
      },
    };
  });
}
