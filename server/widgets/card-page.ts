import { createHash } from "node:crypto";
import { html } from "../base/html.ts";
import type { Language } from "../base/language.ts";
import type { WidgetConfig } from "../browser/bridge/config.ts";
import type { CardWidgetConfig } from "../browser/cards/widget-config.ts";
import { CARD_KEY } from "../kit/cards/tree.ts";
import { CARD_ENTRIES } from "../runtime/card-widget.ts";
import type { CatalogWidget } from "../runtime/catalog.ts";
import { loadBundle } from "./bundle.ts";
import { inlineDocument } from "./document.ts";
import { translated } from "./translate.ts";

/** What the widget that draws cards needs beyond any other. */
export async function cardPageParts(
  { widget, tools }: CatalogWidget,
  usual: WidgetConfig,
  language: Language,
) {
  const { js } = translated(await loadBundle(CARD_ENTRIES.charts), language);
  const charts = inlineDocument("Charts", { js, css: "", sharedCss: "" }, {}, html``);
  const config: WidgetConfig & CardWidgetConfig = {
    ...usual,
    metaKeys: [CARD_KEY],
    // Where several tools show it, the bridge could not know which one to ask again.
    refetch: tools.length === 1 ? usual.refetch : undefined,
    chartsUri: `ui://widget/${widget.id}.html?v=${createHash("sha256").update(js).digest("hex").slice(0, 12)}&part=charts`,
    cardTools: (tools.length === 1 ? [] : tools).map(({ tool, inputSchema, outputSchema }) => ({
      name: tool.name,
      readOnly: tool.effect === "read" && tool.visibility !== "model",
      takes: Object.keys(inputSchema.properties ?? {}),
      needs: inputSchema.required ?? [],
      gives: Object.keys(outputSchema.properties ?? {}),
    })),
  };
  return { config, charts };
}
