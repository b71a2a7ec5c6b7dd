import { isUtf8 } from "node:buffer";

/** A file that cannot become a note. The message says why, and what to do. */
export class Unreadable extends Error {}

export const NOT_UTF8 =
  "it is not UTF-8. Save it as UTF-8, or import it with --encoding, such as windows-1252";

/** A file's text: in the encoding that it marks, else UTF-8, else `fallback`. A code page is never guessed. */
export function decode(bytes: Uint8Array, isHtml: boolean, fallback?: string): string {
  const marked = wideEncoding(bytes);
  const declared = isHtml ? /<meta[^>]{0,200}charset=["']?([\w-]+)/i.exec(asAscii(bytes))?.[1] : undefined;
  for (const encoding of marked ? [marked] : ["utf-8", declared, fallback]) {
    const text = encoding && attempt(bytes, encoding);
    if (text === undefined) continue;
    if (text.includes("\0")) throw new Unreadable("it is not a text file");
    return text;
  }
  throw new Unreadable(NOT_UTF8);
}

/** The same choice for XML that is too large to decode at once. Undefined if nothing says what it is in. */
export function xmlEncoding(bytes: Uint8Array, fallback?: string): string | undefined {
  const declared = /^<\?xml[^>]{0,200}encoding=["'](?!utf)([\w-]+)/i.exec(asAscii(bytes))?.[1];
  const isKnown = (encoding?: string) => encoding && attempt(new Uint8Array(), encoding) !== undefined;
  return wideEncoding(bytes) ?? (isUtf8(bytes) ? "utf-8" : [declared, fallback].find(isKnown));
}

const asAscii = (bytes: Uint8Array) => Buffer.from(bytes.subarray(0, 2048)).toString("latin1");

/** By its byte-order mark, or by the zero that UTF-16 puts beside every ASCII character. */
function wideEncoding(bytes: Uint8Array): string | undefined {
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth))
    return "utf-16be";
  return undefined;
}

function attempt(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal: true });
    // Streaming avoids Node's shortcut for windows-1252, which reads it as Latin-1 (nodejs/node#56542).
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}
