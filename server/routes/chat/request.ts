import type { Logger } from "../../base/log.ts";
import type { RequestMetadata } from "../../browser/chat/protocol.ts";
import type { User } from "../../kit/context.ts";
import type { CompiledTool } from "../../runtime/compile-tool.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import type { WidgetPages } from "../../widgets/page.ts";
import type { Model } from "./model/model.ts";
import type { ModelTool } from "./model/prompt.ts";
import type { ChatSettings } from "./settings.ts";

export interface ChatCaller {
  /** Whose threads and files these are: a user's id, or a visitor's. */
  id: string;
  /** Undefined for a visitor. */
  user: User | undefined;
  address: string;
  /** A visitor's proof of who they are. */
  token?: string;
}

export type Lease = { id: string; reply_id: string };

/** Keeps a lease alive until the function that it returns is called. `onLost` is for one that has lapsed or been deleted. */
export type KeepLease = (lease: Lease, onLost: () => void) => () => void;

/** What the chat's parts stand on, and the request that they are serving. */
export interface ChatRequest {
  runtime: Runtime;
  settings: ChatSettings;
  pages: WidgetPages;
  model: Model;
  keepLease: KeepLease;
  /** A tool as the model is offered it. It is shared, so never change it. */
  definitionOf(tool: CompiledTool): ModelTool;
  /** Keeps the server from closing its database before this work has ended. */
  finishBeforeClose<Value>(work: Promise<Value>): Promise<Value>;
  /** Aborts when the server is closing. */
  closing: AbortSignal;

  caller: ChatCaller;
  metadata: RequestMetadata;
  requestId: string;
  log: Logger;
  /** Aborts when the client hangs up. */
  hungUp: AbortSignal;
  /** Whether the client shows nothing but text, and so can confirm nothing. */
  textOnly: boolean;
  /** Tokens that were reserved when a reply was admitted, until its first request to the model takes them over. */
  deposit?: { day: number; tokens: number };
}
