import { StringDecoder } from "node:string_decoder";
import { Parser } from "htmlparser2";
import { ToolError } from "inlay-mcp";
import { LIMITS, megabytes } from "./limits.ts";
import { type Bytes, type Pace, PIECE_BYTES } from "./table.ts";

const MAX_DEPTH = 500;

export interface XmlVisitor<Item> {
  /** `name` has no namespace prefix. `depth` is 1 for the root. */
  open?(name: string, attributes: Record<string, string>, depth: number): void;
  text?(text: string): void;
  /** What it returns is yielded. */
  close?(name: string, depth: number): Item | undefined;
}

/**
 * Walks an XML file. Feeds are often put together by hand, so a bare `&` or an undeclared prefix is let through,
 * but a file that stops early is not. No declared entity is ever expanded.
 */
export async function* walkXml<Item>(
  bytes: Bytes,
  visitor: XmlVisitor<Item>,
  pace: Pace,
): AsyncGenerator<Item> {
  const items: Item[] = [];
  const local = (name: string) => name.slice(name.indexOf(":") + 1);
  let depth = 0;
  let sinceTag = 0;
  const parser = new Parser(
    {
      onprocessinginstruction(_name, declaration) {
        if (/!ENTITY/i.test(declaration))
          throw new ToolError("The XML declares entities, which are not supported. Remove its DOCTYPE.");
      },
      onopentag(name, attributes) {
        if (++depth > MAX_DEPTH)
          throw new ToolError(`The XML is nested more than ${MAX_DEPTH} deep. Export it again.`);
        sinceTag = 0;
        visitor.open?.(local(name), attributes, depth);
      },
      ontext: (text) => visitor.text?.(text),
      onclosetag(name) {
        const item = visitor.close?.(local(name), depth--);
        if (item !== undefined) items.push(item);
      },
    },
    { xmlMode: true },
  );
  const decoder = new StringDecoder();
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    await pace(at / bytes.length);
    sinceTag += PIECE_BYTES;
    if (sinceTag > LIMITS.rowBytes)
      throw new ToolError(`An XML element is longer than ${megabytes(LIMITS.rowBytes)}. Shorten it.`);
    parser.write(decoder.write(bytes.subarray(at, at + PIECE_BYTES)));
    yield* items.splice(0);
  }
  if (depth)
    throw new ToolError(
      "The XML ends before its last element does, so the file was cut short. Download it again.",
    );
}
