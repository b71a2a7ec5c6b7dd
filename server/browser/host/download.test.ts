import { resolveObjectURL } from "node:buffer";
import { expect, test } from "vitest";
import { offerFiles } from "./download.ts";

async function offered(resource) {
  const files = [];
  const answer = offerFiles({ contents: [{ type: "resource", resource }] }, (name, url) =>
    files.push({ name, blob: resolveObjectURL(url) }),
  );
  return answer.isError ? "refused" : [files[0].name, await files[0].blob.text()];
}

test.each([
  [{ blob: "aGk=" }, ["a.txt", "hi"]],
  [{ blob: "" }, ["a.txt", ""]],
  [{ text: "" }, ["a.txt", ""]],
  [{ blob: "", text: "hi" }, ["a.txt", "hi"]],
  [{}, "refused"],
])("a widget's file of %j gives %j", async (content, expected) => {
  expect(await offered({ uri: "file:///a.txt", ...content })).toEqual(expected);
});

test.each([
  ["50%25%20caf%C3%A9.csv", "50% café.csv"],
  ["50% off.csv", "50% off.csv"],
  ["100%fair.csv", "100%fair.csv"],
])("a file at %s is saved as %s", async (given, name) => {
  expect(await offered({ uri: `file:///${given}`, text: "hi" })).toEqual([name, "hi"]);
});
