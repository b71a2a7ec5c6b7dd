import {
  type CompiledQuery,
  type ConnectionProvider,
  DefaultQueryExecutor,
  type Dialect,
  Kysely,
  type KyselyPlugin,
  type QueryExecutor,
  type QueryId,
  type RootOperationNode,
} from "kysely";
import type { Log } from "../kit/context.ts";
import type { Database } from "./database.ts";
import { createScopes, type Scope } from "./scope/scope.ts";
import { manageTransactions } from "./transactions.ts";

/** The views of one database, whatever its driver. Closing `tables()` closes them all. */
export function connectTables(dialect: Dialect): Pick<Database, "tables" | "forApp"> {
  const { driver, statements, hold, holdUntracked } = manageTransactions(dialect.createDriver());
  const compiler = dialect.createQueryCompiler();
  const plain = new DefaultQueryExecutor(compiler, dialect.createAdapter(), statements);
  const scopeOf = createScopes(dialect.createAdapter());
  const view = <Tables>(executor: QueryExecutor) =>
    new Kysely<Tables>({ config: { dialect }, dialect, driver, executor });
  const trusted = view<never>(new Executor(plain, { holder: hold() }));
  return {
    // Table types exist only at compile time, and each app brings its own.
    tables: <Tables>() => trusted as unknown as Kysely<Tables>,
    forApp<Tables>(log: Log, userId?: string) {
      const scope = userId === undefined ? undefined : scopeOf(userId);
      const heldBy = (holder: ConnectionProvider) =>
        view<Tables>(new Executor(plain, { holder, scope, buffered: true }));
      const db = heldBy(hold(log));
      db.startTransaction = () => heldBy(holdUntracked(log)).startTransaction();
      return db;
    },
  };
}

interface Rules {
  /** Gives a transaction its connection. */
  holder: ConnectionProvider;
  scope?: Scope;
  /** A stream is read whole first, since an app that queries in its loop would otherwise wait for itself. */
  buffered?: boolean;
}

/**
 * Kysely's executor with rules that a plugin could not keep: they run after every plugin, see queries that come
 * compiled, and outlive `withoutPlugins()`.
 */
class Executor implements QueryExecutor {
  constructor(
    private readonly inner: QueryExecutor,
    private readonly rules: Rules,
  ) {}

  get adapter() {
    return this.inner.adapter;
  }

  get plugins() {
    return this.inner.plugins;
  }

  transformQuery<Node extends RootOperationNode>(node: Node, queryId: QueryId) {
    return this.inner.transformQuery(node, queryId);
  }

  compileQuery<Row>(node: RootOperationNode, queryId: QueryId) {
    const compile = (given: RootOperationNode) => this.inner.compileQuery<Row>(given, queryId);
    return this.rules.scope ? this.rules.scope.compile(node, compile) : compile(node);
  }

  executeQuery<Row>(query: CompiledQuery<Row>) {
    const execute = () => this.inner.executeQuery(query);
    return this.rules.scope ? this.rules.scope.execute(query, execute) : execute();
  }

  async *stream<Row>(query: CompiledQuery<Row>, chunkSize: number) {
    if (this.rules.buffered) yield await this.executeQuery(query);
    else yield* this.inner.stream(query, chunkSize);
  }

  provideConnection: ConnectionProvider["provideConnection"] = (consumer) =>
    this.rules.holder.provideConnection(consumer);

  withConnectionProvider(holder: ConnectionProvider) {
    return new Executor(this.inner.withConnectionProvider(holder), { ...this.rules, holder });
  }

  withPlugin(plugin: KyselyPlugin) {
    return new Executor(this.inner.withPlugin(plugin), this.rules);
  }

  withPlugins(plugins: readonly KyselyPlugin[]) {
    return new Executor(this.inner.withPlugins(plugins), this.rules);
  }

  withPluginAtFront(plugin: KyselyPlugin) {
    return new Executor(this.inner.withPluginAtFront(plugin), this.rules);
  }

  withoutPlugins() {
    return new Executor(this.inner.withoutPlugins(), this.rules);
  }
}
