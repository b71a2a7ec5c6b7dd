import { requiredScopes } from "../../auth/mode.ts";
import { VERSION } from "../../base/paths.ts";
import type { Progress, User } from "../../kit/context.ts";
import { readHints } from "../../runtime/hints.ts";
import type { Asking } from "../../runtime/questions.ts";
import { isTemplate, readAppResource } from "../../runtime/resources.ts";
import { runTool, type ToolResult, unknownTool } from "../../runtime/run-tool.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { searchable } from "../../runtime/search-tools.ts";
import { describeWidget } from "../../widgets/describe.ts";
import { withMessageId } from "../../widgets/message-id.ts";
import { findPage, type WidgetPages } from "../../widgets/page.ts";
import { describeResource, describeTool, isOffered } from "./descriptors.ts";
import { promptMethods } from "./prompts.ts";
import { rethrowForRpc, rpcError } from "./rpc-error.ts";

/** What a route knows about the request that a message came in. */
export interface McpCaller {
  user: User | undefined;
  userAgent?: string;
  requestId?: string;
  /** The `WWW-Authenticate` value for a host that wants it inside the result. */
  challenge?(): string | undefined;
}

interface CallParams {
  name: string;
  arguments?: Record<string, unknown>;
  _meta?: { progressToken?: string | number; [key: string]: unknown };
}

interface Channel {
  signal: AbortSignal;
  notify(notification: {
    method: "notifications/progress";
    params: Progress & { progressToken: string | number };
  }): Promise<void>;
}

export type McpService = ReturnType<typeof createService>;

/** The answers to MCP's methods. Both SDKs, and so both protocol eras, are wired to these. */
export function createService(runtime: Runtime, pages: WidgetPages) {
  const { catalog, config } = runtime;
  const mimeType = config.widgetMime;
  const scopes = requiredScopes(config);
  const tools = new Map([...catalog.tools].filter(([, { tool }]) => tool.visibility !== "dashboard"));
  const instructions = catalog.apps.flatMap((app) => app.instructions ?? []);
  // Said here and not by an app, whose instructions also go to the site chat, which cites by id.
  if (searchable(catalog.sources).length) instructions.push("Cite a search result by its url.");
  return {
    info: {
      name: "inlay",
      title: config.serverName,
      version: VERSION,
      ...(config.serverIcon && { icons: [{ src: config.serverIcon }] }),
    },
    options: {
      capabilities: {
        tools: {},
        resources: {},
        // Even with none, since a refused list marks a server as down in some clients (QwenLM/qwen-code#12496).
        prompts: {},
        completions: {},
        // Claude may show only text to a server that does not declare this (anthropics/claude-ai-mcp#729).
        extensions: { "io.modelcontextprotocol/ui": { mimeTypes: [mimeType] } },
      },
      instructions: instructions.join("\n\n") || undefined,
    },

    secretKey: runtime.secretKey,
    ...promptMethods(runtime),

    /** What is left out can still be called. */
    listTools: ({ user }: McpCaller, showsNoWidgets: boolean) => ({
      tools: [...tools.values()]
        .filter((entry) => isOffered(entry, user, showsNoWidgets))
        .map((entry) =>
          describeTool(entry, pages.get(entry.tool.widget ?? "")?.uri, scopes, runtime.config.language),
        ),
    }),

    async listResources({ userAgent }: McpCaller) {
      const listed = [...pages.values()].filter((page) =>
        page.tools.some(({ tool }) => tools.has(tool.name)),
      );
      const resources = listed.map(async ({ widget, uri }) => ({
        uri,
        name: widget.id,
        title: widget.title,
        description: widget.description,
        mimeType,
        _meta: await describeWidget(runtime, widget, userAgent),
      }));
      const fixed = catalog.resources.filter((resource) => !isTemplate(resource));
      const declared = fixed.map((resource) => ({ uri: resource.uri, ...describeResource(resource) }));
      return { resources: [...(await Promise.all(resources)), ...declared] };
    },

    listTemplates: () => ({
      resourceTemplates: catalog.resources
        .filter(isTemplate)
        .map((resource) => ({ uriTemplate: resource.uri, ...describeResource(resource) })),
    }),

    async readResource(uri: string, caller: McpCaller) {
      const page = findPage(pages, uri);
      if (!page) {
        const contents = await readAppResource(runtime, uri, caller).catch(rethrowForRpc);
        if (contents) return { contents: [contents] };
        throw rpcError(-32002, "There is no such resource. List the resources again.", { uri });
      }
      const _meta = await describeWidget(runtime, page.widget, caller.userAgent);
      return { contents: [{ uri, mimeType, text: page.html, _meta }] };
    },

    /** The call as a function, since one that asks a question is run again with the answer. */
    prepareCall(params: CallParams, { user, requestId, challenge }: McpCaller, { signal, notify }: Channel) {
      if (!tools.has(params.name)) throw rpcError(-32602, unknownTool(params.name));
      const progressToken = params._meta?.progressToken;
      const onProgress = (update: Progress) => {
        if (progressToken === undefined) return;
        // A caller who has gone away cannot be told; that must not fail the tool.
        notify({ method: "notifications/progress", params: { ...update, progressToken } }).catch(() => {});
      };
      const hints = readHints(params._meta);
      return async (asking?: Asking): Promise<ToolResult> => {
        const result = await runTool(runtime, {
          name: params.name,
          arguments: params.arguments,
          user,
          requestId,
          hints,
          signal,
          onProgress,
          asking,
        });
        const signIn = result.isError && challenge?.();
        if (signIn) return { ...result, _meta: { "mcp/www_authenticate": [signIn] } };
        return !result.isError && tools.get(params.name)?.tool.widget ? withMessageId(result) : result;
      };
    },
  };
}
