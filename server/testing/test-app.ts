import type { Browser } from "playwright-core";
import { loadConfig } from "../base/config.ts";
import type { Callable, InputOf, Named, ResultOf, ToolsOf } from "../browser/bridge/infer.ts";
import type { Conditions } from "../browser/emulator/types.ts";
import type { App } from "../kit/app.ts";
import { type AppContext, type CallerAuth, type Hints, OWNER, type User } from "../kit/context.ts";
import { ToolError } from "../kit/tool.ts";
import { describeTool } from "../routes/mcp/descriptors.ts";
import { createService } from "../routes/mcp/service.ts";
import { createUploads } from "../routes/preview/uploads.ts";
import { withCredentials } from "../runtime/credentials.ts";
import type { Asking } from "../runtime/questions.ts";
import { runTool, type ToolCall } from "../runtime/run-tool.ts";
import { appContext } from "../runtime/runtime.ts";
import { prepareRuntime } from "../startup/open.ts";
import { generateWidgetHtml, type WidgetPage } from "../widgets/page.ts";
import { launchBrowser } from "./browser.ts";
import { freshRuntime } from "./database.ts";
import { type MountedWidget, mountInBrowser } from "./mount.ts";

interface Actor<Tested extends App> {
  /** Calls a tool through `runTool`. Rejects with the message that a model would get. */
  call<Name extends Callable<Tested>>(
    name: Name,
    args: InputOf<Named<ToolsOf<Tested>, Name>>,
    options?: {
      hints?: Hints;
      /** The user's answers to the tool's questions, by id. Null declines. Without them the tool cannot ask. */
      answers?: Record<string, Record<string, unknown> | null>;
    } & Pick<ToolCall, "signal" | "onProgress">,
  ): Promise<ResultOf<Named<ToolsOf<Tested>, Name>>>;
  /**
   * Shows a widget in a browser under an emulated host. It gets the result of really calling its tool, or else
   * a `scenario`'s mock data, whose sample rows are then added. Its own calls run on this test's database.
   */
  mount(
    widgetId: string,
    options?: Partial<Conditions> & { scenario?: string; tool?: string; input?: Record<string, unknown> },
  ): Promise<MountedWidget>;
  /** What the app's code gets for this caller, for setting rows up and looking at them. */
  context: AppContext;
}

/** Acts as the owner. */
export interface TestApp<Tested extends App = App> extends Actor<Tested> {
  /**
   * Acts as an ordinary user with this id, or, given null, as someone who is signed out. `auth` sets what tools
   * find in `context.auth`. By default the user has every tool's scopes, no claims and no token.
   */
  as(userId: string | null, auth?: Partial<CallerAuth>): Actor<Tested>;
  close(): Promise<void>;
}

/**
 * An app on a fresh database: in memory, or in PostgreSQL where `TEST_DATABASE_URL` is set.
 * Its settings come from `env` alone, never from `.env`.
 *
 *     const server = await testApp(app);
 *     const { data } = await server.as("a").call("add_plant", { name: "Fern" });
 */
export async function testApp<Tested extends App>(
  app: Tested,
  { env }: { env?: Record<string, string> } = {},
): Promise<TestApp<Tested>> {
  const config = loadConfig(undefined, { LOG_LEVEL: "error", ...env });
  const prepared = await prepareRuntime(config, [{ app, file: `app "${app.name}"` }]);
  const uploads = createUploads();
  const runtime = await freshRuntime({ ...prepared, fetchPublic: uploads.over(prepared.fetchPublic) });
  let browser: Promise<Browser> | undefined;
  let building: Promise<WidgetPage[]> | undefined;

  const actor = (user: User | undefined): Actor<Tested> => ({
    context: appContext(runtime, user),

    async call(name, args, { answers, ...options } = {}) {
      const asking = answers && answering(answers);
      const result = await runTool(runtime, { name, arguments: Object(args), user, asking, ...options });
      if (result.isError) throw new Error(result.content[0]?.text);
      return { data: result.structuredContent, meta: result._meta } as never; // runTool has validated both.
    },

    async mount(widgetId, { scenario, tool, input = {}, ...conditions } = {}) {
      building ??= Promise.all(
        [...runtime.catalog.widgets.values()].map((each) => generateWidgetHtml(each, config.language)),
      );
      const pages = await building;
      const page = pages.find(({ widget }) => widget.id === widgetId);
      if (!page) throw new Error(`App "${app.name}" has no widget "${widgetId}".`);
      const mock = scenario === undefined ? undefined : (await page.scenarios()).get(scenario);
      if (scenario && !mock) throw new Error(`Widget "${widgetId}" has no scenario "${scenario}".`);
      await mock?.sample?.(appContext(runtime, user ?? OWNER));

      const service = createService(runtime, new Map(pages.map((each) => [each.widget.id, each])));
      const readResource = async (uri: string) => service.readResource(uri, { user });
      const hints = { locale: conditions.locale };
      const name = tool ?? page.tools[0]?.tool.name ?? "";
      const from = page.tools.every((entry) => entry.tool.visibility === "dashboard")
        ? "dashboard"
        : "widget";
      browser ??= launchBrowser();
      return mountInBrowser(await browser, {
        title: page.widget.title,
        conditions,
        resource: (await readResource(page.uri)).contents[0] ?? {},
        tools: [...runtime.catalog.tools.values()].map((entry) => describeTool(entry)),
        input: mock?.input ?? input,
        result: mock?.result ?? (await runTool(runtime, { name, arguments: input, user, hints })),
        callTool: (name, args, options) =>
          runTool(runtime, { name, arguments: args, user, hints, from, ...options }),
        readResource,
        uploads,
      });
    },
  });

  return {
    ...actor(OWNER),
    as(id, auth) {
      if (id === null) return actor(undefined);
      const user = { id, isOwner: id === OWNER.id };
      const { scopes } = runtime.catalog;
      return actor(auth || scopes.length ? withCredentials(user, { scopes, claims: {}, ...auth }) : user);
    },
    async close() {
      await browser?.then(
        (launched) => launched.close(),
        () => {},
      );
      await runtime.database.close();
    },
  };
}

function answering(answers: Record<string, Record<string, unknown> | null>): Asking {
  return {
    responses: Object.fromEntries(
      Object.entries(answers).map(([id, content]) => [
        id,
        { action: content ? "accept" : "decline", content },
      ]),
    ),
    onQuestion({ id, message }) {
      throw new ToolError(`The question "${id}" has no valid answer: ${message}`);
    },
  };
}
