import { join } from "node:path";
import { ROOT } from "../support/server.ts";
import { edit, read } from "./copies.ts";

/** The code blocks of a page under docs/. */
export function blocksOf(page, language) {
  const blocks = [...read(ROOT, "docs", page).matchAll(/^```(\w*)\n([\s\S]*?)^```$/gm)];
  return blocks.filter(([, marked]) => marked === language).map(([, , code]) => code);
}

/** The block of docs/own-apps.md or docs/express.md whose first line names this file. */
export function example(file) {
  const blocks = ["own-apps.md", "express.md"].flatMap((page) => blocksOf(page, "ts"));
  return blocks.find((code) => code.split("\n")[0].endsWith(` ${file}`));
}

/** Makes the tutorial's edits, as it prints them, to the app that `inlay new plants` wrote. */
export function followTutorial(project) {
  const files = ["plants/index.ts", "plants/widgets/list.ts"].map((file) => join(project, file));
  for (const diff of blocksOf("tutorial.md", "diff")) {
    const without = (sign) =>
      diff
        .split("\n")
        .flatMap((line) => (line.startsWith(sign) ? [] : line.slice(1)))
        .join("\n");
    const file = files.find((each) => read(each).includes(without("+"))) ?? files[0];
    edit(file, without("+"), without("-"));
  }
}
