import { stemmer } from "stemmer";

// Both databases index the terms made here, so they agree on what a word is. Stored indexes hold these terms:
// a change to them needs a migration that indexes everything again.

const UNSPACED =
  "\\p{scx=Han}\\p{scx=Hiragana}\\p{scx=Katakana}\\p{sc=Hangul}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}";
const RUNS = new RegExp(
  `((?:(?=[\\p{L}\\p{M}\\p{N}])[${UNSPACED}])+)|(?:(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}])+`,
  "gu",
);
const OPTIONAL_MARKS = /[\u0300-\u036f]|[\u0591-\u05c7]|[\u064b-\u065f]|\p{Variation_Selector}/gu;
const PLAIN_LETTERS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ł: "l",
  ı: "i",
  ς: "σ",
};
const MAX_WORD_LENGTH = 64;

export interface Word {
  /** What is indexed. */
  term: string;
  /** Without case or accents, but not stemmed. */
  plain: string;
  start: number;
  end: number;
  /** A single character of a script that has no spaces. It is found as the start of a pair. */
  lone?: boolean;
}

function fold(text: string): string {
  if (/^\w*$/.test(text)) return text.toLowerCase();
  const bare = text.normalize("NFKD").toLowerCase().replace(OPTIONAL_MARKS, "").normalize("NFC");
  return bare.replace(/[^\p{L}\p{M}\p{N}]|[ßæœøđłıς]/gu, (letter) => PLAIN_LETTERS[letter] ?? "");
}

/** PostgreSQL would read "1e5" as a number, and split "12e3x". */
export const asTerm = (word: string) => (/^\d/.test(word) ? `n0${word}` : word);

const termOf = (plain: string) => (/^[a-z]+$/.test(plain) ? stemmer(plain) : asTerm(plain));

/** The words of a text, in order. Scripts that have no spaces give each overlapping pair, then their last character. */
export function* words(text: string): Generator<Word> {
  for (const { 0: run, 1: unspaced, index: start } of text.matchAll(RUNS)) {
    const folded = fold(run);
    if (!unspaced) {
      const plain = folded.length > MAX_WORD_LENGTH ? [...folded].slice(0, MAX_WORD_LENGTH).join("") : folded;
      const term = termOf(plain);
      if (term) yield { term, plain, start, end: start + run.length };
      continue;
    }
    const characters = [...folded];
    let at = start;
    for (const [index, character] of characters.entries()) {
      const term = character + (characters[index + 1] ?? "");
      yield { term, plain: term, start: at, end: at + term.length, lone: term === character };
      at += character.length;
    }
  }
}

/** The terms of `words`. ASCII needs no folding, and is split several times faster. */
function termsOf(text: string): string[] {
  if (/[^\0-\x7f]/.test(text)) return Array.from(words(text), ({ term }) => term);
  const runs = text.toLowerCase().match(/[a-z\d]+/g) ?? [];
  return runs.map((run) => termOf(run.slice(0, MAX_WORD_LENGTH)));
}

/** A word's weight has long stopped growing here, and PostgreSQL keeps no more positions of it. */
const MAX_REPEATS = 255;
/** PostgreSQL holds at most 1 MB of terms and positions in a row. */
const MAX_INDEX_BYTES = 900_000;

export function indexText(text: string): string {
  const seen = new Map<string, number>();
  const terms: string[] = [];
  let bytes = 0;
  for (const term of termsOf(text)) {
    const count = seen.get(term) ?? 0;
    if (count === MAX_REPEATS) continue;
    bytes += count ? 2 : Buffer.byteLength(term) + 5;
    if (bytes > MAX_INDEX_BYTES) break;
    seen.set(term, count + 1);
    terms.push(term);
  }
  return terms.join(" ");
}
