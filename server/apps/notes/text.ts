import type { Text } from "./note.ts";

const EXCERPT_LENGTH = 160;
const OPENING_LENGTH = 70;

/** A note's content without a first heading that only repeats its title. */
export function bodyOf({ title, content }: Omit<Text, "tags">): string {
  const heading = `# ${title}`;
  return content === heading || content.startsWith(`${heading}\n`)
    ? content.slice(heading.length + 1)
    : content;
}

/** Near enough to what a reader sees, for excerpts and for the index: no link targets and no marks. */
export function plainText(markdown: string): string {
  return markdown
    .replace(/\]\([^()\s]{0,2000}\)/g, "")
    .replace(/^[ \t>]{0,20}(#{1,6} |[-+*] (\[[ x]\] )?|[-=| :]{3,500}$|```\w*)/gm, "")
    .replace(/\\(?=\p{P})|!?\[|[\]*`]|~~/gu, "")
    .replaceAll("|", " ");
}

export function excerptOf({ title, content }: Omit<Text, "tags">): string {
  const start = plainText(bodyOf({ title, content: content.slice(0, 4000) }))
    .replace(/\s+/g, " ")
    .trim();
  return start.length > EXCERPT_LENGTH
    ? `${start.slice(0, EXCERPT_LENGTH).replace(/\p{Surrogate}$/u, "")}…`
    : start;
}

/** Enough of an excerpt to tell its note from others. It ends with a whole word, in a script that has spaces. */
export function openingOf(excerpt: string): string {
  if (excerpt.length <= OPENING_LENGTH) return excerpt;
  return `${excerpt.slice(0, OPENING_LENGTH).replace(/ \S{0,20}$|\p{Surrogate}$/u, "")}…`;
}
