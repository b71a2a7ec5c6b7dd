import {
  type CallOptions,
  type Capabilities,
  type Json,
  type ListedTool,
  PROTOCOL_VERSION,
  type RpcMessage,
  type WireContext,
  type WireResult,
} from "../bridge/wire.ts";
import { type FrameOptions, openFrame } from "./frame.ts";

export interface HostOptions extends FrameOptions {
  capabilities: Capabilities;
  context: WireContext;
  /** The tools of the widget's server. It may call those that are visible to widgets. */
  tools: ListedTool[];
  callTool(name: string, args: Json, options: CallOptions): Promise<WireResult>;
  /** The widget's other requests and notifications that this host takes, by method. */
  methods: Record<string, ((params: Json) => unknown) | undefined>;
  /** Sees all that the frame sends, and may delay it or resolve to false to keep it from the host. */
  onReceive?(data: unknown): Promise<boolean>;
  onSend?(message: RpcMessage): void;
}

const TEARDOWN_MS = 1000;
const MAX_HEIGHT = 20_000;
const MAX_CALLS = 32;

export function isRpc(data: unknown): data is RpcMessage {
  return Object(data).jsonrpc === "2.0";
}

export function visibleToWidgets(tools: ListedTool[], name: unknown): boolean {
  const tool = tools.find((listed) => listed.name === name);
  return !!tool && (tool._meta?.ui?.visibility?.includes("app") ?? true);
}

/** The host's side of MCP Apps, for one widget. Everything that the widget sends is untrusted. */
export function hostWidget(container: Element, options: HostOptions) {
  const context = { ...options.context };
  const calls = new Map<unknown, AbortController>();
  /** Notifications wait here until the widget has finished its handshake. */
  let held: RpcMessage[] | undefined = [];
  let greeted = false;
  let results = 0;
  let onTornDown = () => {};

  /** The call's latest input and result. */
  const delivered = new Map<string, RpcMessage>();

  const onMessage = async (data: unknown) => {
    if ((await options.onReceive?.(data)) !== false && isRpc(data)) await receive(data);
  };
  const frame = openFrame(container, options, onMessage, startAgain);

  /** A frame that the page has moved loads anew, and its widget knows nothing. */
  function startAgain() {
    if (held) return;
    held = [...delivered.values()];
    greeted = false;
    for (const call of calls.values()) call.abort();
  }

  function send(message: Omit<RpcMessage, "jsonrpc">) {
    options.onSend?.({ jsonrpc: "2.0", ...message });
    frame.post({ jsonrpc: "2.0", ...message });
  }

  function notify(method: string, given: Json) {
    // Other hosts replay old results, so a widget ignores a repeat unless it is told otherwise.
    const again = method === "ui/notifications/tool-result" && results++ > 0;
    const params = again ? { ...given, "inlay/fresh": true } : given;
    if (/\/tool-(input|result)$/.test(method)) delivered.set(method, { jsonrpc: "2.0", method, params });
    if (held) held.push({ jsonrpc: "2.0", method, params });
    else send({ method, params });
  }

  function resize(height: unknown) {
    if (typeof height === "number" && height >= 0)
      frame.element.style.height = `${Math.min(height, MAX_HEIGHT)}px`;
  }

  function limitHeight() {
    const maxHeight = context.containerDimensions?.maxHeight;
    frame.element.style.maxHeight = maxHeight ? `${maxHeight}px` : "";
  }
  limitHeight();

  async function receive({ id, method, params }: RpcMessage) {
    if (typeof method !== "string") return id === "teardown" && onTornDown();
    if (id != null && typeof id !== "string" && typeof id !== "number") return;
    try {
      const result = await dispatch(method, Object(params), id);
      if (method === "ui/set-view-state") context.viewState = Object(params).state;
      if (id != null) send({ id, result: Object(result) });
    } catch (error) {
      const { code, message } = Object(error);
      if (id != null) send({ id, error: { code: code < 0 ? code : -32603, message: String(message) } });
    }
  }

  function dispatch(method: string, params: Json, id: unknown): unknown {
    if (method === "ui/initialize") {
      if (!params.appInfo || !params.appCapabilities || !params.protocolVersion) {
        throw { code: -32602, message: "ui/initialize needs appInfo, appCapabilities and protocolVersion." };
      }
      greeted = true;
      const hostInfo = { name: "inlay", version: "1" };
      return {
        protocolVersion: PROTOCOL_VERSION,
        hostInfo,
        hostCapabilities: options.capabilities,
        hostContext: context,
      };
    }
    if (method === "ui/notifications/initialized" && greeted) {
      const waiting = held ?? [];
      held = undefined;
      return waiting.forEach(send);
    }
    if (method === "ping") return {};
    if (held) throw { code: -32600, message: "Finish the ui/initialize handshake first." };
    if (method === "ui/notifications/size-changed") return resize(params.height);
    if (method === "notifications/cancelled") return calls.get(params.requestId)?.abort();
    if (method === "tools/call") return callTool(params, id);
    const handler = Object.hasOwn(options.methods, method) && options.methods[method];
    if (!handler) throw { code: -32601, message: `This host does not offer ${method}.` };
    const { url } = params;
    if (method === "ui/open-link" && !(typeof url === "string" && /^(https?|mailto|tel):/i.test(url)))
      return { isError: true };
    return handler(params);
  }

  async function callTool({ name, arguments: args, _meta }: Json, id: unknown) {
    if (!visibleToWidgets(options.tools, name)) {
      throw { code: -32602, message: `No tool named ${String(name)} is visible to widgets.` };
    }
    if (id == null || calls.has(id)) throw { code: -32600, message: "A tool call needs an id of its own." };
    if (calls.size >= MAX_CALLS)
      throw { code: -32600, message: `A widget may run ${MAX_CALLS} calls at once. Wait for one to finish.` };
    const { progressToken } = Object(_meta);
    const cancel = new AbortController();
    calls.set(id, cancel);
    try {
      return await options.callTool(String(name), Object(args), {
        signal: cancel.signal,
        onProgress: (update) =>
          progressToken != null && notify("notifications/progress", { ...update, progressToken }),
      });
    } finally {
      calls.delete(id);
    }
  }

  return {
    frame,
    notify,
    resize,
    setContext(changes: WireContext) {
      Object.assign(context, changes);
      limitHeight();
      notify("ui/notifications/host-context-changed", changes);
    },
    /** Gives the widget a moment to save, then removes it. */
    async teardown() {
      if (!held) {
        send({ id: "teardown", method: "ui/resource-teardown", params: {} });
        await new Promise<void>((resolve) => {
          onTornDown = resolve;
          setTimeout(resolve, TEARDOWN_MS);
        });
      }
      for (const call of calls.values()) call.abort();
      frame.remove();
    },
  };
}
