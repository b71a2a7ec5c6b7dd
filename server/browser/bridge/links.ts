import { closest } from "../ui/closest.ts";
import { ask, askOpenAi, type Connected } from "./port.ts";

/**
 * Opens an `http`, `https`, `mailto` or `tel` address in the user's browser, and tells whether the host agreed.
 * Ordinary `<a href>` links already go this way: Claude's sandbox has no popups (anthropics/claude-ai-mcp#31).
 * With `redirectUrl: false`, ChatGPT does not add its way back to the chat to the address.
 */
export async function openLink(
  { port }: Connected,
  url: string,
  options?: { redirectUrl?: false },
): Promise<boolean> {
  if (!/^(https?|mailto|tel):/i.test(url)) return false;
  // ChatGPT's own call comes first: its `redirect` domains and the way back to the chat are documented for it.
  if (window.openai?.openExternal) return askOpenAi("openExternal", { ...options, href: url });
  return !!port.capabilities && ask(port, "ui/open-link", { url });
}

/** Sets where ChatGPT's "Open in app" button leads from fullscreen. False in other hosts. */
export function setOpenInAppUrl(_widget: Connected, url: string): boolean {
  window.openai?.setOpenInAppUrl?.({ href: url });
  return !!window.openai?.setOpenInAppUrl;
}

export function routeLinks(widget: Connected): void {
  addEventListener("click", (event) => {
    const href = closest(event, "a[href]")?.getAttribute("href");
    if (typeof href !== "string" || event.defaultPrevented) return;
    event.preventDefault();
    // In a frame made from a string, even a fragment would navigate away.
    if (href.startsWith("#")) document.getElementById(href.slice(1))?.scrollIntoView();
    else void openLink(widget, href);
  });
}
