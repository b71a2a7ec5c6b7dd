import { randomUUID } from "node:crypto";
import { MESSAGE_KEY } from "../browser/bridge/wire.ts";

/** Marks a widget's result, so that the state saved for it is not taken for that of an identical one. */
export function withMessageId<Result extends { _meta?: object }>(result: Result): Result {
  // Assigned, since V8 is slow to add properties after a spread.
  return Object.assign({}, result, {
    _meta: Object.assign({}, result._meta, { [MESSAGE_KEY]: randomUUID() }),
  });
}
