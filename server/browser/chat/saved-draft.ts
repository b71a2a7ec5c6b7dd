import type { Conversation } from "./conversation.ts";
import type { Attachment } from "./protocol.ts";
import { remembered } from "./storage.ts";
import type { Tag } from "./tags.ts";

export interface Unsent {
  text: string;
  tags: Tag[];
  quote: string;
  files: Attachment[];
}

/** Keeps what is being written for the tab's next page, apart for each person. Returns the function that saves it. */
export function keepDraft(
  { client, state }: Conversation,
  read: () => Unsent,
  restore: (draft: Unsent) => void,
  clear: () => void,
) {
  let scope: string | undefined;
  let saved: string | undefined;
  return () => {
    if (scope && scope !== state.session?.scope) {
      scope = undefined;
      clear();
    }
    if (!state.session) return;
    const place = remembered(`draft ${client.base} ${state.session.scope}`, "sessionStorage");
    if (!scope) {
      scope = state.session.scope;
      saved = place.get();
      if (saved) restore(JSON.parse(saved));
    }
    const draft = read();
    const json = draft.text || draft.quote || draft.files.length ? JSON.stringify(draft) : undefined;
    if (json !== saved) place.set(json);
    saved = json;
  };
}
