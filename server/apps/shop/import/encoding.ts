import { isUtf8 } from "node:buffer";
import { setImmediate as breathe } from "node:timers/promises";
import { ToolError } from "inlay-mcp";
import { type Bytes, PIECE_BYTES } from "./table.ts";

const SAMPLE_BYTES = 2_000_000;
const CLEAR_LEAD = 0.02;
const SIGNS = /[€£¥¢©®™°±²³¼½¾×·•…–—‘’‚“”„«»§ªºµ№´\u00a0\u3000-\u303f\uff01-\uff5e]/gu;

/** Legacy encodings, each with the words that it was made for. The letters are the commonest in those words. */
const LEGACY: [encoding: string, word: RegExp, common?: RegExp][] = [
  ...["àâæçéèêëîïôœùûü", "áéíóúüñ¿¡çãõâêôà", "äöüßé", "àèéìòù", "åäöæøé", "áðéíóúýþæö"].map((letters) =>
    latin("windows-1252", letters),
  ),
  ...["ąćęłńóśźż", "áčďéěíňóřšťúůýžäľôĺŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"].map((letters) =>
    latin("windows-1250", letters),
  ),
  latin("windows-1254", "çğıİöşüâ"),
  ["windows-1251", /^([А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+)$/, /[оеаинтср]/gi],
  ["windows-1253", /^([Ά-Ω]?[ά-ώ]+|[Ά-Ω]+)$/, /[αοιετσνηάίόέ]/gi],
  ["windows-1255", /^[א-ת]+$/, /[יוהלמרת]/g],
  ["windows-1256", /^[ء-ي]+$/, /[اليمونر]/g],
  ["shift_jis", /^[\w\u3040-\u30ff\u4e00-\u9fff]+$/, /[\u3040-\u30ff]/g],
  ["euc-kr", /^[\w가-힣]+$/, /[이의다는에스을가지기리하트로상품용명격색]/g],
  ["gbk", /^[\w\u4e00-\u9fff]+$/, /[的一是品色装大小价格名称产商子男女新款中号包水]/g],
  ["big5", /^[\w\u4e00-\u9fff]+$/, /[的一是品色裝大小價格名稱產商子男女新款中號包水]/g],
];

/** In a Latin alphabet, accented letters are few among plain ones. */
function latin(encoding: string, letters: string): [string, RegExp] {
  return [encoding, new RegExp(`^(?!.*[^a-z\\d]{4})(?![^a-z\\d]{2,}$)[a-z\\d${letters}]+$`, "i")];
}

function decode(bytes: Uint8Array, encoding: string): string {
  // Unless it is streaming, Node reads windows-1252 as Latin-1, which loses the euro sign (nodejs/node#56542).
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

function isKnown(encoding: string): boolean {
  try {
    return !!new TextDecoder(encoding);
  } catch {
    return false;
  }
}

function unicodeMark(bytes: Buffer): string | undefined {
  const start = bytes.toString("latin1", 0, 4);
  if (start.startsWith("\xff\xfe") || /^[^\0]\0[^\0]\0/.test(start)) return "utf-16le";
  if (start.startsWith("\xfe\xff") || /^\0[^\0]\0[^\0]/.test(start)) return "utf-16be";
  return undefined;
}

/** The words that have bytes above ASCII, each byte as one character. */
function* foreignWords(file: Bytes) {
  for (let at = 0; at < file.length; ) {
    const text = file.subarray(at, at + PIECE_BYTES).toString("latin1");
    // No word goes past a space or a digit, so the piece ends after one.
    let end = text.length;
    while (end && text.charCodeAt(end - 1) >= 0x40 && at + text.length < file.length) end--;
    end ||= text.length;
    for (const [word] of text.slice(0, end).matchAll(/[A-Za-z]{0,8}[\x80-\xff][\x40-\xff]{0,200}/g))
      yield word;
    at += end;
  }
}

/** The encoding under which the file's words look most like a language. Undefined if none stands out. */
function likeliest(file: Bytes): string | undefined {
  const pieces: string[] = [];
  for (const piece of foreignWords(file)) if (pieces.push(piece) === 1000) break;
  const sample = Buffer.from(pieces.join(" "), "latin1");
  const scored = LEGACY.map(([encoding, word, common]) => {
    const text = decode(sample, encoding);
    // Four bytes above ASCII in a row are hardly ever Latin, even where some of them would be signs.
    const words = (common ? text : text.replace(/[^ -~]{4,}/g, "\ufffd".repeat(4)))
      .replace(SIGNS, " ")
      .split(/[ -/:-@[-`{-~]+/)
      .filter((one) => /[^ -~]/.test(one));
    const fit = words.length ? words.filter((one) => word.test(one)).length / words.length : 1;
    const typical = common ? (text.match(common)?.length ?? 0) / text.length : 0.5;
    return { encoding, text, fit, score: fit + typical / 4, western: encoding === "windows-1252" };
  }).sort((a, b) => b.score - a.score);
  const [best] = scored;
  const rival = scored.find(({ text }) => text !== best?.text);
  if (!best || best.fit < 0.6) return undefined;
  return best.western || best.score > (rival?.score ?? 0) + CLEAR_LEAD ? best.encoding : undefined;
}

async function isAllUtf8(file: Bytes): Promise<boolean> {
  for (let at = 0; at < file.length; await breathe()) {
    const piece = file.subarray(at, at + PIECE_BYTES + 3);
    // A character that starts in this piece ends in it.
    let end = Math.min(PIECE_BYTES, piece.length);
    while (end < piece.length && piece.readUInt8(end) >> 6 === 2) end++;
    if (!isUtf8(piece.subarray(0, end))) return false;
    at += end;
  }
  return true;
}

/** Converts a piece at a time, so that the file is never one string. */
async function convert(file: Bytes, encoding: string): Promise<Bytes> {
  const decoder = new TextDecoder(encoding);
  const pieces: Buffer[] = [];
  for (let at = 0; at < file.length; at += PIECE_BYTES) {
    pieces.push(Buffer.from(decoder.decode(file.subarray(at, at + PIECE_BYTES), { stream: true })));
    await breathe();
  }
  return joined(pieces);
}

/** Pieces as one file, without a second copy of them. */
function joined(pieces: Buffer[]): Bytes {
  return {
    length: pieces.reduce((sum, piece) => sum + piece.length, 0),
    subarray(start, end) {
      let at = 0;
      const parts = pieces.flatMap((piece) => {
        const from = at;
        at += piece.length;
        return at > start && from < end ? [piece.subarray(Math.max(0, start - from), end - from)] : [];
      });
      return Buffer.concat(parts);
    },
  };
}

/** The file as UTF-8 with no byte-order mark. `note` is told when the encoding had to be worked out. */
export async function toUtf8(
  file: Bytes,
  given: string | undefined,
  note: (text: string) => void,
): Promise<Bytes> {
  if (given && !isKnown(given))
    throw new ToolError(
      `"${given}" is not an encoding. Name one such as windows-1252, windows-1251 or shift_jis.`,
    );
  const head = file.subarray(0, 200);
  const marked = unicodeMark(head);
  if (marked) return convert(file, marked);
  const hasMark = head.toString("latin1", 0, 3) === "\xef\xbb\xbf";
  const unmarked: Bytes = hasMark
    ? { length: file.length - 3, subarray: (start, end) => file.subarray(start + 3, end + 3) }
    : file;
  if (await isAllUtf8(file)) return unmarked;
  if (given) return convert(file, given);
  const declared = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/.exec(head.toString("latin1"))?.[1];
  if (declared && isKnown(declared) && !/^utf/i.test(declared)) return convert(file, declared);

  const start = decode(file.subarray(0, SAMPLE_BYTES), "utf-8");
  const bad = start.split("\ufffd").length - 1;
  const good = start.replace(/[\0-\x7f\ufffd]/g, "").length;
  if (hasMark || (good && good >= bad * 2)) {
    note("Some bytes of the file are not UTF-8, and were read as windows-1252. Check the accents.");
    return mendStrayBytes(unmarked.subarray(0, unmarked.length));
  }
  const encoding = likeliest(file);
  if (!encoding)
    throw new ToolError(
      'The file is not UTF-8 text, and its encoding is not clear. Save it as "CSV UTF-8", or name its encoding (--encoding).',
    );
  note(
    `The file is not UTF-8, and was read as ${encoding}. If letters look wrong, name its encoding (--encoding).`,
  );
  return convert(file, encoding);
}

function mendStrayBytes(bytes: Buffer): Buffer {
  const western = [
    ...decode(
      Uint8Array.from({ length: 128 }, (_, index) => 128 + index),
      "windows-1252",
    ),
  ];
  const mended = Buffer.allocUnsafe(bytes.length * 3);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const byte = bytes.readUInt8(at);
    const size = byte < 0xc0 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    if (byte < 0x80) mended[length++] = bytes.readUInt8(at++);
    else if (isUtf8(bytes.subarray(at, at + size))) {
      length += bytes.copy(mended, length, at, at + size);
      at += size;
    } else length += mended.write(western[bytes.readUInt8(at++) - 128] ?? "", length);
  }
  return mended.subarray(0, length);
}
