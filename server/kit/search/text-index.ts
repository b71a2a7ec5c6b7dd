import { type Kysely, sql } from "kysely";
import type { Migration } from "../app.ts";
import type { AppContext, Dialect } from "../context.ts";
import { matching } from "./matching.ts";
import { parseQuery, QUESTION_WORDS, type Wanted } from "./query.ts";
import { type Matches, patternsOf, scored, scoredByOwner } from "./score.ts";
import { type Search, type SearchOptions, search } from "./search.ts";
import { indexText } from "./terms.ts";

type IndexTables = Record<string, { user_id?: string; id: string; title: string; body: string }>;

export interface TextIndex {
  /** Makes the index. Put it in the app's `migrations`. */
  migration: Migration;
  /**
   * Adds or replaces documents. `db` is `context.db()`, or a transaction of it. A migration's `db` belongs to no one,
   * so there `user` says whose they are.
   */
  put<Tables>(
    db: Kysely<Tables>,
    documents: { id: string; title: string; body: string }[],
    user?: string,
  ): Promise<void>;
  remove<Tables>(db: Kysely<Tables>, ids: string[], user?: string): Promise<void>;
  /** Starts a search that can forgive typing mistakes, and that lets other requests run however much it finds. */
  search(context: AppContext, query: string, options?: SearchOptions): Promise<Search>;
  /** The documents that have every word of the query, for use in one statement. Undefined if it has no words. */
  matches(dialect: Dialect, query: string): Matches | undefined;
  /**
   * The best answers to a query that may be a whole question. Of one or two words they have all, if any document does.
   * `read` selects from the matches, ordered by score and limited to `limit`. It is called up to twice.
   */
  best<Row extends { id: string }>(
    dialect: Dialect,
    query: string,
    limit: number,
    read: (matches: Matches) => Promise<Row[]>,
  ): Promise<Row[]>;
}

const BATCH = 200;
/** Stands in for the collection's own sizes, where measuring them would slow a query that never reads the score. */
const USUAL_SIZES = { title: 5, body: 80 };

/**
 * Full-text search that answers alike on SQLite (FTS5) and PostgreSQL. It ignores case, accents, English word
 * endings and the filler in questions, and finds Chinese and Japanese without spaces.
 * Select the ids first and their rows afterwards: given a join, SQLite may read the whole of the other table.
 *
 *     const found = await index.search(context, query);
 *     await found.best(20, (hits) =>
 *       db.selectFrom(hits.as("hit")).select(["id", "score"]).orderBy("score", "desc").limit(20).execute());
 */
export function textIndex(name: string): TextIndex {
  if (!/^[a-z][a-z0-9_]{0,39}$/.test(name)) {
    throw new Error(`The index name "${name}" must be up to 40 lower-case letters, digits or underscores.`);
  }
  // The app's table types do not include the index.
  const own = <Tables>(db: Kysely<Tables>) => db as unknown as Kysely<IndexTables>;
  function withAll(dialect: Dialect, terms: Wanted[]) {
    const documents = sql`${matching({ dialect, name, terms, need: "all" })} d`;
    return scored(dialect, documents, patternsOf(terms), USUAL_SIZES);
  }
  return {
    async migration({ db, dialect }) {
      for (const statement of SCHEMA[dialect](name)) await sql.raw(statement).execute(db);
    },

    async put(db, documents, user) {
      for (let at = 0; at < documents.length; at += BATCH) {
        const rows = documents.slice(at, at + BATCH).map(({ id, title, body }) => ({
          id,
          title: indexText(title),
          body: indexText(body),
          // Last: V8 gives each object that starts with a spread a hidden class of its own, which is slow to collect.
          ...(user !== undefined && { user_id: user }),
        }));
        await own(db)
          .insertInto(name)
          .values(rows)
          .onConflict((conflict) =>
            conflict
              .expression(sql`user_id, id`)
              .doUpdateSet({ title: sql`excluded.title`, body: sql`excluded.body` }),
          )
          .execute();
      }
    },

    async remove(db, ids, user) {
      for (let at = 0; at < ids.length; at += BATCH) {
        await own(db)
          .deleteFrom(name)
          .where("id", "in", ids.slice(at, at + BATCH))
          .$if(user !== undefined, (rows) => rows.where("user_id", "=", user))
          .execute();
      }
    },

    search: (context, query, options) => search(name, context, query, options),

    matches(dialect, query) {
      const terms = parseQuery(query);
      return terms.length ? withAll(dialect, terms) : undefined;
    },

    async best(dialect, query, limit, read) {
      const terms = parseQuery(query);
      if (!terms.length) return [];
      const whole = terms.length < QUESTION_WORDS ? await read(withAll(dialect, terms)) : [];
      if (whole.length || terms.length === 1) return whole;
      const documents = matching({ dialect, name, terms, need: "any" });
      return (await read(scoredByOwner(dialect, name, documents, terms))).slice(0, limit);
    },
  };
}

/** A plain table, which a backup carries between databases, and beside it each database's own index. */
const SCHEMA = {
  sqlite(name: string) {
    const columns = "user_id text not null, id text not null, title text not null, body text not null";
    const add = `insert into ${name}_fts (rowid, title, body) values (new._row, new.title, new.body);`;
    const drop = `insert into ${name}_fts (${name}_fts, rowid, title, body) values ('delete', old._row, old.title, old.body);`;
    return [
      `create table ${name} (_row integer primary key, ${columns}, unique (user_id, id))`,
      `create virtual table ${name}_fts using fts5(title, body, content=${name}, content_rowid=_row, tokenize=ascii)`,
      `create trigger ${name}_inserted after insert on ${name} begin ${add} end`,
      `create trigger ${name}_deleted after delete on ${name} begin ${drop} end`,
      `create trigger ${name}_updated after update on ${name} begin ${drop} ${add} end`,
    ];
  },
  postgres: (name: string) => [
    `create table ${name} (user_id text not null, id text not null, title text not null, body text not null,
      _terms tsvector generated always as (setweight(to_tsvector('simple', title), 'A') || to_tsvector('simple', body)) stored,
      primary key (user_id, id))`,
    `create index ${name}_terms on ${name} using gin (_terms) with (gin_pending_list_limit = 256)`,
  ],
};
