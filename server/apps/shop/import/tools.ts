import { type AppContext, defineTool, type ToolContext, ToolError, z } from "inlay-mcp";
import { linkOf } from "../catalog/link.ts";
import { loadSample, SAMPLE_PRODUCTS } from "../catalog/sample.ts";
import { catalogInfo, isInStock } from "../catalog/store.ts";
import { fromBase64 } from "./bytes.ts";
import { LIMITS, megabytes } from "./limits.ts";
import { ROLES, type Role } from "./roles.ts";
import { type ImportOptions, runImport } from "./run.ts";

const SKIPPED_SHOWN = 500;

const Status = z.object({
  catalog: z
    .object({
      source: z.string(),
      savedAt: z.string(),
      currency: z.string(),
      products: z.int(),
      variants: z.int(),
      follows: z.object({ url: z.string(), store: z.boolean(), problem: z.string().optional() }).optional(),
    })
    .optional(),
});

async function status(context: AppContext): Promise<z.input<typeof Status>> {
  const info = await catalogInfo(context.sharedDb());
  const link = linkOf(info);
  const follows = link && {
    url: link.url,
    store: link.kind !== "feed",
    problem: info?.refresh_problem ?? undefined,
  };
  return {
    catalog: info && (info.products || link) ? { ...info, savedAt: info.saved_at, follows } : undefined,
  };
}

// The keys of ROLES are roles.
const ColumnRole = z.enum(Object.keys(ROLES) as Role[]);

const Upload = z.object({
  name: z
    .string()
    .max(255)
    .regex(/^[^\0]*$/),
  file: z
    .string()
    .max(Math.ceil(LIMITS.uploadBytes / 3) * 4, `must be at most ${megabytes(LIMITS.uploadBytes)}`)
    .describe("Base64")
    .optional(),
  url: z.string().max(2000).optional().describe("A store or a feed, in place of a file"),
  partial: z.boolean().optional(),
  stock: z.enum(["changed", "replace"]).optional(),
  currency: z.string().max(3).optional(),
  decimal: z.enum([".", ","]).optional(),
  encoding: z.string().max(40).optional(),
  columns: z
    .record(z.string().max(200), ColumnRole)
    .optional()
    .describe('For a plain sheet, by header or by place, as in "#3"'),
  accept: z.boolean().optional().describe("Takes a plain sheet as it is read, whatever is in doubt"),
});

const Report = z.object({
  format: z.string(),
  currency: z.string(),
  products: z.int(),
  variants: z.int(),
  examples: z.array(
    z.object({
      title: z.string(),
      variants: z.int(),
      price: z.int(),
      highestPrice: z.int(),
      inStock: z.boolean(),
    }),
  ),
  skippedCount: z.int(),
  skipped: z.array(z.object({ row: z.int(), reason: z.string() })),
  notes: z.array(z.string()),
  columns: z
    .array(
      z.object({ number: z.int(), header: z.string(), role: ColumnRole.optional(), example: z.string() }),
    )
    .optional(),
  questions: z.array(z.string()).optional(),
  changes: z.object({
    added: z.int(),
    updated: z.int(),
    unchanged: z.int(),
    removed: z.int(),
    named: z.array(z.string()),
    unnamed: z.int(),
  }),
  error: z.string().optional(),
});
export type Report = z.output<typeof Report>;

async function report(
  { name, file = "", url, ...options }: z.output<typeof Upload>,
  context: ToolContext,
  dryRun: boolean,
): Promise<Report> {
  const run = async (given: ImportOptions) =>
    url
      ? (await import("./address.ts")).importAddress(context, url, given)
      : runImport(context, fromBase64(file), given);
  const outcome = await run({
    ...options,
    source: name,
    dryRun,
    signal: context.signal,
    onProgress: (progress, message) => context.progress({ progress, total: 100, message }),
  });
  const examples = outcome.products.examples.map(({ title, variants }) => {
    const prices = variants.map(({ price }) => price);
    return {
      title,
      variants: variants.length,
      price: Math.min(...prices),
      highestPrice: Math.max(...prices),
      inStock: variants.some(({ stock }) => isInStock(stock)),
    };
  });
  const { products, skipped } = outcome;
  return {
    ...outcome,
    examples,
    products: products.length,
    skipped: skipped.slice(0, SKIPPED_SHOWN),
    skippedCount: skipped.length,
  };
}

const OWNERS = { access: "owner", visibility: "dashboard" } as const;

export const showCatalogImport = defineTool({
  ...OWNERS,
  name: "show_catalog_import",
  title: "Import products",
  description: "Shows where the catalog came from, and lets the owner replace it.",
  input: z.object({}),
  output: Status,
  effect: "read",
  widget: "catalog-import",
  run: async (_input, context) => ({ data: await status(context) }),
});

export const previewImport = defineTool({
  ...OWNERS,
  name: "preview_import",
  title: "Preview an import",
  description: "Reads an export and says what importing it would change.",
  input: Upload,
  output: Report,
  effect: "read",
  openWorld: true,
  run: async (upload, context) => ({ data: await report(upload, context, true) }),
});

export const importCatalog = defineTool({
  ...OWNERS,
  name: "import_catalog",
  title: "Import a catalog",
  description: "Makes an export the shop's whole catalog.",
  input: Upload,
  output: Report,
  effect: "destroy",
  idempotent: true,
  async run(upload, context) {
    const data = await report(upload, context, false);
    if (data.error) throw new ToolError(data.error);
    return { data };
  },
});

export const loadSampleCatalog = defineTool({
  ...OWNERS,
  name: "load_sample_catalog",
  title: "Load the sample catalog",
  description: "Makes the sample products the shop's whole catalog.",
  input: z.object({ replace: z.boolean().default(false).describe("Whether it may replace a catalog") }),
  output: z.object({ products: z.int() }),
  effect: "destroy",
  idempotent: true,
  async run({ replace }, context) {
    if (!replace && (await status(context)).catalog)
      throw new ToolError("The shop already has a catalog. Confirm that the sample should replace it.");
    await loadSample(context);
    return { data: { products: SAMPLE_PRODUCTS.length } };
  },
});
