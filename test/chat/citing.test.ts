import { expect, test } from "vitest";
import { serveChat } from "../support/chat.ts";
import { connectClient } from "../support/clients.ts";

test("the site chat's model is told to cite by id alone, and an MCP client's by url alone", async () => {
  const { url, chat, model } = await serveChat(["tasks", "notes", "shop", "images"]);
  await chat.say("hello");
  const { instructions, tools } = model.requests[0];
  expect(instructions).toContain("[[ID]]");
  expect(JSON.stringify([instructions, tools])).not.toMatch(/\bcite[^.]*\b(url|link)/i);

  const overMcp = (await connectClient("2025", url)).getInstructions();
  expect(overMcp).toMatch(/\bcite[^.]*\burl/i);
  expect(overMcp).not.toContain("[[");
});
