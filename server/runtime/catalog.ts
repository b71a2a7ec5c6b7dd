import { messageOf, SetupError } from "../base/errors.ts";
import { lazy, lazySync } from "../base/lazy.ts";
import type { App } from "../kit/app.ts";
import type { Prompt } from "../kit/prompt.ts";
import type { Resource } from "../kit/resource.ts";
import type { Source } from "../kit/source.ts";
import type { Widget } from "../kit/widget.ts";
import { cardWidget } from "./card-widget.ts";
import { type CompiledTool, compileTool } from "./compile-tool.ts";
import { definitionFault } from "./definitions.ts";
import { completed, type MockCall, mockCalls } from "./mock-calls.ts";
import { searchApp, searchable } from "./search-tools.ts";

export interface LoadedApp {
  app: App;
  /** Where it is defined, for error messages. */
  file: string;
  /** The build has checked its definition and its mock data, so a start need not. */
  checked?: boolean;
}

export interface CatalogWidget extends LoadedApp {
  widget: Widget;
  /** The tools that show it. */
  tools: CompiledTool[];
  /** Its mock data by name. */
  scenarios(): Promise<Map<string, MockCall>>;
}

/** Everything that the enabled apps offer, checked and indexed by name. */
export interface Catalog {
  apps: App[];
  tools: Map<string, CompiledTool>;
  widgets: Map<string, CatalogWidget>;
  sources: Source[];
  prompts: Map<string, Prompt>;
  resources: Resource[];
  /** Every scope that some tool, prompt or resource needs. */
  scopes: readonly string[];
}

export function buildCatalog(loaded: LoadedApp[]): Catalog {
  const catalog: Catalog = {
    apps: [],
    tools: new Map(),
    widgets: new Map(),
    sources: [],
    prompts: new Map(),
    resources: [],
    scopes: [],
  };
  const owners = new Map<string, string>([['app "inlay"', "Inlay itself"]]);
  for (const source of loaded) {
    const claim = (name: string) => {
      const other = owners.get(name);
      if (other) throw new Error(`${name} is already defined by ${other}. Rename one of them`);
      owners.set(name, source.file);
    };
    try {
      addApp(catalog, source, claim);
    } catch (error) {
      throw new SetupError(`${source.file}: ${messageOf(error)}.`);
    }
  }
  addSearchTools(catalog, owners);
  for (const source of loaded) checkModes(catalog, source);
  const { tools, prompts, resources } = catalog;
  const guarded = [...[...tools.values()].map(({ tool }) => tool), ...prompts.values(), ...resources];
  // Frozen, since every call by the owner is given this one list.
  catalog.scopes = Object.freeze([...new Set(guarded.flatMap(({ scopes }) => scopes ?? []))]);
  return catalog;
}

/** Last of all, since a mode may name `search`, or a tool of another app. */
function checkModes({ tools }: Catalog, { app, file }: LoadedApp) {
  for (const mode of app.modes ?? []) {
    const unknown = mode.tools?.find((name) => !tools.has(name));
    if (unknown === undefined) continue;
    throw new SetupError(
      `${file}: mode "${mode.id}" names tool "${unknown}", which no app in APPS has. Correct it, or add the app.`,
    );
  }
}

function addSearchTools(catalog: Catalog, owners: Map<string, string>) {
  const sources = searchable(catalog.sources);
  if (!sources.length) return;
  const app = searchApp(sources);
  for (const tool of app.tools) {
    const other = owners.get(`tool "${tool.name}"`);
    if (other) {
      throw new SetupError(
        `${other}: tool "${tool.name}" is already defined by Inlay. Rename it, or add to Inlay's with sources.`,
      );
    }
    catalog.tools.set(tool.name, compileTool(app, tool));
  }
}

function addApp(catalog: Catalog, { app, file, checked }: LoadedApp, claim: (name: string) => void) {
  const fault = !checked && definitionFault(app);
  if (fault) throw new Error(fault);
  claim(`app "${app.name}"`);
  catalog.apps.push(app);
  for (const { id } of app.modes ?? []) claim(`mode "${id}"`);
  for (const source of app.sources ?? []) {
    claim(`source "${source.kind}"`);
    catalog.sources.push(source);
  }
  for (const prompt of app.prompts ?? []) {
    claim(`prompt "${prompt.name}"`);
    catalog.prompts.set(prompt.name, prompt);
  }
  for (const resource of app.resources ?? []) {
    claim(`resource "${resource.uri.replace(/\{\w+\}/g, "{…}")}"`);
    catalog.resources.push(resource);
  }

  const tools = app.tools.map((tool) => {
    claim(`tool "${tool.name}"`);
    if (tool.widget && tool.card)
      throw new Error(`tool "${tool.name}" has both a widget and a card. Keep one`);
    if (tool.widget && !app.widgets?.some(({ id }) => id === tool.widget)) {
      throw new Error(`tool "${tool.name}" shows widget "${tool.widget}". Add that to the app's widgets`);
    }
    try {
      // Copying runs the getters, so that a fault in one stops the start.
      return checked ? compileTool(app, tool) : { ...compileTool(app, tool) };
    } catch (error) {
      throw new Error(`tool "${tool.name}": ${messageOf(error)}. Use only types that JSON can hold`);
    }
  });
  for (const compiled of tools) catalog.tools.set(compiled.tool.name, compiled);

  for (const widget of [...(app.widgets ?? []), cardWidget(app) ?? []].flat()) {
    claim(`widget "${widget.id}"`);
    const shownBy = tools.filter(({ tool }) => tool.widget === widget.id);
    if (!shownBy.length)
      throw new Error(`no tool shows widget "${widget.id}". Give one widget: "${widget.id}"`);
    const calls = lazySync(() => mockCalls(app, widget, shownBy));
    if (!checked) calls();
    const scenarios = lazy(() => completed(calls()));
    catalog.widgets.set(widget.id, { app, file, widget, tools: shownBy, scenarios });
  }
}
