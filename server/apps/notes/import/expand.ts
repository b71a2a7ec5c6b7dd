import { isArchive, LIMITS } from "../rules.ts";
import { decode, Unreadable } from "./decode.ts";
import { evernoteFiles } from "./evernote.ts";
import { looksLikeKeep } from "./keep.ts";
import type { NoteFile } from "./merge.ts";
import { parseFile } from "./parse.ts";
import { type Allowance, zipFiles } from "./zip.ts";

/** Notion puts a zip inside its zip. */
const MAX_DEPTH = 2;

/** What it gives, or undefined if that cannot be read. The file is then reported when its turn comes. */
async function quietly<Value>(read: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof Unreadable) return undefined;
    throw error;
  }
}

async function opened(
  file: NoteFile,
  allowance: Allowance,
  encoding?: string,
  depth = 0,
): Promise<NoteFile[]> {
  try {
    if (depth === MAX_DEPTH)
      throw new Unreadable("it is inside two archives. Unpack them, and import the folder");
    const bytes = await file.read();
    if (!(bytes instanceof Uint8Array)) return [file];
    if (/\.enex$/i.test(file.path)) return await evernoteFiles(file, bytes, encoding);
    const files: NoteFile[] = [];
    for (const inner of zipFiles(file, bytes, allowance))
      for (const one of isArchive(inner.path) ? await opened(inner, allowance, encoding, depth + 1) : [inner])
        files.push(one);
    return files;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    return [{ ...file, read: () => Promise.reject(error) }];
  }
}

/** Takeout has each of Keep's notes as a page and as JSON. The JSON is read, in the page's place. */
async function withoutKeepTwins(files: NoteFile[]): Promise<NoteFile[]> {
  const byPath = new Map(files.map((file) => [file.path, file]));
  const changes = new Map<NoteFile, NoteFile[]>();
  for (const file of files.filter(({ path }) => path.endsWith(".json"))) {
    const json = await quietly(async () => {
      const bytes = await file.read();
      return bytes instanceof Uint8Array ? decode(bytes, false) : "";
    });
    if (!json || !looksLikeKeep(json)) continue;
    const page = byPath.get(file.path.replace(/json$/, "html"));
    // Each Takeout has another name, but a note keeps the moment when it was made.
    const made = /\.zip\//i.test(file.path) && /"createdTimestampUsec": ?"?(\d{10,20})/.exec(json)?.[1];
    changes.set(file, [{ ...file, origin: made ? `upload:Keep/${made}/index.json` : (page ?? file).origin }]);
    if (page) changes.set(page, []);
  }
  return files.flatMap((file) => changes.get(file) ?? file);
}

/** Jekyll keeps drafts in a folder, and a Hugo section can make drafts of all the pages in its own. */
async function withFolderMarks(files: NoteFile[], encoding?: string): Promise<NoteFile[]> {
  const closed: string[] = [];
  for (const { path, read } of files) {
    const folder = /^(.*[/\\]|)_index(\.[\w-]+)+$/s.exec(path)?.[1];
    if (folder === undefined) continue;
    if ((await quietly(async () => parseFile(path, await read(), encoding)))?.closesFolder)
      closed.push(folder);
  }
  return files.map((file) =>
    /(^|[/\\])_drafts[/\\]/.test(file.path) || closed.some((folder) => file.path.startsWith(folder))
      ? { ...file, withheld: "its folder holds drafts" }
      : file,
  );
}

/** The files to make notes of: archives are opened, and what one file says of another is applied. */
export async function expand(given: NoteFile[], encoding?: string): Promise<NoteFile[]> {
  const files: NoteFile[][] = [];
  for (const file of given) {
    const allowance = { files: LIMITS.archiveFiles, bytes: LIMITS.unpackedBytes };
    files.push(isArchive(file.path) ? await opened(file, allowance, encoding) : [file]);
  }
  return withFolderMarks(await withoutKeepTwins(files.flat()), encoding);
}
