import * as z from "zod";
import { describeIssues } from "../../../base/issues.ts";
import type { Annotation, CitedSource } from "../../../browser/chat/protocol.ts";
import { fetchFrom } from "../../../kit/source.ts";
import { appContext } from "../../../runtime/runtime.ts";
import type { ChatRequest } from "../request.ts";
import type { Call } from "../threads/history.ts";
import type { Row } from "../threads/items.ts";
import { label } from "../wording.ts";

export const MAX_ANNOTATIONS = 100;

export const HOW_TO_CITE =
  "When a sentence draws on, or names, something that has an id in a tool's result or a mention, put that id in " +
  "double square brackets straight after it, as in: It ships on Mondays.[[ID]] The user sees a link in its place. " +
  "Write no list of sources.";

const MARKER = / ?\[\[([^\s[\]]{1,200})\]\]/g;
/** The end of a text, if more of it could make that a marker. */
const MARKER_SO_FAR = / ?(\[(\[([^\s[\]]{1,200}\]?)?)?)?$/;

export type Piece = { text: string } | { id: string };

/** Splits streamed text at its `[[id]]` markers, holding back what may turn out to be one. */
export function createMarkerReader(isId: (id: string) => boolean) {
  let held = "";
  return {
    read(delta: string): Piece[] {
      const text = held + delta;
      const pieces: Piece[] = [];
      let from = 0;
      for (const { 0: marker, 1: id = "", index } of text.matchAll(MARKER)) {
        if (!isId(id)) continue;
        pieces.push({ text: text.slice(from, index) }, { id });
        from = index + marker.length;
      }
      const rest = text.slice(from);
      held = MARKER_SO_FAR.exec(rest)?.[0] ?? "";
      return [...pieces, { text: rest.slice(0, rest.length - held.length) }];
    },
    rest: () => held,
  };
}

/** The thing with this id, as the user may see it. */
export function lookUp({ runtime, caller, log }: ChatRequest, id: string, user = caller.user) {
  return fetchFrom(runtime.catalog.sources, id, appContext(runtime, user, log));
}

const Given = z
  .array(z.object({ title: z.string().min(1).max(500), url: z.url({ protocol: /^https?$/ }).max(2000) }))
  .max(MAX_ANNOTATIONS);

/** The sources that a tool gives for its own words, cited at their end. */
export function citeAtEnd(text: string, sources: unknown): Annotation[] {
  const { data, error } = Given.safeParse(sources);
  if (!data) throw new Error(`chat.say was given bad sources: ${describeIssues(error)}`);
  const index = [...text.trimEnd()].length;
  return data.map((source) => ({ type: "annotation", source: { type: "url", ...source }, index }));
}

const callsIn = (rows: Row[]): Call[] =>
  rows.flatMap(({ memo }) => (memo?.role === "calls" ? memo.calls : []));

/** What the model has read with `fetch` since it last spoke. */
export function justFetched(history: Row[]): string[] {
  const since = history.findLastIndex(({ memo }) => memo?.role === "user" || memo?.role === "assistant");
  const fetches = callsIn(history.slice(since + 1)).filter(
    ({ name, started, failed }) => name === "fetch" && started && !failed,
  );
  return [...new Set(fetches.map((call) => String(JSON.parse(call.arguments).id)))];
}

/** A page for what `search` or `fetch` turned up, else an entity. Undefined for an id that the model made up. */
export async function sourceOf(
  chat: ChatRequest,
  history: Row[],
  id: string,
): Promise<CitedSource | undefined> {
  const found = await lookUp(chat, id).catch((error) => chat.log.error({ err: error }, "source failed"));
  if (!found) return undefined;
  const { title, url, preview } = found.fetched;
  const { icon } = found.source;
  const group = label(chat, found.source.label);
  const common = { title, description: preview, group };
  const searched = callsIn(history).some(
    ({ name, output }) => /^(search|fetch)$/.test(name) && output?.includes(id),
  );
  if (searched) return { type: "url", ...common, url };
  return {
    type: "entity",
    ...common,
    id,
    icon,
    label: group,
    inline_label: title,
    interactive: true,
    data: { url, preview },
  };
}
