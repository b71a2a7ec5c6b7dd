import {
  AliasNode,
  AndNode,
  BinaryOperationNode,
  ColumnNode,
  type ColumnUpdateNode,
  DefaultInsertValueNode,
  type DeleteQueryNode,
  FromNode,
  FunctionNode,
  IdentifierNode,
  type InsertQueryNode,
  type JoinNode,
  type MergeQueryNode,
  type OnConflictNode,
  type OperationNode,
  OperationNodeTransformer,
  OperatorNode,
  ParensNode,
  PrimitiveValueListNode,
  type QueryNode,
  RawNode,
  ReferenceNode,
  SelectionNode,
  SelectQueryNode,
  TableNode,
  type UpdateQueryNode,
  UsingNode,
  ValueListNode,
  ValueNode,
  ValuesNode,
  WhereNode,
  type WithNode,
} from "kysely";
import type { Dialect } from "../../kit/context.ts";
import { cannotFilter, checkFragment, ROW_FUNCTION, textOf } from "./fragments.ts";

const USER_COLUMN = ColumnNode.create("user_id");

/** In the database's error when an upsert meets another user's row. */
export const KEY_TAKEN = "inlay: key taken";

/** Neither database has a way to raise an error in an expression, so each is given a value that it cannot read. */
const RAISE: Record<Dialect, [string, string]> = {
  sqlite: [`json_extract('{}', '${KEY_TAKEN}' || substr(`, ", 1, 0))"],
  postgres: [`cast('${KEY_TAKEN}' || substr(`, ", 1, 0) as boolean)"],
};

/**
 * Makes a function that gives a statement as it must be to see and change one user's rows alone. It fails closed:
 * what it does not understand is an error, and so, in the database, is a table with no `user_id` column.
 */
export function createNarrowing(dialect: Dialect) {
  // One serves every query, since Kysely takes longer to make a transformer than to use it.
  const narrower = new Narrower(dialect);
  return <Query extends QueryNode>(query: Query, userId: string) => narrower.narrow(query, userId);
}

type Statement = { with?: WithNode; joins?: readonly JoinNode[]; endModifiers?: readonly OperationNode[] };

class Narrower extends OperationNodeTransformer {
  /** Names that a WITH clause has bound so far. They are not tables, and their bodies are narrowed. */
  private bound: string[] = [];
  private userId = "";

  constructor(private readonly dialect: Dialect) {
    super();
  }

  narrow<Query extends QueryNode>(query: Query, userId: string): Query {
    this.userId = userId;
    // A refused statement leaves these half-way.
    this.bound = [];
    this.nodeStack.length = 0;
    return this.transformNode(query);
  }

  protected override transformWith(node: WithNode): WithNode {
    const expressions = node.expressions.map((expression) => {
      const name = expression.name.table.table.identifier.name;
      if (node.recursive) this.bound.push(name);
      const narrowed = this.transformNode(expression);
      this.bound.push(name);
      return narrowed;
    });
    return { ...node, expressions };
  }

  protected override transformSelectQuery(node: SelectQueryNode): SelectQueryNode {
    return this.within(node, (rest) => {
      const query = super.transformSelectQuery(rest);
      const { sources, owned } = this.narrowSources(query, query.from?.froms);
      return { ...query, from: sources && FromNode.create(sources), where: this.filter(query.where, owned) };
    });
  }

  protected override transformUpdateQuery(node: UpdateQueryNode): UpdateQueryNode {
    return this.within(node, (rest) => {
      const query = super.transformUpdateQuery(rest);
      this.checkUpdates(query.updates);
      const { sources, owned } = this.narrowSources(query, query.from?.froms);
      const where = this.filter(query.where, [targetName(query.table), ...owned]);
      return { ...query, from: sources && FromNode.create(sources), where };
    });
  }

  protected override transformDeleteQuery(node: DeleteQueryNode): DeleteQueryNode {
    return this.within(node, (rest) => {
      const query = super.transformDeleteQuery(rest);
      const { sources, owned } = this.narrowSources(query, query.using?.tables);
      const where = this.filter(query.where, [...query.from.froms.map(targetName), ...owned]);
      return { ...query, using: sources && UsingNode.create(sources), where };
    });
  }

