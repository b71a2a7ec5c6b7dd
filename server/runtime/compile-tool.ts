import * as z from "zod";
import { lazySync } from "../base/lazy.ts";
import type { App } from "../kit/app.ts";
import type { Tool } from "../kit/tool.ts";
import { cardWidgetId } from "./card-widget.ts";
import { portableSchema } from "./portable-schema.ts";

export interface ObjectSchema {
  type: "object";
  properties?: Record<string, object>;
  required?: string[];
  [keyword: string]: unknown;
}

/** A tool with everything that can be worked out once. Each part waits for its first use, to keep the start short. */
export interface CompiledTool {
  app: App;
  /** Where it shows a card, its `widget` is the one that draws cards. */
  tool: Tool;
  /** The tool's input, refusing unknown names: a misspelt argument would otherwise be dropped in silence. */
  input: z.ZodObject;
  /** All that is enforced, as far as JSON Schema can say it. */
  inputSchema: ObjectSchema;
  outputSchema: ObjectSchema;
  /** The schemas that hosts are given. */
  listed(): { inputSchema: ObjectSchema; outputSchema: ObjectSchema };
  fileParams: string[];
  /** Optional arguments that have no meaning for null, which models send to say "not given". */
  nullMeansAbsent: string[];
}

export function compileTool(app: App, tool: Tool): CompiledTool {
  const input = lazySync(() => (tool.input.def.catchall ? tool.input : tool.input.strict()));
  const inputSchema = lazySync(() => jsonSchema(input(), "input"));
  const outputSchema = lazySync(() => jsonSchema(tool.output, "output"));
  const argumentsThat = (test: (schema: object, name: string) => boolean) =>
    lazySync(() =>
      Object.entries(inputSchema().properties ?? {}).flatMap(([name, schema]) =>
        test(schema, name) ? name : [],
      ),
    );
  const fileParams = argumentsThat(isFile);
  const nullMeansAbsent = argumentsThat(
    (schema, name) => !inputSchema().required?.includes(name) && !allowsNull(schema),
  );
  return {
    app,
    tool: tool.card ? { ...tool, widget: cardWidgetId(app, tool) } : tool,
    get input() {
      return input();
    },
    get inputSchema() {
      return inputSchema();
    },
    get outputSchema() {
      return outputSchema();
    },
    listed: lazySync(() => ({
      inputSchema: namesDialect(tool.input)
        ? { ...inputSchema(), ...tool.input.meta() }
        : portableSchema(inputSchema()),
      outputSchema: namesDialect(tool.output)
        ? outputSchema()
        : portableSchema(outputSchema(), { brief: true }),
    })),
    get fileParams() {
      return fileParams();
    },
    get nullMeansAbsent() {
      return nullMeansAbsent();
    },
  };
}

/** An author who sets `$schema` knows the clients, and gets the schema listed as it is. */
const namesDialect = (schema: z.ZodObject) => schema.meta()?.$schema !== undefined;

/** 2020-12, because Claude rejects the draft-07 that SDK 1.x would emit (anthropics/claude-code#88882). */
export function jsonSchema(schema: z.ZodObject, io: "input" | "output"): ObjectSchema {
  // zod types the result as any JSON Schema; that of an object schema is an object's.
  return {
    ...z.toJSONSchema(schema, { target: "draft-2020-12", io, override: dropFlagged }),
  } as ObjectSchema;
}

/** zod writes a pattern without its flags, and a client that validates would then refuse what `/^[a-z]+$/i` allows. */
function dropFlagged({
  zodSchema,
  jsonSchema,
}: {
  zodSchema: z.core.$ZodType;
  jsonSchema: z.core.JSONSchema.BaseSchema;
}) {
  const patterns = (zodSchema._zod.def.checks ?? []).map((check) => Object(check._zod.def).pattern);
  if (!patterns.some((pattern) => /[ims]/.test(pattern?.flags ?? ""))) return;
  delete jsonSchema.pattern;
  delete jsonSchema.allOf;
}

function isFile({ properties }: z.core.JSONSchema.JSONSchema | { properties?: undefined }): boolean {
  return Boolean(properties?.download_url && properties.file_id);
}

function allowsNull(schema: object): boolean {
  const { type, anyOf, oneOf } = schema as z.core.JSONSchema.JSONSchema; // Made by zod, just above.
  const options = anyOf ?? oneOf;
  return options ? options.some(allowsNull) : type === undefined || [type].flat().includes("null");
}
