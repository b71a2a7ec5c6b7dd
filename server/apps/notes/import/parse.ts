import { z } from "inlay-mcp";
import { type Text, tidy, tidyTag, tidyTitle } from "../note.ts";
import { formatOf, LIMITS, NOT_A_NOTE, TOO_LARGE } from "../rules.ts";
import { decode, Unreadable } from "./decode.ts";
import { readFrontMatter, UNFILLED } from "./front-matter.ts";
import { fromHtml } from "./html.ts";
import { fromKeep } from "./keep.ts";
import { headingOf, inlineTags, notionTags, withoutStatements } from "./markdown.ts";
import { cascadesPrivacy, markedPrivate, unreadMarks } from "./privacy.ts";

/** What `inlay notes export` writes under `inlay:`. */
const Exported = z.object({
  id: z.string().regex(/^note_[a-z0-9]{1,40}$/),
  version: z.coerce.number().int(),
  published: z.stringbool().default(false),
});

export interface Parsed extends Text {
  properties: string | null;
  /** Why it is not for the public. */
  withheld?: string;
  /** Whether it says the same of the other files in its folder. */
  closesFolder?: boolean;
  exported?: z.output<typeof Exported>;
}

/** What a reader has found in a file. */
export type Found = Partial<Parsed>;

const NOTION_ID = / [0-9a-f]{32}$/;

/** The file's name, or for a folder's own page the folder's. */
function nameOf(path: string): string {
  const [name = "", folder] = path
    .replace(/\.\w+$/, "")
    .normalize()
    .split(/[/\\]/)
    .reverse();
  return /^_?index$/.test(name) && folder && !/^\.+$/.test(folder) ? folder : name;
}

/** Turns a file into a note, or throws `Unreadable`. What has come out of an archive may have been read already. */
export function parseFile(path: string, file: Uint8Array | Found, encoding?: string): Parsed {
  const found = file instanceof Uint8Array ? read(path, file, encoding) : file;
  const content = tidy(found.content ?? "");
  const tags = [...new Set(found.tags?.map(tidyTag).filter(Boolean))];
  if (!content && !found.title && !found.properties && !tags.length) throw new Unreadable("it is empty");
  if (content.length > LIMITS.content) {
    throw new Unreadable(`it has ${content.length} characters, and a note holds ${LIMITS.content}. Split it`);
  }
  if (tags.length > LIMITS.tags || tags.some((tag) => tag.length > LIMITS.tag)) {
    throw new Unreadable(
      `a note holds ${LIMITS.tags} tags of ${LIMITS.tag} characters each. Shorten its tags`,
    );
  }
  const title = tidyTitle(found.title ?? "") || tidyTitle(nameOf(path).replace(NOTION_ID, "")) || "Untitled";
  // An escape in YAML, JSON or XML can spell what no database stores.
  if (/[\0\p{Surrogate}]/u.test([title, ...tags, content].join()))
    throw new Unreadable("its title, tags or text are not valid text");
  return { properties: null, ...found, tags, content, title: shorten(title) };
}

const shorten = (title: string) =>
  title.length > LIMITS.title ? `${title.slice(0, LIMITS.title - 1).replace(/\p{Surrogate}$/u, "")}…` : title;

function read(path: string, bytes: Uint8Array, encoding?: string): Found {
  const format = formatOf(path);
  if (!format) throw new Unreadable(NOT_A_NOTE);
  if (bytes.length > LIMITS.fileBytes) throw new Unreadable(TOO_LARGE);
  const text = tidy(decode(bytes, format === "html", encoding));
  if (format === "json") return fromKeep(text);

  // Site generators take front matter in any kind of page.
  const front = readFrontMatter(text, { bareJson: format !== "text" });
  const { values = {}, properties = null, content = text } = front ?? {};
  const exported = Exported.safeParse(values.inlay).data;
  const named = readTags(values.tags ?? values.tag ?? Object(values.taxonomies).tags);
  // What was exported from here comes back as it is.
  const body: Found =
    format === "html"
      ? fromHtml(content)
      : format === "text" || exported
        ? { content }
        : fromMarkdown(path, content);
  const room = Math.max(0, LIMITS.tags - new Set(named).size);
  const more = [...new Set(body.tags?.map(tidyTag))].filter(
    (tag) => !named.includes(tag) && tag.length <= LIMITS.tag,
  );
  const title = ["string", "number"].includes(typeof values.title) ? String(values.title) : "";
  return {
    title: [title, body.title].find((one) => one && !one.includes(UNFILLED)),
    content: body.content,
    tags: [...named, ...more.slice(0, room)],
    properties,
    withheld: (front ? markedPrivate(values) : unreadMarks(text)) ?? body.withheld,
    closesFolder: cascadesPrivacy(values),
    exported,
  };
}

function fromMarkdown(path: string, text: string): Found {
  const content = withoutStatements(text, /\.mdx$/i.test(path));
  const heading = headingOf(content);
  return {
    title: heading && !/^(\{\{.*\}\}|<%.*%>)$/.test(heading) ? heading : undefined,
    content,
    tags: NOTION_ID.test(nameOf(path)) ? notionTags(content) : inlineTags(content.slice(0, LIMITS.content)),
  };
}

/** A list, or one string divided by commas or else by spaces. */
function readTags(value: unknown): string[] {
  const given = typeof value === "string" ? value.split(value.includes(",") ? "," : /\s+/) : [value].flat();
  return given.flatMap(
    (tag) =>
      (/^(string|number)$/.test(typeof tag) && !String(tag).includes(UNFILLED) && tidyTag(String(tag))) || [],
  );
}
