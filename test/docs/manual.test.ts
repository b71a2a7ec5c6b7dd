import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { newPage, widgetIn } from "../support/browser.ts";
import { inlay, ROOT, startServer, tempFolder } from "../support/server.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const PAGES = [
  "README.md",
  ...readdirSync(join(ROOT, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

test("the README's app passes inlay check, and its button calls its tool", async () => {
  const blocks = [...read("README.md").matchAll(/^```ts\n\/\/ (\S+)\n([\s\S]*?)^```$/gm)];
  const options = {
    cwd: tempFolder(Object.fromEntries(blocks.map(([, file, code]) => [file, code]))),
    env: { APPS: "./dice" },
  };
  expect(await inlay(["check", "--no-browser"], options)).toMatchObject({ code: 0 });
  const page = await newPage();
  await page.goto(`${(await startServer(options)).url}/preview/dice`);
  await widgetIn(page).getByText("3 + 5").waitFor();
  const called = page.waitForResponse("**/api/call");
  await widgetIn(page).getByRole("button", { name: "Roll again" }).click();
  expect((await called).request().postDataJSON().name).toBe("roll_dice");
});

test("every link between pages leads to a file and a heading, and the README lists every page", () => {
  const anchors = (page) =>
    [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = [...PAGES, "skills/inlay/SKILL.md"].flatMap((page) =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(ROOT, target)) && (!anchor || anchors(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
  expect(PAGES.slice(1).filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

test("every setting is on the page of settings", () => {
  const manual = read("docs/settings.md");
  const settings = [...read("test/releases/names.txt").matchAll(/^setting (\w+)$/gm)].map(([, name]) => name);
  expect(settings.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
});
