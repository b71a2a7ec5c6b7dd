export interface FrameOptions {
  /** Where the server has `proxy.ts`. */
  proxyUrl: string;
  title: string;
  html: string;
  policy: string;
  /** Sandbox flags besides `allow-scripts`. */
  flags?: string;
}

/**
 * Runs HTML in a sandbox. Without `allow-same-origin` its origin is opaque, so it cannot reach the page, its
 * cookies or its storage, even though the frame is served by the same server.
 */
export function openFrame(
  container: Element,
  options: FrameOptions,
  receive: (data: unknown) => void,
  onLoad: () => void,
) {
  const { proxyUrl, title, html, policy, flags = "" } = options;
  const element = Object.assign(document.createElement("iframe"), { title, src: proxyUrl });
  element.setAttribute("sandbox", `allow-scripts ${flags}`.trim());
  const post = (data: unknown) => element.contentWindow?.postMessage(data, "*");

  function listen({ source, data }: MessageEvent) {
    if (!source || source !== element.contentWindow) return;
    if (data?.method !== "ui/notifications/sandbox-proxy-ready") return receive(data);
    onLoad();
    post({
      jsonrpc: "2.0",
      method: "ui/notifications/sandbox-resource-ready",
      params: { html, policy, title },
    });
  }

  addEventListener("message", listen);
  container.append(element);
  return {
    element,
    post,
    remove() {
      removeEventListener("message", listen);
      element.remove();
    },
  };
}
