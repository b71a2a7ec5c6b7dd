import { messageOf } from "../base/errors.ts";
import { describeIssues } from "../base/issues.ts";
import type { App } from "../kit/app.ts";
import type { Sample, Scenario, Widget } from "../kit/widget.ts";
import type { CompiledTool } from "./compile-tool.ts";
import { failure, shapeReply, type ToolResult, withLooks } from "./result.ts";

export interface MockCall {
  tool: string;
  input: Record<string, unknown>;
  result: ToolResult;
  sample: Sample | undefined;
}

/** Holds a widget's mock data to its tools' schemas, so that the preview cannot show what they could not return. */
export function mockCalls(app: App, widget: Widget, shownBy: CompiledTool[]): [string, MockCall][] {
  return Object.entries(widget.scenarios).map(([name, scenario]) => {
    try {
      return [name, mockCall(app, shownBy, scenario)];
    } catch (error) {
      throw new Error(`scenario "${name}" of widget "${widget.id}" ${messageOf(error)}`);
    }
  });
}

function mockCall(app: App, shownBy: CompiledTool[], scenario: Scenario): MockCall {
  const compiled = scenario.tool ? shownBy.find(({ tool }) => tool.name === scenario.tool) : shownBy[0];
  if (!compiled) throw new Error(`names tool "${scenario.tool}", which does not show that widget`);
  const { tool } = compiled;
  const badInput = scenario.input && compiled.input.safeParse(scenario.input).error;
  if (badInput) throw new Error(`does not match the input of ${tool.name}: ${describeIssues(badInput)}`);
  return {
    tool: tool.name,
    input: scenario.input ?? {},
    result: "error" in scenario ? failure(scenario.error) : shapeReply(tool, scenario),
    sample: scenario.sample ?? app.sample,
  };
}

/** With each card's looks, as a real call would have them. */
export async function completed(calls: [string, MockCall][]): Promise<Map<string, MockCall>> {
  const byName = new Map<string, MockCall>();
  for (const [name, call] of calls) byName.set(name, { ...call, result: await withLooks(call.result) });
  return byName;
}
