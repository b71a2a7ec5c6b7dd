import { defineApp, defineTool, z } from "inlay-mcp";
import { expect, test } from "vitest";
import { serveChat } from "../support/chat.ts";
import { call } from "../support/model.ts";

test("each choice in a tool's question can be made, even among those of one title", async () => {
  const people = { a: "Alex", b: "Alex", c: "Alex (2)" };
  const who = z.union(Object.entries(people).map(([id, title]) => z.literal(id).meta({ title })));
  const pick = defineTool({
    name: "pick",
    title: "Pick",
    description: "Picks.",
    input: z.object({}),
    output: z.object({ who }),
    effect: "read",
    run: async (_, { ask }) => ({
      data: (await ask("who", { message: "Who?", schema: z.object({ who }) })).data,
    }),
  });
  const { chat, model } = await serveChat([defineApp({ name: "picker", tools: [pick] })]);
  model.on("pick", call("pick"), ({ results }) => JSON.stringify(results[0]));
  for (const [index, id] of Object.keys(people).entries()) {
    const [{ thread_id, id: item_id, inputs }] = (await chat.say("pick")).done("structured_input");
    const input = { answers: { q1: { values: [inputs[0].options[index].value] } } };
    expect((await chat.stream("threads.add_structured_input", { thread_id, item_id, input })).text).toBe(
      JSON.stringify({ who: id }),
    );
  }
});

test("all that a tool's question offers can be ticked, and only the user's own words are limited", async () => {
  const offered = [...Array.from({ length: 30 }, (_, index) => `Room ${index}`), "Hall ".repeat(500)];
  const schema = z.object({ rooms: z.array(z.enum(offered)) });
  const book = defineTool({
    name: "book",
    title: "Book",
    description: "Books.",
    input: z.object({}),
    output: schema,
    effect: "read",
    run: async (_, { ask }) => ({ data: (await ask("rooms", { message: "Which?", schema })).data }),
  });
  const { chat, model } = await serveChat([defineApp({ name: "rooms", tools: [book] })]);
  model.on("book", call("book"), ({ results }) => JSON.stringify(results[0]));
  const [{ thread_id, id: item_id }] = (await chat.say("book")).done("structured_input");
  const answer = (values) =>
    chat.stream("threads.add_structured_input", {
      thread_id,
      item_id,
      input: { answers: { q1: { values } } },
    });
  for (const values of [["x".repeat(2001)], offered.slice(0, 21).map((room) => `${room}b`)])
    await expect(answer(values)).rejects.toThrow("400 Question q1 takes at most 20 answers of your own");
  expect(JSON.parse((await answer([...offered, offered[0]])).text)).toEqual({ rooms: offered });
});
