import type { AppContext } from "inlay-mcp";
import { type Changes, NO_CHANGES } from "../catalog/changes.ts";
import { createDrafts } from "../catalog/drafts.ts";
import { linkOf } from "../catalog/link.ts";
import type { Update } from "../catalog/partial.ts";
import { type Catalog, previewChanges, saveCatalog } from "../catalog/save.ts";
import { catalogInfo } from "../catalog/store.ts";
import type { Export, ReadOptions } from "./read.ts";
import { rememberAnswers, rememberedAnswers } from "./remembered.ts";
import type { Bytes } from "./table.ts";

export interface ImportOptions
  extends Pick<ReadOptions, "currency" | "decimal" | "encoding" | "columns" | "accept">,
    Pick<Catalog, "partial" | "stock" | "link" | "check"> {
  /** The file's name. */
  source: string;
  dryRun: boolean;
  /** Gets a percentage that only rises. */
  onProgress(percent: number, stage: "Reading" | "Saving"): void;
  signal?: AbortSignal;
}

export interface Outcome extends Export {
  variants: number;
  changes: Changes;
  /** Why nothing was, or would be, saved. */
  error?: string;
}

/** The share of the progress that reading takes, where saving follows. */
const READING = 40;

/** Makes a function that reports a percentage if it has risen, and throws once the import is cancelled. */
function meter({ onProgress, signal }: ImportOptions, reached = -1): ImportOptions["onProgress"] {
  return (percent, stage) => {
    signal?.throwIfAborted();
    if (Math.floor(percent) <= reached) return;
    reached = Math.floor(percent);
    onProgress(reached, stage);
  };
}

export async function runImport(context: AppContext, bytes: Bytes, options: ImportOptions): Promise<Outcome> {
  const presentCurrency = (await catalogInfo(context.sharedDb()))?.currency;
  if (options.partial && presentCurrency) {
    const { readUpdates } = await import("./updates.ts");
    const currency = options.currency?.toUpperCase() ?? presentCurrency;
    const updates = await readUpdates(bytes, currency, {
      encoding: options.encoding,
      decimal: options.decimal,
    });
    if (updates)
      return saveExport(
        context,
        { format: "Plain sheet", currency, products: createDrafts(), skipped: [], notes: [] },
        options,
        updates,
      );
  }
  const { readExport } = await import("./read.ts");
  const advance = meter(options);
  const read = await readExport(bytes, {
    ...options,
    presentCurrency,
    remembered: await rememberedAnswers(context),
    onProgress: (done) => advance(done * (options.dryRun ? 100 : READING), "Reading"),
  });
  const outcome = await saveExport(context, read, options);
  if (read.answers && !options.dryRun && !outcome.error) await rememberAnswers(context, read.answers);
  return outcome;
}

/** Saves what has been read, or in a dry run says what that would change. */
export async function saveExport(
  context: AppContext,
  read: Export,
  options: ImportOptions,
  updates: Update[] = [],
): Promise<Outcome> {
  const { source, dryRun, partial, stock, link, check } = options;
  const { currency, products, skipped, notes } = read;
  const variants = products.variants + updates.length;
  if (read.questions?.length) {
    const remedy = products.length
      ? "Say which column is which (--columns), or take the sheet as it was read (--accept)."
      : "Say which column is which (--columns).";
    return {
      ...read,
      variants,
      changes: NO_CHANGES,
      error: `Nothing is saved yet. ${read.questions.join(" ")} ${remedy}`,
    };
  }
  if (!variants) {
    const what = link ? "address" : "file";
    const why = skipped[0]
      ? `Row ${skipped[0].row}: ${skipped[0].reason}`
      : link
        ? "It lists no products."
        : "It has no rows below its header.";
    const error = `The ${what} has nothing that can be sold, so the catalog stays as it is. ${why}`;
    return { ...read, variants, changes: NO_CHANGES, error };
  }
  const present = await catalogInfo(context.sharedDb());
  if (present && present.currency !== currency)
    notes.push(
      `The shop's currency changes from ${present.currency} to ${currency}. Check its shipping prices and discounts.`,
    );
  if (linkOf(present) && !link && !partial)
    notes.push(`The catalog no longer follows ${present?.source} after this.`);
  const catalog = { currency, products, source, partial, updates, stock, link, check };
  const advance = meter(options, READING);
  const changes = dryRun
    ? await previewChanges(context, catalog)
    : await saveCatalog(context, catalog, (done) => advance(READING + done * (100 - READING), "Saving"));
  return { ...read, variants, changes };
}
