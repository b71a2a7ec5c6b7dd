import { type AppContext, snippet, ToolError } from "inlay-mcp";
import { expiry } from "./expiry.ts";
import { type Everyone, findOwn, withSections } from "./finding.ts";
import { searchableText } from "./indexing.ts";
import type { Note, NotePage, Snippets } from "./note.ts";
import { HEAD, toHead, toNote } from "./rows.ts";
import { LIMITS } from "./rules.ts";
import { type Section, sectionsOf } from "./sections.ts";
import type { Tables } from "./tables.ts";
import { openingOf, plainText } from "./text.ts";

interface Listing {
  query?: string;
  tag?: string;
  deleted?: boolean;
  cursor?: string;
  limit: number;
}

const badCursor = () => new ToolError("That cursor is from a different listing. Call again without it.");

/** The caller's own notes: the best matches for a query, or else the latest edited. */
export async function listNotes(
  context: AppContext,
  listing: Listing,
): Promise<NotePage & { snippets: Snippets }> {
  const query = listing.query?.trim() && listing.query;
  if (listing.deleted && (query || listing.tag)) {
    throw new ToolError("Deleted notes cannot be searched. List them with no query or tag.");
  }
  return query
    ? searchPage(context, query, listing)
    : { ...(await latestPage(context, listing)), snippets: {} };
}

/** The same for a model, which needs less of a note's start than a reader does. The widget's is in `snippets`. */
export async function listBriefly(context: AppContext, listing: Listing): ReturnType<typeof listNotes> {
  const { snippets, ...page } = await listNotes(context, listing);
  const notes = page.notes.map((note) => {
    // The passage that a query found stays whole, since it may hold the answer.
    const excerpt = snippets[note.id] ? note.excerpt : openingOf(note.excerpt);
    if (excerpt !== note.excerpt) snippets[note.id] = [{ text: note.excerpt, match: false }];
    return { ...note, excerpt };
  });
  return { ...page, notes, snippets };
}

async function latestPage(context: AppContext, { tag, deleted, cursor, limit }: Listing): Promise<NotePage> {
  if (cursor && !cursor.startsWith("edit_")) throw badCursor();
  const db = context.db<Tables>();
  const notes = db.selectFrom("notes").select([...HEAD, "excerpt", "revision"]);
  const tagged = db
    .selectFrom("note_tags")
    .select("id")
    .where("tag", "=", tag ?? "")
    .$if(!!cursor, (page) => page.where("revision", "<", cursor ?? ""))
    .orderBy("revision", "desc")
    .limit(limit + 1);
  const all = notes
    .$call((page) =>
      deleted ? page.where("deleted_at", ">=", expiry()) : page.where("deleted_at", "is", null),
    )
    .$if(!!cursor, (page) => page.where("revision", "<", cursor ?? ""));
  const rows = await (tag ? notes.where("id", "in", tagged) : all)
    // PostgreSQL reads the index in order only if this column is named too. It is null throughout.
    .$if(!tag && !deleted, (page) => page.orderBy("deleted_at", "desc"))
    .orderBy("revision", "desc")
    .limit(limit + 1)
    .execute();
  return {
    notes: rows.slice(0, limit).map((row) => ({ ...toHead(row), excerpt: row.excerpt })),
    nextCursor: rows.length > limit ? rows[limit - 1]?.revision : undefined,
  };
}

async function searchPage(context: AppContext, query: string, { tag, cursor, limit }: Listing) {
  if (cursor?.startsWith("edit_")) throw badCursor();
  const from = Number(cursor ?? 0);
  const to = Math.min(from + limit, LIMITS.results);
  const { hits, searchedFor } = await findOwn(context, query, to + 1, tag);
  const found = (await withSections(context, hits.slice(from, to))).map(({ row, section }) => {
    const passages = [plainText(section.text), searchableText(row, section)];
    // Front matter is shown only if that is where the words are.
    const [own = [], whole = []] = [...new Set(passages)].map((text) => snippet(text, searchedFor ?? query));
    const marked = (pieces: typeof own) => pieces.some(({ match }) => match);
    return { head: toHead(row), pieces: !marked(own) && marked(whole) ? whole : own };
  });
  return {
    notes: found.map(({ head, pieces }) => ({ ...head, excerpt: pieces.map(({ text }) => text).join("") })),
    nextCursor: hits.length > to && to < LIMITS.results ? String(to) : undefined,
    searchedFor,
    snippets: Object.fromEntries(found.map(({ head, pieces }) => [head.id, pieces])),
  };
}

/**
 * A note of the caller's own, or one that the owner has published. With an id such as `note_x#3`, that section too.
 * This and `findReadable` are all that reach past the caller's own notes.
 */
export async function readNote(
  context: AppContext,
  reference: string,
): Promise<{ note: Note; own: boolean; properties?: string; section?: Section } | undefined> {
  const [, id = "", number] = /^(.*?)(?:#(\d+))?$/s.exec(reference) ?? [];
  const me = context.user?.id ?? "";
  const rows = await context
    .sharedDb<Everyone>()
    .selectFrom("notes")
    .select([...HEAD, "content", "properties", "user_id", "deleted_at"])
    .where("user_id", "in", ["owner", me || "owner"])
    .where("id", "=", id)
    .execute();
  const live = rows.filter(({ deleted_at }) => !deleted_at);
  const row = live.find(({ user_id }) => user_id === me) ?? live.find(({ published }) => published);
  if (!row) return undefined;
  // A link to a section that has since been edited away leads to the whole note.
  const section = number ? sectionsOf(row)[Number(number) - 1] : undefined;
  const own = row.user_id === me;
  // Readers of a published note get its front matter only if that is all there is.
  const properties = ((own || !row.content) && row.properties) || undefined;
  return { note: toNote(row), own, properties, section: section?.of === 1 ? undefined : section };
}