  protected override transformInsertQuery(node: InsertQueryNode): InsertQueryNode {
    return this.within(node, (rest) => {
      const query = super.transformInsertQuery(rest);
      const { into, columns = [], onConflict } = query;
      if (query.replace || query.orAction?.action === "replace") throw cannotFilter("a replace");
      if (query.onDuplicateKey) throw cannotFilter("onDuplicateKeyUpdate");
      return {
        ...query,
        columns: [...columns.filter((column) => !isUserColumn(column)), USER_COLUMN],
        values: this.ownValues(query),
        defaultValues: undefined,
        onConflict: onConflict?.updates ? this.ownUpsert(onConflict, targetName(into)) : onConflict,
      };
    });
  }

  protected override transformMergeQuery(_node: MergeQueryNode): never {
    throw cannotFilter("a merge");
  }

  protected override transformJoin(node: JoinNode): JoinNode {
    const join = super.transformJoin(node);
    return { ...join, table: this.ownRows(join.table) };
  }

  protected override transformRaw(node: RawNode): RawNode {
    const [, parent, grandparent] = this.nodeStack.slice(-3).reverse();
    const isSource = parent?.kind === "AliasNode" && /^(From|Join|Using)Node$/.test(grandparent?.kind ?? "");
    // A named fragment in a table's place is filtered like one, so it may read tables and must give a user_id.
    if (!isSource || makesRows(node)) checkFragment(node, this.bound);
    return this.insideFragment(node);
  }

  /** The fragments inside one have been checked as a part of it. */
  private insideFragment(node: RawNode): RawNode {
    const parameters = node.parameters.map((each) =>
      RawNode.is(each) ? this.insideFragment(each) : this.transformNode(each),
    );
    return { ...node, parameters };
  }

  /** Transforms a statement's WITH clause before the rest of it, and forgets its names afterwards. */
  private within<Query extends Statement>(node: Query, transform: (rest: Query) => Query): Query {
    for (const modifier of node.endModifiers ?? []) {
      const raw: OperationNode | undefined = RawNode.is(modifier) ? modifier : Object(modifier).rawModifier;
      // Anything else could go on from the condition that limits the statement, as `or true` would.
      if (raw && !/^\s*(for|limit|offset|fetch|order|window|returning|\/\*.*\*\/\s*$)/i.test(textOf(raw)))
        throw cannotFilter(`modifyEnd("${textOf(raw).slice(0, 80)}")`);
    }
    if (!node.with) return transform(node);
    const outer = [...this.bound];
    const narrowedWith = this.transformNode(node.with);
    const query = { ...transform({ ...node, with: undefined }), with: narrowedWith };
    this.bound = outer;
    return query;
  }

  /** A condition on the first table of a right or full join would drop the rows that it has no match for. */
  private narrowSources({ joins }: Statement, sources: readonly OperationNode[] | undefined) {
    if (joins?.some(({ joinType }) => joinType === "RightJoin" || joinType === "FullJoin"))
      return { sources: sources?.map((source) => this.ownRows(source)), owned: [] };
    return { sources, owned: sources?.flatMap((source) => this.nameOf(source) ?? []) ?? [] };
  }

  /** A subquery of the user's rows, under the table's name. */
  private ownRows(source: OperationNode): OperationNode {
    const name = this.nameOf(source);
    if (!name) return source;
    const rows = SelectQueryNode.cloneWithSelections(SelectQueryNode.createFrom([source]), [
      SelectionNode.createSelectAll(),
    ]);
    const own: SelectQueryNode = { ...rows, where: this.filter(undefined, [name]) };
    return AliasNode.create(own, IdentifierNode.create(name));
  }

  /** What a source is called in this statement; undefined if its rows are the user's already. */
  private nameOf(source: OperationNode): string | undefined {
    const inner = AliasNode.is(source) ? source.node : source;
    if (SelectQueryNode.is(inner) || makesRows(inner)) return undefined;
    if (!TableNode.is(inner)) return aliasOf(source);
    return !inner.table.schema && this.bound.includes(inner.table.identifier.name)
      ? undefined
      : targetName(source);
  }

  private isOwn(name: string): OperationNode {
    const column = ReferenceNode.create(USER_COLUMN, TableNode.create(name));
    return BinaryOperationNode.create(column, OperatorNode.create("="), ValueNode.create(this.userId));
  }

