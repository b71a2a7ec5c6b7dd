import { type Kysely, type RawBuilder, sql } from "kysely";
import type { Dialect } from "../kit/context.ts";
import { type Column, storedColumns } from "./backup.ts";
import type { AnyTables } from "./database.ts";
import { givingWay } from "./give-way.ts";
import { readLedger } from "./migrate.ts";

type Db = Kysely<AnyTables>;

const MAX_PASSES = 5;

/** A condition on a `user_id` column. */
export type Whose = (column: RawBuilder<unknown>) => RawBuilder<boolean>;

export const oneUser =
  (id: string): Whose =>
  (column) =>
    sql`${column} = ${id}`;

export const isVisitor = (id: string) => id.startsWith("visitor_");
export const allVisitors: Whose = (column) => sql`${column} like 'visitor!_%' escape '!'`;

/** A table whose rows belong to users: by its `user_id`, or because they are deleted with a row that has one. */
export interface UserTable {
  app: string;
  name: string;
  /** None for a virtual table. */
  columns: Column[];
  hasUserId: boolean;
  where(whose: Whose): RawBuilder<boolean>;
}

/** In the order in which they were made, for every app that has ever run here. */
export async function userTables(db: Db, dialect: Dialect): Promise<UserTable[]> {
  const found: UserTable[] = [];
  for (const [app, { tables }] of await readLedger(db, dialect)) {
    for (const name of tables) {
      const columns = await storedColumns(db, dialect, name);
      const named = columns.length || dialect === "postgres" ? columns : await virtualColumns(db, name);
      if (named.some((column) => column.name === "user_id")) {
        found.push({ app, name, columns, hasUserId: true, where: (whose) => whose(sql.id(name, "user_id")) });
        continue;
      }
      for (const { own, parent, key } of await cascades(db, dialect, name)) {
        const owner = found.find((table) => table.name === parent);
        if (!owner) continue;
        const where = (whose: Whose) =>
          sql<boolean>`${sql.id(name, own)} in (select ${sql.id(key)} from ${sql.id(parent)} where ${owner.where(whose)})`;
        found.push({ app, name, columns, hasUserId: false, where });
        break;
      }
    }
  }
  return found;
}

async function virtualColumns(db: Db, table: string) {
  return (await sql<Column>`select name, type from pragma_table_info(${table})`.execute(db)).rows;
}

/** A table's foreign keys of one column that delete its rows with their parent. */
async function cascades(db: Db, dialect: Dialect, table: string) {
  type Key = { own: string; parent: string; key: string };
  const query =
    dialect === "sqlite"
      ? sql<Key>`select "from" as own, "table" as parent,
            coalesce("to", (select name from pragma_table_info(fk."table") where pk = 1)) as key
          from pragma_foreign_key_list(${table}) as fk where on_delete = 'CASCADE' group by id having count(*) = 1`
      : sql<Key>`select a.attname as own, p.relname as parent, b.attname as key from pg_constraint c
          join pg_class p on p.oid = c.confrelid
          join pg_attribute a on a.attrelid = c.conrelid and a.attnum = c.conkey[1]
          join pg_attribute b on b.attrelid = c.confrelid and b.attnum = c.confkey[1]
          where c.conrelid = to_regclass(quote_ident(${table})) and c.confdeltype = 'c' and cardinality(c.conkey) = 1`;
  return (await query.execute(db)).rows;
}

function bytesOf({ columns }: UserTable) {
  const sizes = columns.map(({ name, type }) =>
    /^(text|character|varchar|bytea|blob)/i.test(type)
      ? sql`coalesce(octet_length(${sql.id(name)}), 0)`
      : sql`coalesce(octet_length(cast(${sql.id(name)} as text)), 0)`,
  );
  return sql<number | null>`sum(${sql.join([sql`0`, ...sizes], sql` + `)})`;
}

/** The bytes in some users' rows and files, without indexes. */
export async function bytesStored(db: Db, tables: UserTable[], whose: Whose): Promise<number> {
  let bytes = 0;
  for (const table of tables.filter(({ columns }) => columns.length)) {
    const query = db.selectFrom(table.name).select(bytesOf(table).as("bytes")).where(table.where(whose));
    bytes += Number((await query.executeTakeFirst())?.bytes ?? 0);
  }
  return bytes;
}

export async function userIds(db: Db, tables: UserTable[], whose: Whose): Promise<string[]> {
  const ids = new Set<string>();
  for (const table of tables.filter(({ hasUserId, columns }) => hasUserId && columns.length)) {
    const rows = await db
      .selectFrom(table.name)
      .select("user_id")
      .distinct()
      .where(table.where(whose))
      .execute();
    for (const { user_id } of rows) if (user_id) ids.add(String(user_id));
  }
  return [...ids].sort();
}

/** Deletes all of a user's rows or none, and returns how many. */
export function deleteRows(db: Db, tables: UserTable[], id: string): Promise<number> {
  // A virtual table comes last, when triggers have had their turn at it.
  const order = tables.toReversed().sort((a, b) => Number(!a.columns.length) - Number(!b.columns.length));
  return givingWay(db, async (transaction) => {
    let rows = 0;
    // On PostgreSQL, others can commit rows to a table that a pass has left behind.
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      const before = rows;
      for (const table of order) {
        const deleted = await transaction
          .deleteFrom(table.name)
          .where(table.where(oneUser(id)))
          .executeTakeFirst();
        rows += Number(deleted.numDeletedRows);
      }
      if (rows === before) break;
    }
    return rows;
  });
}
