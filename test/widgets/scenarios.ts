import { beforeAll, expect, onTestFinished, test } from "vitest";
import { BUILT_IN_APPS } from "../../server/apps/index.ts";
import { buildCatalog } from "../../server/runtime/catalog.ts";
import { loadBuiltIn } from "../../server/startup/load-apps.ts";
import { accessibilityFaults } from "../../server/testing/index.ts";
import { invalidMessages } from "../support/bridge-schema.ts";
import { newPage, widgetIn } from "../support/browser.ts";
import { startServer } from "../support/server.ts";

const names = Object.keys(BUILT_IN_APPS);
export const widgets = [...buildCatalog(await Promise.all(names.map(loadBuiltIn))).widgets.values()];

export const serveBuiltInApps = () => startServer({ env: { APPS: names.join(",") } });

// Scenarios take turns, so that a widget meets both themes and hosts without every pairing being run.
const SURROUNDINGS = ["host=chatgpt&theme=light", "host=claude&theme=dark"];

/** Whether the widget has drawn something of its own, and got the height that it needs, up to the host's limit. */
function layout(root) {
  const needed = Math.min(720, Math.ceil(root.getBoundingClientRect().height));
  return {
    drawn: document.querySelector("#app").textContent !== "Loading…",
    clipped: innerHeight < needed,
    scrollsSideways: root.scrollWidth > innerWidth,
  };
}

/** Declares a test for each scenario of each built-in widget whose position `isChosen`. */
export function testScenarios(server, isChosen) {
  const showings = widgets.flatMap(({ widget }) =>
    Object.keys(widget.scenarios)
      .map((scenario, index) => [widget.id, scenario, SURROUNDINGS[index % 2]])
      .filter((_, index) => isChosen(index)),
  );
  let page;
  const messages = [];
  beforeAll(async () => {
    page = await newPage({ viewport: { width: 1280, height: 1000 } });
    await page.exposeFunction("record", (message) => void messages.push(message));
    await page.addInitScript(() => {
      if (window !== top) return;
      addEventListener("message", ({ data }) => data.jsonrpc && window.record(data));
    });
  });

  test.each(showings)(
    "%s shows its %s scenario at 320 px with no problem and no serious axe finding (%s)",
    async (id, scenario, surroundings) => {
      onTestFinished(() => void [messages.splice(0), page.errors.splice(0)]);
      await page.goto(`${server.url}/preview/${id}?scenario=${scenario}&width=phone&${surroundings}`);
      const root = widgetIn(page.locator("#stage")).locator("html");
      await root.locator("#app").waitFor({ state: "attached" });
      await expect
        .poll(() => root.evaluate(layout))
        .toEqual({ drawn: true, clipped: false, scrollsSideways: false });
      expect(await accessibilityFaults(root)).toEqual([]);
      expect(await page.getByRole("region", { name: "Problems" }).textContent()).toContain("None so far");
      expect(messages.map(({ method }) => method)).toContain("ui/initialize");
      expect([...invalidMessages(messages), ...page.errors]).toEqual([]);
    },
  );
}
