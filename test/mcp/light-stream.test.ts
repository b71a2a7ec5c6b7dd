import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LightStream } from "../../scripts/light-stream.ts";

/** What the SDK and its adapter would see after each step. Like the adapter, it has one read under way at most. */
async function history(Stream, steps) {
  const seen = { reads: [], refused: 0, cancelled: 0, closed: false };
  let controller;
  let reading = false;
  const reader = new Stream({
    start(given) {
      controller = given;
    },
    cancel: () => void seen.cancelled++,
  }).getReader();
  void reader.closed.then(() => Object.assign(seen, { closed: true }));
  const actions = {
    enqueue: (at) => controller.enqueue(Uint8Array.of(at)),
    close: () => controller.close(),
    cancel: () => void reader.cancel(),
    async read() {
      if (reading) return;
      reading = true;
      seen.reads.push(await reader.read());
      reading = false;
    },
  };
  const states = [];
  for (const [at, step] of steps.entries()) {
    try {
      actions[step](at);
    } catch {
      // The SDK ignores a second close that fails.
      if (step !== "close") seen.refused++;
    }
    await turn();
    states.push(structuredClone(seen));
  }
  return states;
}

test("the build's stand-in for a reply's stream behaves as a web stream does", async () => {
  const steps = fc.array(fc.constantFrom("enqueue", "enqueue", "read", "read", "close", "cancel"));
  await fc.assert(
    fc.asyncProperty(steps, async (given) => {
      expect(await history(LightStream, given)).toEqual(await history(ReadableStream, given));
    }),
    { seed: 1, numRuns: 500 },
  );
});
