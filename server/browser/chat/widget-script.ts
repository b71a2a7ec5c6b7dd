import type { DisplayMode, WireContext } from "../bridge/wire.ts";
import { contentSecurityPolicy } from "../host/csp.ts";
import { download } from "../host/download.ts";
import { hostWidget } from "../host/host.ts";
import { readCall } from "../host/remote.ts";
import { h, render } from "../ui/dom.ts";
import { t } from "../ui/translate.ts";
import { iconButton, openLink } from "./controls.ts";
import type { Conversation } from "./conversation.ts";
import { textDraft } from "./draft.ts";
import type { Json, WidgetView } from "./protocol.ts";

const MAX_STATE_BYTES = 65_536;

const textIn = ({ content }: Json) =>
  [content]
    .flat()
    .flatMap((part) => Object(part).text ?? [])
    .join("\n");

/** Runs a widget in a row of the thread, and returns a function that ends it. */
export function showWidget(
  chat: Conversation,
  element: HTMLElement,
  ids: Json,
  view: WidgetView,
): () => Promise<void> {
  const { client } = chat;
  const [bar, room] = [h("div", { class: "bar" }), h("div", { class: "room" })];
  // The frame stays in this dialog throughout, since moving a frame reloads it. Fullscreen makes the dialog modal.
  const box = h("dialog", { class: "widget", role: "group", onclose: () => display("inline") }, bar, room);
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  const modes: DisplayMode[] = view.displayModes.includes("fullscreen")
    ? ["inline", "fullscreen"]
    : ["inline"];
  let told = "";

  function surroundings(): WireContext {
    const { colorScheme, backgroundColor, color, fontFamily } = getComputedStyle(box);
    const dark = colorScheme === "dark" || (colorScheme !== "light" && scheme.matches);
    const variables = {
      "--color-background-primary": backgroundColor,
      "--color-text-primary": color,
      "--font-sans": fontFamily,
    };
    return {
      theme: dark ? "dark" : "light",
      styles: { variables },
      displayMode: box.open ? "fullscreen" : "inline",
      containerDimensions: { width: room.clientWidth, ...(box.open && { height: room.clientHeight }) },
    };
  }

  function follow() {
    if (!room.clientWidth) return;
    const context = surroundings();
    if (told !== JSON.stringify(context)) host.setContext(context);
    told = JSON.stringify(context);
  }

  function display(mode: unknown): { mode: DisplayMode } {
    const full = mode === "fullscreen" && modes.includes(mode);
    if (full && !box.open) {
      element.style.height = `${element.offsetHeight}px`;
      box.showModal();
    } else if (mode === "inline") {
      element.style.height = "";
      box.close();
    }
    box.role = box.open ? null : "group";
    follow();
    return { mode: box.open ? "fullscreen" : "inline" };
  }

  async function followUp(params: Json) {
    const text = textIn(params);
    if (!text.trim() || chat.state.reply) return { isError: true };
    display("inline");
    return (await chat.send(textDraft(text))) ? {} : { isError: true };
  }

  /**
   * A save leaves at once, since the page may be closing. Those that overlap can be stored out of order, so the last
   * is sent again after them.
   */
  function saver(path: string) {
    let [underWay, overlapped, newest] = [0, false, {}];
    return async function save(body: Json): Promise<unknown> {
      newest = body;
      overlapped = ++underWay > 1;
      try {
        return await client.get(path, { ...ids, ...body });
      } finally {
        if (!--underWay && overlapped) save(newest).catch(() => {});
      }
    };
  }
  const [saveContext, saveState] = [saver("/widget/context"), saver("/widget/state")];

  box.ariaLabel = view.title;
  box.classList.toggle("bare", !view.border);
  render(
    bar,
    h("b", {}, view.title),
    iconButton("close", t("@chat.leaveFullScreen"), () => display("inline")),
  );
  element.replaceChildren(box);
  const host = hostWidget(room, {
    proxyUrl: new URL("widget-frame", client.base).href,
    title: view.title,
    html: view.html,
    policy: contentSecurityPolicy(view.csp),
    capabilities: {
      openLinks: {},
      downloadFile: {},
      serverTools: {},
      message: { text: {} },
      updateModelContext: { text: {} },
      viewState: { maxBytes: MAX_STATE_BYTES },
    },
    context: {
      ...surroundings(),
      availableDisplayModes: modes,
      locale: navigator.language,
      timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone,
      platform: "web",
      viewState: view.state ? Object(view.state) : null,
    },
    tools: view.tools,
    callTool: async (name, args, options) =>
      readCall(await client.post("/widget/call", { ...ids, name, arguments: args }, options.signal), options),
    methods: {
      "ui/open-link": ({ url }) => openLink(String(url)),
      "ui/request-display-mode": ({ mode }) => display(mode),
      "ui/download-file": download,
      "ui/message": followUp,
      "ui/update-model-context": (params) => saveContext({ text: textIn(params) }),
      "ui/set-view-state": ({ state }) => saveState({ state }),
    },
  });
  host.notify("ui/notifications/tool-input", { arguments: view.input });
  host.notify("ui/notifications/tool-result", view.result);
  const life = new AbortController();
  const sizes = new ResizeObserver(follow);
  sizes.observe(room);
  for (const source of [scheme, chat.restyled])
    source.addEventListener("change", follow, { signal: life.signal });

  return () => {
    life.abort();
    sizes.disconnect();
    box.close();
    return host.teardown();
  };
}
