import { deflateRawSync, inflateRawSync } from "node:zlib";

/** How much waits to be compressed. That takes a few milliseconds. */
const WAITING_BYTES = 512 * 1024;
/** Each item starts with its place and the length of its JSON. */
const HEAD = 12;

export interface Spool<Item> {
  /** It is stored as JSON, so a field that is `undefined` comes back missing. */
  add(place: number, item: Item): void;
  /** What `make` gives for each place's items, by rising place. Each reading makes them anew. */
  read<Result>(make: (items: [Item, ...Item[]], place: number) => Result | undefined): Iterable<Result>;
}

/**
 * Holds many items compressed, outside the JavaScript heap, and gives them back sorted by place and then by arrival.
 * As objects they would take ten times the room, and V8 lets garbage grow to several times what the heap holds.
 * `span` is how many neighbouring places are unpacked together.
 */
export function spool<Item>(span = 512): Spool<Item> {
  const packed = new Map<number, Buffer[]>();
  const waiting = new Map<number, number[]>();
  let tail: Buffer = Buffer.alloc(0);
  let used = 0;

  function pack() {
    for (const [bucket, starts] of waiting) {
      const items = Buffer.concat(starts.map((start) => tail.subarray(start, endOf(tail, start))));
      const blocks = packed.get(bucket) ?? [];
      // A copy, since zlib's result is the start of a larger buffer.
      blocks.push(Buffer.from(deflateRawSync(items, { level: 1 })));
      packed.set(bucket, blocks);
    }
    waiting.clear();
    used = 0;
  }

  function* groups(): Generator<[number, [Item, ...Item[]]]> {
    pack();
    let bytes: Buffer = Buffer.alloc(0);
    for (const [, blocks] of [...packed].sort(([a], [b]) => a - b)) {
      let size = 0;
      for (const block of blocks) {
        const items = inflateRawSync(block);
        bytes = withRoom(bytes, size, items.length);
        size += items.copy(bytes, size);
      }
      const starts: number[] = [];
      for (let at = 0; at < size; at = endOf(bytes, at)) starts.push(at);
      let group: [number, [Item, ...Item[]]] | undefined;
      for (const start of starts.sort((a, b) => bytes.readDoubleLE(a) - bytes.readDoubleLE(b))) {
        const place = bytes.readDoubleLE(start);
        const item: Item = JSON.parse(bytes.toString("utf8", start + HEAD, endOf(bytes, start)));
        if (group?.[0] === place) group[1].push(item);
        else {
          if (group) yield group;
          group = [place, [item]];
        }
      }
      if (group) yield group;
    }
  }

  return {
    add(place, item) {
      const json = JSON.stringify(item);
      const length = Buffer.byteLength(json);
      if (used + HEAD + length > WAITING_BYTES) pack();
      tail = withRoom(tail, used, HEAD + length);
      const bucket = Math.floor(place / span);
      const starts = waiting.get(bucket) ?? [];
      starts.push(used);
      waiting.set(bucket, starts);
      used = tail.writeUInt32LE(length, tail.writeDoubleLE(place, used));
      used += tail.write(json, used);
    },
    read: (make) => ({
      *[Symbol.iterator]() {
        for (const [place, items] of groups()) {
          const result = make(items, place);
          if (result !== undefined) yield result;
        }
      },
    }),
  };
}

const endOf = (bytes: Buffer, start: number) => start + HEAD + bytes.readUInt32LE(start + 8);

function withRoom(bytes: Buffer, used: number, more: number): Buffer {
  if (used + more <= bytes.length) return bytes;
  const larger = Buffer.allocUnsafe(Math.max(used + more, 2 * bytes.length));
  bytes.copy(larger, 0, 0, used);
  return larger;
}
