import { AliasNode, IdentifierNode, type OperationNode, RawNode, ReferenceNode, TableNode } from "kysely";

export function cannotFilter(what: string): Error {
  return new Error(`db() cannot limit ${what} to one user. Use sharedDb() and filter by user_id yourself.`);
}

/** Functions that make rows out of their arguments alone. Any other may be a table: FTS5's are called like this. */
export const ROW_FUNCTION =
  /^(jsonb?_(each|tree|array_elements|object_keys|to_recordset)(_text)?|unnest|generate_series|(string|regexp_split)_to_table)$/i;

const TOKENS = /'(?:[^']|'')*'|"(?:[^"]|"")*"|`[^`]*`|--[^\n]*\n|\/\*[\s\S]*?\*\/|--|\/\*|[\p{L}\d_$]+|\S/gu;
const FUNCTIONS_WITH_KEYWORDS = ["extract", "substring", "trim", "overlay", "position"];
const AFTER_FROM = ["where", "group", "having", "window", "order", "limit", "union", "except", "intersect"];
/** Those of every ordered query and most upserts, which need no closer look. */
const USUAL = /^(asc|desc|true|excluded\.\w+|user_id, id)$/;
const UNFINISHED = ["'", '"', "`", "--", "/*", ";"];

/** A fragment's SQL, with `?` for each value and each subquery. Those are narrowed by themselves. */
export function textOf(node: OperationNode): string {
  if (TableNode.is(node)) return quoted([node.table.schema?.name, node.table.identifier.name]);
  if (IdentifierNode.is(node)) return quoted([node.name]);
  if (ReferenceNode.is(node)) return quoted([Object(node.column).column?.name ?? "*"]);
  if (AliasNode.is(node)) return `${textOf(node.node)} as alias`;
  if (!RawNode.is(node)) return " ? ";
  const { sqlFragments, parameters } = node;
  return sqlFragments.map((text, at) => text + (parameters[at] ? textOf(parameters[at]) : "")).join("");
}

const quoted = (names: (string | undefined)[]) =>
  ` "${names.filter(Boolean).join(".").replaceAll('"', '""')}" `;

/**
 * Refuses a `sql` fragment that reads or writes a table, or reaches out of its place in the statement.
 * `bound` are the names from WITH clauses, whose rows are the user's already.
 */
export function checkFragment(node: RawNode, bound: string[]): void {
  const text = textOf(node);
  if (USUAL.test(text)) return;
  const tokens = (text.match(TOKENS) ?? []).filter((token) => !/^(--.*\n|\/\*[\s\S]*\*\/)$/.test(token));
  const fault = (why: string) =>
    cannotFilter(`the sql fragment "${text.trim().slice(0, 80)}", which ${why},`);
  const levels = [{ opener: "", inFrom: false }];
  let tableIsNext = false;

  for (const [at, token] of tokens.entries()) {
    const [word, before = "", next] = [token, tokens[at - 1], tokens[at + 1]].map((each) =>
      each?.toLowerCase(),
    );
    const level = levels.at(-1);
    if (!level || UNFINISHED.includes(token)) throw fault("is not one whole expression");
    const isKeyword = before !== "." && before !== "as" && !FUNCTIONS_WITH_KEYWORDS.includes(level.opener);

    if (word === "(") levels.push({ opener: before, inFrom: tableIsNext });
    else if (word === ")") levels.pop();
    else if (word === "select" || word === "values") {
      Object.assign(level, { opener: "", inFrom: false });
      tableIsNext = false;
    } else if (tableIsNext) {
      const name = token.replace(/^"|"$/g, "");
      const harmless = next === "(" ? ROW_FUNCTION.test(name) : word === "?" || bound.includes(name);
      if (word !== "lateral" && !harmless) throw fault(`names the table ${name}`);
      tableIsNext = word === "lateral";
    } else if (word === ",") tableIsNext = level.inFrom;
    else if (!isKeyword) continue;
    else if (word === "from" && before === "distinct" && /^(is|not)$/i.test(tokens[at - 2] ?? "")) continue;
    else if (word === "from" || word === "join") tableIsNext = level.inFrom = true;
    else if (word === "table" || word === "into" || (word === "in" && next && next !== "("))
      tableIsNext = true;
    else if (word === "update" && before !== "for" && before !== "key") throw fault("writes");
    else if (word === "where" && levels.length === 1) throw fault("is not one whole expression");
    else if (AFTER_FROM.includes(word ?? "")) level.inFrom = false;
  }
  if (levels.length !== 1) throw fault("is not one whole expression");
}
