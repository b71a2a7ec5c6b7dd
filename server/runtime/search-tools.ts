import * as z from "zod";
import type { App } from "../kit/app.ts";
import { fetchFrom, type Source, sourcesFor } from "../kit/source.ts";
import { defineTool, ToolError } from "../kit/tool.ts";

const MAX_RESULTS = 10;

const Reference = z.object({ id: z.string(), title: z.string(), url: z.string() });

/** The sources behind `search` and `fetch`, which exist only if there are some. */
export const searchable = (sources: Source[]) => sources.filter(({ mentionOnly }) => !mentionOnly);

/** `search` and `fetch` over the apps' sources, in the shapes that ChatGPT's company knowledge requires. */
export function searchApp(sources: Source[]): App {
  const labels = sources.map(({ label }) => label.toLowerCase()).join(" and ");
  const access = sources.some((source) => source.access === "anyone") ? "anyone" : "user";

  const search = defineTool({
    name: "search",
    title: "Search",
    description: `Finds ${labels} that may answer a question. Then read the best with fetch, and cite them.`,
    input: z.object({ query: z.string().max(1000).describe("Key words, or the whole question") }),
    output: z.object({ results: z.array(Reference), searchedFor: z.string().optional() }),
    effect: "read",
    access,
    status: { running: "Searching", done: "Searched" },
    async run({ query }, context) {
      const lists = await Promise.all(
        sourcesFor(sources, context).map((source) => source.search(query, context, MAX_RESULTS)),
      );
      // Scores from different indexes do not compare, so the sources take turns.
      const turns = Array.from({ length: MAX_RESULTS }, (_, rank) =>
        lists.flatMap((list) => list[rank] ?? []),
      );
      const results = turns.flat().slice(0, MAX_RESULTS);
      return { data: { results, searchedFor: results.find(({ searchedFor }) => searchedFor)?.searchedFor } };
    },
  });

  const fetch = defineTool({
    name: "fetch",
    title: "Read a search result",
    description: "Reads the whole text of a result of search.",
    input: z.object({ id: z.string().min(1).max(200) }),
    output: z.object({
      id: z.string(),
      title: z.string(),
      text: z.string(),
      url: z.string(),
      metadata: z.record(z.string(), z.union([z.string(), z.number(), z.boolean()])).optional(),
    }),
    effect: "read",
    access,
    status: { running: "Reading", done: "Read" },
    async run({ id }, context) {
      const found = await fetchFrom(sources, id, context);
      if (!found) throw new ToolError(`There is nothing with id "${id}". Find its id with search.`);
      return { data: found.fetched };
    },
  });

  return { name: "inlay", tools: [search, fetch] };
}
