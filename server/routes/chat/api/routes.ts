import { setMaxListeners } from "node:events";
import { promisify } from "node:util";
import express, { type ErrorRequestHandler, type Request, type RequestHandler, type Response } from "express";
import * as z from "zod";
import type { Auth } from "../../../auth/auth.ts";
import type { RequestMetadata, Session } from "../../../browser/chat/protocol.ts";
import { requestIdOf, sendError } from "../../../http/errors.ts";
import { openEventStream } from "../../../http/event-stream.ts";
import { HttpError, parseBody } from "../../../http/http-error.ts";
import { jsonBody } from "../../../http/json-body.ts";
import { sourcesFor } from "../../../kit/source.ts";
import type { Runtime } from "../../../runtime/runtime.ts";
import type { WidgetPages } from "../../../widgets/page.ts";
import { returnDeposit } from "../budget.ts";
import { attachmentRules } from "../files/attachments.ts";
import { createModel } from "../model/model.ts";
import { searchMentions } from "../reply/message.ts";
import type { ChatCaller, ChatRequest } from "../request.ts";
import { ChatKitRequest, MAX_AUDIO_BYTES, MAX_QUOTE, MAX_TEXT, Metadata, upTo } from "../schemas.ts";
import { chatSettings } from "../settings.ts";
import { createLeaseKeeper } from "../threads/thread-lease.ts";
import { checkClientTools, createDefinitions, modesFor } from "../tools/toolbox.ts";
import { label } from "../wording.ts";
import { allowOrigins, createAccess } from "./access.ts";
import { answerRequest } from "./chatkit.ts";
import { linkImage } from "./image-links.ts";
import { answerQuestion, Question } from "./simple-api.ts";
import { callFromWidget, saveWidgetContext, saveWidgetState, viewWidget } from "./widgets.ts";

const WithMetadata = z.object({ metadata: Metadata });
const MentionQuery = z.object({
  query: upTo(200).transform((text) => text.replace(/[\p{Cc}\p{Surrogate}]/gu, " ")),
});

/** `/chatkit`, its extensions and `/api/chat`. */
export function chatRoutes(runtime: Runtime, auth: Auth, pages: WidgetPages) {
  const settings = chatSettings(runtime.config);
  const access = createAccess(runtime, auth, settings);
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const unfinished = new Set<Promise<unknown>>();
  function finishBeforeClose<Value>(work: Promise<Value>) {
    unfinished.add(work);
    return work.finally(() => unfinished.delete(work));
  }
  const shared = {
    runtime,
    settings,
    pages,
    model: createModel(settings),
    keepLease: createLeaseKeeper(runtime.database),
    definitionOf: createDefinitions(),
    finishBeforeClose,
    closing: closing.signal,
  };

  function chatOf(
    res: Response,
    caller: ChatCaller,
    metadata: RequestMetadata,
    textOnly = false,
  ): ChatRequest {
    const requestId = requestIdOf(res);
    const hungUp = new AbortController();
    const hangUp = () => {
      closing.signal.removeEventListener("abort", hangUp);
      if (!res.writableFinished) hungUp.abort();
    };
    closing.signal.addEventListener("abort", hangUp);
    if (res.closed) hangUp();
    res.once("close", hangUp);
    return {
      ...shared,
      caller,
      metadata,
      textOnly,
      requestId,
      log: runtime.log.child({ requestId }),
      hungUp: hungUp.signal,
    };
  }

  /** Large enough for a recording, and read only once the caller is known. */
  const readLargeBody = promisify(express.json({ limit: MAX_AUDIO_BYTES * 1.4 }));

  const chatkit: RequestHandler = async (req, res) => {
    const caller = await access.callerOf(req);
    await readLargeBody(req, res);
    const request = parseBody(ChatKitRequest, req.body);
    const chat = chatOf(res, caller, request.metadata);
    checkClientTools(chat);
    // The stream opens with its first event, so that a refusal before then is an HTTP error.
    let send: ((event: object) => void) | undefined;
    const answer = await finishBeforeClose(
      answerRequest(chat, request, (event) => {
        if (chat.hungUp.aborted) return;
        send ??= openEventStream(res);
        send(event);
      }).finally(() => returnDeposit(chat)),
    );
    if (send) res.end();
    else res.json(answer);
  };

  const session: RequestHandler = async (req, res) => {
    const caller = await access.callerOf(req, { admitNew: true });
    const chat = chatOf(res, caller, {});
    res.json({
      token: caller.token,
      scope: await access.scopeOf(caller),
      role: caller.user ? (caller.user.isOwner ? "owner" : "user") : "visitor",
      modes: modesFor(chat).map((mode) => ({
        id: mode.id,
        label: label(chat, mode.label),
        icon: mode.icon,
        placeholder: mode.placeholder && label(chat, mode.placeholder),
        pinned: mode.pinned,
      })),
      mentions: sourcesFor(runtime.catalog.sources, caller).length > 0,
      attachments: attachmentRules(chat),
      maxText: MAX_TEXT,
      maxQuote: MAX_QUOTE,
    } satisfies Session);
  };

  const simple: RequestHandler = async (req, res) => {
    const asked = parseBody(Question, req.body);
    const caller = await access.callerOf(req, { admitNew: true, token: asked.session_id?.token });
    const chat = chatOf(res, caller, { source: asked.context?.source ?? undefined }, true);
    await finishBeforeClose(answerQuestion(chat, asked, res).finally(() => returnDeposit(chat)));
  };

  const extension = (answer: (chat: ChatRequest, body: unknown, res: Response) => Promise<unknown>) => [
    jsonBody,
    async (req: Request, res: Response) => {
      const chat = chatOf(res, await access.callerOf(req), parseBody(WithMetadata, req.body).metadata);
      const json = await answer(chat, req.body, res);
      if (!res.headersSent) res.json(json);
    },
  ];

  const sayWhenToRetry: ErrorRequestHandler = (error, _req, res, next) => {
    if (error instanceof HttpError && error.retryAfterSeconds)
      res.set("Retry-After", String(error.retryAfterSeconds));
    next(error);
  };

  const router = express
    .Router()
    .use(allowOrigins(settings.origins))
    .post("/chatkit", chatkit)
    .post("/chatkit/session", session)
    .post(
      "/chatkit/mentions",
      extension((chat, body) => searchMentions(chat, parseBody(MentionQuery, body).query)),
    )
    .post("/chatkit/image", extension(linkImage))
    .post("/chatkit/widget", extension(viewWidget))
    .post("/chatkit/widget/call", extension(callFromWidget))
    .post("/chatkit/widget/context", extension(saveWidgetContext))
    .post("/chatkit/widget/state", extension(saveWidgetState))
    .post("/api/chat", jsonBody, simple)
    .all(["/chatkit", "/api/chat"], (_req, res) =>
      sendError(res.set("Allow", "POST"), 405, "Send a POST request with a JSON body."),
    )
    .use(sayWhenToRetry);

  return {
    router,
    /** Stops the replies in hand, and waits until they have saved what they had. */
    async close() {
      closing.abort();
      await Promise.allSettled(unfinished);
    },
  };
}
