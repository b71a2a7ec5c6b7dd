import {
  type CompiledQuery,
  type DialectAdapter,
  PostgresAdapter,
  QueryNode,
  type RootOperationNode,
} from "kysely";
import { cannotFilter } from "./fragments.ts";
import { createNarrowing, KEY_TAKEN } from "./queries.ts";

/** What holds `db()` to one user's rows. It runs nothing that it has not itself narrowed. */
export interface Scope {
  compile<Row>(
    node: RootOperationNode,
    compile: (node: RootOperationNode) => CompiledQuery<Row>,
  ): CompiledQuery<Row>;
  execute<Result>(query: CompiledQuery, execute: () => Promise<Result>): Promise<Result>;
}

export function createScopes(adapter: DialectAdapter): (userId: string) => Scope {
  const narrow = createNarrowing(adapter instanceof PostgresAdapter ? "postgres" : "sqlite");
  const narrowedTo = new WeakMap<CompiledQuery, string>();
  return (userId) => ({
    compile(node, compile) {
      // Kysely compiles its savepoints here too, and runs them by another way.
      if (!QueryNode.is(node)) return compile(node);
      const query = compile(narrow(node, userId));
      narrowedTo.set(query, userId);
      return query;
    },
    async execute(query, execute) {
      if (narrowedTo.get(query) !== userId)
        throw cannotFilter("raw SQL, a schema change or a query that was compiled elsewhere");
      try {
        return await execute();
      } catch (error) {
        if (!String(error).includes(KEY_TAKEN)) throw error;
        throw new Error(
          "Nothing was stored: the upsert's key belongs to another user's row. Make user_id a part of the key.",
        );
      }
    },
  });
}
