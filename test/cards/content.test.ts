import { card } from "inlay-mcp";
import { accessibilityFaults } from "inlay-mcp/testing";
import { expect, test } from "vitest";
import { drawn } from "./page.ts";

const styleOf = (locator, ...names) =>
  locator.evaluate((element, all) => all.map((name) => getComputedStyle(element)[name]), names);

test("an unknown or broken component is shown as its text, among the rest", async () => {
  const { page } = await drawn(
    card([
      { type: "Rating", label: "Stars", value: 4, children: [card.text("Inside")] },
      { type: "Select", name: "a", label: "No options" },
      { type: "constructor", text: "<b>Odd</b>" },
      card.text("After"),
    ]),
  );
  expect((await page.locator("main").innerText()).trim().split(/\n+/)).toEqual([
    "Stars 4",
    "Inside",
    "No options",
    "<b>Odd</b>",
    "After",
  ]);
});

test("style props take tokens, steps of spacing and a colour for each theme", async () => {
  const box = {
    padding: { x: 2, top: "3px" },
    border: { bottom: { size: 2, color: "#00f" } },
    background: { light: "#fff", dark: "#111" },
  };
  const { page } = await drawn(card([card.box([card.text("Words", { size: "xl", weight: "bold" })], box)]));
  const words = page.getByText("Words");
  expect(await styleOf(words, "fontSize", "fontWeight")).toEqual(["18px", "700"]);
  await page.emulateMedia({ colorScheme: "dark" });
  await expect
    .poll(() => styleOf(words.locator(".."), "padding", "borderBottom", "backgroundColor"))
    .toEqual(["3px 8px 0px", "2px solid rgb(0, 0, 255)", "rgb(17, 17, 17)"]);
});

test("no style prop can load anything, add a declaration or cover the page", async () => {
  const values = [
    "url(http://127.0.0.1/a)",
    "URL(a)",
    'image-set("a" 1x)',
    "u\\72l(a)",
    "red;position:fixed",
    "var(--a)",
    "calc(url(a))",
    "red/*",
  ];
  const boxes = values.map((value) =>
    card.box([card.text("a", { color: value, textAlign: value })], {
      background: value,
      width: value,
      border: { size: 1, style: value },
      margin: { top: value },
    }),
  );
  const { page, requests } = await drawn(
    card.basic([boxes, card.box([], { margin: -500, size: 5000, background: "red" })]),
  );
  const styles = await page
    .locator("main [style]")
    .evaluateAll((all) => all.map(({ style }) => style.cssText));
  expect(styles.join()).not.toMatch(/url|image|fixed|--a\b/i);
  await page
    .locator("main")
    .evaluate((main) =>
      main.before(Object.assign(document.createElement("button"), { textContent: "Outside" })),
    );
  await page.getByRole("button", { name: "Outside" }).click();
  expect(requests).toEqual([]);
});

test("Markdown draws its structure, keeps HTML as text, links only to safe schemes and loads no image", async () => {
  const text = [
    "# Head",
    "| a | b |\n|---|--:|\n| 1 | 2 |",
    "- [x] c\n  - d",
    "> e",
    "```\nf\n```",
    "<img src=x onerror=alert(1)>",
    "[ok](https://a.test/) [no](javascript:alert(1)) [nor](&#106;avascript:alert(1)) [data](data:text/html,a) ![pic](http://127.0.0.1/p.png)",
  ];
  const { page, requests } = await drawn(card([card.markdown(text.join("\n\n"))]));
  expect(await page.locator("h2, td, li li, blockquote, pre").allTextContents()).toEqual([
    "Head",
    "1",
    "2",
    "d",
    "e",
    "f",
  ]);
  expect(await page.getByRole("checkbox").isChecked()).toBe(true);
  expect(await page.locator("main").textContent()).toContain(
    "<img src=x onerror=alert(1)>ok no nor data pic",
  );
  expect(await page.locator("a").evaluateAll((all) => all.map(({ href }) => href))).toEqual([
    "https://a.test/",
    "http://127.0.0.1/p.png",
  ]);
  expect([await page.locator("img").count(), requests]).toEqual([0, []]);
  expect(await accessibilityFaults(page.locator("main"))).toEqual([]);
});

test("a list shows more on request, and an item's own button does not click the item", async () => {
  const item = (id) =>
    card.listItem([card.text(id), card.button(`Drop ${id}`, card.action("drop", { drop: id }))], {
      onClickAction: card.action("open", { open: id }),
    });
  const { page, button, answer, payloads } = await drawn(card.list(["a", "b", "c"].map(item), { limit: 1 }));
  expect(await page.getByRole("listitem").count()).toBe(1);
  await button("Show 2 more").click();
  await button("Drop c").click();
  await answer();
  await button("b Drop b").click();
  expect(await payloads()).toEqual([{ drop: "c" }, { open: "b" }]);
  expect(await accessibilityFaults(page.locator("main"))).toEqual([]);
});

test("a collapsed card opens, and stays open when it is drawn again", async () => {
  const tree = card([card.text("Body")], { collapsed: true, status: { text: "Sent" } });
  const { page, show } = await drawn(tree);
  expect(await page.getByText("Body").isVisible()).toBe(false);
  await page.getByText("Sent").click();
  await show(tree);
  expect(await page.getByText("Body").isVisible()).toBe(true);
});

test("open_link opens web addresses only", async () => {
  const link = (label, url) => card.button(label, card.action("open_link", { url }, { handler: "client" }));
  const { page, button } = await drawn(
    card([link("Good", "https://a.test/"), link("Bad", "javascript:a()")]),
  );
  await button("Good").click();
  await button("Bad").click();
  expect(await page.evaluate("links")).toEqual(["https://a.test/"]);
  expect(await page.getByRole("alert").textContent()).toContain("could not be opened");
});

test("charts load with the first one, draw to scale, and give their values by keyboard", async () => {
  const { page, show } = await drawn(card([card.text("None yet")]));
  expect(await page.evaluate("chartLoads")).toBe(0);
  const data = [
    { day: "a", one: 10, two: 30 },
    { day: "b", one: -20 },
  ];
  const series = ["one", "two"].map((dataKey) => ({ type: "bar", dataKey, stack: "s", color: "#f00" }));
  await show(
    card([
      card.chart({ data, series, xAxis: { dataKey: "day", labels: { b: "Second" } } }),
      card.chart({ data: [], series, xAxis: "day" }),
    ]),
  );
  const plot = page.getByRole("group");
  await page.getByText("No data").waitFor();
  const spans = await plot.evaluate((element) => {
    const { top, height } = element.getBoundingClientRect();
    const value = (y) => Math.round(40 - ((y - top) / height) * 60) + 0;
    const bars = [...element.children].filter(({ style }) => style.background === "rgb(255, 0, 0)");
    return bars.map((bar) => bar.getBoundingClientRect()).map((box) => [value(box.bottom), value(box.top)]);
  });
  expect(spans).toEqual([
    [0, 10],
    [-20, 0],
    [10, 40],
  ]);
  await plot.press("ArrowRight");
  await plot.press("ArrowRight");
  expect(await plot.innerText()).toBe("Second\none: -20\ntwo: –");
  expect(await page.evaluate("chartLoads")).toBe(1);
});
