import { ToolError } from "inlay-mcp";
import { gunzip, unzip } from "./archive.ts";
import { csvGrids } from "./csv.ts";
import { toUtf8 } from "./encoding.ts";
import { feedGrid } from "./google.ts";
import type { Bytes, Grid, Pace } from "./table.ts";
import { xlsxGrids } from "./xlsx.ts";

const UNSUPPORTED: [start: string, what: string][] = [
  ["\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook"],
  ["%PDF", "a PDF"],
  ["\x89PNG", "a picture"],
  ["\xff\xd8\xff", "a picture"],
  ["PK\x03\x04", "an archive inside an archive"],
];
const WORKBOOK_PARTS =
  /^xl\/(workbook\.xml|_rels\/workbook\.xml\.rels|sharedStrings\.xml|styles\.xml|worksheets\/[^/]+\.xml)$/;
const EXPORTS = /^(?!__MACOSX|xl\/|docProps\/|customXml\/|\[)(.*\/)?[^./][^/]*\.(csv|tsv|txt|xml)$/i;

/** The ways to read a file as a table. Its content decides, never its name. */
export async function openGrids(
  file: Bytes,
  encoding: string | undefined,
  note: (text: string) => void,
  pace: Pace,
): Promise<Grid[]> {
  let bytes = file;
  const startsWith = (mark: string) => bytes.subarray(0, mark.length).toString("latin1") === mark;
  if (startsWith("\x1f\x8b")) bytes = gunzip(file.subarray(0, file.length));
  else if (startsWith("PK\x03\x04")) {
    const files = unzip(
      file.subarray(0, file.length),
      new RegExp(`${WORKBOOK_PARTS.source}|${EXPORTS.source}`, "i"),
    );
    if (files.has("xl/workbook.xml")) return xlsxGrids(files, pace);
    const [only, ...others] = files.values();
    if (!only || others.length)
      throw new ToolError(
        "The file is neither an .xlsx workbook nor an archive of one export. Save it as CSV or .xlsx.",
      );
    bytes = only;
  }
  const what = UNSUPPORTED.find(([start]) => startsWith(start))?.[1];
  if (what) throw new ToolError(`The file is ${what}. Save the products as CSV or .xlsx.`);

  const text = await toUtf8(bytes, encoding, note);
  const start = text.subarray(0, 4096).toString().trimStart();
  if (!start && text.length <= 4096) throw new ToolError("The file is empty. Export it again.");
  return /^(```\w*\s+)?<[?!a-z]/i.test(start) ? [feedGrid(text, pace)] : csvGrids(text, pace);
}
