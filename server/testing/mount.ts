import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import type { Browser, FrameLocator, Page } from "playwright-core";
import { html } from "../base/html.ts";
import type {
  Backend,
  Conditions,
  Harness,
  HarnessCalls,
  HarnessSetup,
  HostEvent,
  Problem,
} from "../browser/emulator/types.ts";
import { PAGE_ENTRIES, pageSender } from "../http/page.ts";
import type { createUploads } from "../routes/preview/uploads.ts";
import { widgetFrame } from "../routes/widget-frame.ts";

declare const harness: Harness;

export interface MountedWidget {
  /** The host's page: for screenshots, the keyboard, and ChatGPT's dialogs. */
  page: Page;
  /** The widget's document. */
  frame: FrameLocator;
  /** All that has happened so far: bridge messages, follow-ups, links, model context and so on. */
  events: HostEvent[];
  /** The known mistakes that the widget has made so far. */
  problems(): Problem[];
  /** Changes the theme, locale, display mode or `fail` under the running widget. */
  update(changes: Partial<Conditions>): Promise<void>;
  /** Tears the widget down and shows the same message again, with whatever state the host keeps. */
  remount(changes?: Partial<Conditions>): Promise<void>;
}

export interface Mount extends Omit<HarnessSetup, "conditions">, Pick<Backend, "callTool" | "readResource"> {
  conditions: Partial<Conditions>;
  uploads: ReturnType<typeof createUploads>;
}

const DEFAULTS: Conditions = {
  host: "chatgpt",
  theme: "light",
  locale: "en-US",
  width: "desktop",
  mode: "inline",
  result: "prompt",
  fail: false,
  slow: false,
};

/** Shows one widget under an emulated host, in a page of its own. Closing the page frees everything. */
export async function mountInBrowser(browser: Browser, mount: Mount): Promise<MountedWidget> {
  const { callTool, readResource, uploads, ...rest } = mount;
  const setup: HarnessSetup = { ...rest, conditions: { ...DEFAULTS, ...mount.conditions } };
  const sendPage = pageSender(PAGE_ENTRIES.harness);
  const server = express()
    .get("/", (_req, res) => sendPage(res, setup.title, html``, setup))
    .get("/widget-frame", widgetFrame())
    .get("/files/:id", uploads.serve)
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`; // It listens on TCP.

  const page = await browser.newPage({
    viewport: { width: setup.conditions.width === "phone" ? 320 : 720, height: 760 },
  });
  const events: HostEvent[] = [];
  const running = new Map<number, AbortController>();
  page.once("close", () => {
    for (const call of running.values()) call.abort();
    server.close().closeAllConnections();
  });
  const calls: HarnessCalls = {
    callTool(id, name, args) {
      const cancel = new AbortController();
      running.set(id, cancel);
      const onProgress = (update: { progress: number }) =>
        page.evaluate((call) => harness.progress(call.id, call.update), { id, update }).catch(() => {});
      return callTool(name, args, { signal: cancel.signal, onProgress });
    },
    cancelTool: (id) => running.get(id)?.abort(),
    readResource,
    storeFile: async (bytes, type) => `${origin}/files/${uploads.add(Buffer.from(bytes), type)}`,
    record: (event) => void events.push(event),
  };
  // Playwright exposes a binding to every frame, and the widget's must not get round the emulator.
  for (const [name, call] of Object.entries(calls)) {
    await page.exposeBinding(name, ({ frame }, ...args) =>
      frame === page.mainFrame() ? call(...args) : undefined,
    );
  }
  await page.goto(origin);

  return {
    page,
    frame: page.locator("iframe").first().contentFrame().locator("iframe").contentFrame(),
    events,
    problems: () => events.flatMap((event) => (event.type === "problem" ? [event] : [])),
    update: (changes) => page.evaluate((given) => harness.update(given), changes),
    remount: (changes = {}) => page.evaluate((given) => harness.remount(given), changes),
  };
}
