import type { Json } from "../bridge/wire.ts";
import { h } from "../ui/dom.ts";

function nameIn(uri: string): string {
  const name = uri.split("/").pop() ?? "";
  try {
    return decodeURIComponent(name);
  } catch {
    return name; // The widget did not escape it, as in "50% off.csv".
  }
}

/** Answers `ui/download-file` by giving `take` each file that the widget embeds, as a blob URL. */
export function offerFiles({ contents }: Json, take: (name: string, url: string) => void) {
  for (const { resource = {}, uri = resource.uri } of Array.isArray(contents) ? contents : []) {
    const bytes = resource.blob
      ? Uint8Array.from(atob(resource.blob), (byte) => byte.charCodeAt(0))
      : (resource.text ?? resource.blob);
    if (bytes === undefined || bytes === null) return { isError: true };
    // Never the widget's own type: HTML opened from a blob URL would run with this page's origin.
    const url = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    take(nameIn(String(uri)), url);
  }
  return {};
}

/** Answers `ui/download-file` by saving each file. */
export function download(params: Json) {
  return offerFiles(params, (name, href) => {
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
