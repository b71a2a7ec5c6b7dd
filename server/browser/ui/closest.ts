/** The nearest element around an event's target that matches. `target` itself stops at a web component's edge. */
export const closest = <Found extends Element>(event: Event, selector: string) =>
  event.composedPath().find((node): node is Found => Object(node).matches?.(selector));