  private filter(where: WhereNode | undefined, names: string[]): WhereNode | undefined {
    let condition: OperationNode | undefined = where && ParensNode.create(where.where);
    for (const name of names)
      condition = condition ? AndNode.create(this.isOwn(name), condition) : this.isOwn(name);
    return condition && WhereNode.create(condition);
  }

  /** Setting `user_id` to the user's own id changes nothing, and is what `.set({ ...row })` does. */
  private checkUpdates(updates: readonly ColumnUpdateNode[] = [], isUpsert = false) {
    for (const { column, value } of updates) {
      if (!ColumnNode.is(ReferenceNode.is(column) ? column.column : column))
        throw cannotFilter("an update of a column that a sql fragment names");
      if (!isUserColumn(column) || (isUpsert && isExcludedUser(value))) continue;
      if (!ValueNode.is(value) || value.value !== this.userId) throw anotherUser();
    }
  }

  private ownValues({ columns = [], values, defaultValues }: InsertQueryNode): OperationNode {
    const id = ValueNode.create(this.userId);
    if (defaultValues) return ValuesNode.create([ValueListNode.create([id])]);
    if (values && SelectQueryNode.is(values) && columns.length) {
      if (columns.some(isUserColumn)) throw anotherUser();
      // Without a WHERE, SQLite would take the ON of an upsert for a join's.
      return RawNode.create(["select selected.*, ", " from ", " as selected where true"], [id, values]);
    }
    if (!values || !ValuesNode.is(values))
      throw cannotFilter("an insert with neither values nor columns and a select");
    const given = columns.flatMap((column, at) => (isUserColumn(column) ? [at] : []));
    const others = <Value>(row: readonly Value[], isOwn: (value: Value | undefined) => boolean) => {
      if (!given.every((at) => isOwn(row[at]))) throw anotherUser();
      return given.length ? row.filter((_value, at) => !given.includes(at)) : row;
    };
    const isOwnNode = (node: OperationNode | undefined) =>
      !!node && (DefaultInsertValueNode.is(node) || (ValueNode.is(node) && node.value === this.userId));
    return ValuesNode.create(
      values.values.map((row) =>
        PrimitiveValueListNode.is(row)
          ? PrimitiveValueListNode.create([
              ...others(row.values, (value) => value === this.userId),
              this.userId,
            ])
          : ValueListNode.create([...others(row.values, isOwnNode), id]),
      ),
    );
  }

  /** Meeting another user's row fails the whole statement, where a plain condition would skip that row in silence. */
  private ownUpsert(conflict: OnConflictNode, table: string): OnConflictNode {
    this.checkUpdates(conflict.updates, true);
    const [before, after] = RAISE[this.dialect];
    const guard = RawNode.create(
      ["case when ", " then ", ` else ${before}`, `${after} end`],
      [
        this.isOwn(table),
        ParensNode.create(conflict.updateWhere?.where ?? RawNode.createWithSql("true")),
        ReferenceNode.create(USER_COLUMN, TableNode.create(table)),
      ],
    );
    return { ...conflict, updateWhere: WhereNode.create(guard) };
  }
}

const anotherUser = () =>
  new Error("db() cannot give a row to another user. Leave user_id out: it is set to the caller's.");

/** A statement writes to a table even where a WITH clause has bound that name. */
function targetName(target: OperationNode | undefined): string {
  const table = target && AliasNode.is(target) ? target.node : target;
  if (!target || !table || !TableNode.is(table))
    throw cannotFilter("a write to anything but one named table");
  return table === target ? table.table.identifier.name : aliasOf(target);
}

function aliasOf(source: OperationNode): string {
  if (AliasNode.is(source) && IdentifierNode.is(source.alias)) return source.alias.name;
  throw cannotFilter("a table expression with no name");
}

function makesRows(node: OperationNode): boolean {
  if (FunctionNode.is(node)) return ROW_FUNCTION.test(node.func);
  return RawNode.is(node) && ROW_FUNCTION.test(/^\s*(\w+)\s*\(/.exec(textOf(node))?.[1] ?? "");
}

const isExcludedUser = (node: OperationNode) =>
  ReferenceNode.is(node) && node.table?.table.identifier.name === "excluded" && isUserColumn(node);

/** SQLite ignores the case of names. */
function isUserColumn(node: OperationNode): boolean {
  const column = ReferenceNode.is(node) ? node.column : node;
  return ColumnNode.is(column) && column.column.name.toLowerCase() === "user_id";
}
