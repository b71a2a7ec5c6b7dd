import { Readable } from "node:stream";
import { Parser } from "csv-parse";
import { ToolError } from "inlay-mcp";
import { LIMITS, megabytes } from "./limits.ts";
import { type Bytes, type Grid, type Pace, PIECE_BYTES, type Row } from "./table.ts";

/** The file split at each separator that it may use. */
export function csvGrids(bytes: Bytes, pace: Pace): Grid[] {
  const start = bytes.subarray(0, PIECE_BYTES);
  const separators = [",", ";", "\t", "|"].filter(
    (separator) => separator === "," || start.includes(separator),
  );
  return separators.map((separator) => ({ separator, rows: () => readRows(bytes, separator, pace) }));
}

/** Numbers its rows. The `info` option would too, at twice the time and with garbage that is slow to collect. */
class RowParser extends Parser {
  override push(cells: string[] | { fault?: string } | null) {
    const number = this.info.records + this.info.empty_lines;
    return super.push(
      Array.isArray(cells) ? { number, cells } : cells && { number: number + 1, fault: cells.fault },
    );
  }
}

async function* readRows(bytes: Bytes, delimiter: string, pace: Pace): AsyncGenerator<Row> {
  async function* pieces() {
    for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
      await pace(at / bytes.length);
      yield bytes.subarray(at, at + PIECE_BYTES);
    }
  }
  let failed = false;
  const parser = new RowParser({
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    ltrim: true,
    skip_empty_lines: true,
    relax_quotes: true,
    relax_column_count: true,
    max_record_size: LIMITS.rowBytes,
    ignore_last_delimiters: LIMITS.columns,
    // A failed stream drops the rows that it has not handed over, so a fault travels as a row instead.
    skip_records_with_error: true,
    on_skip(error) {
      if (!failed) parser.push({ fault: error?.code });
      failed = true;
    },
  });
  const source = Readable.from(pieces(), { highWaterMark: 1 }).on("error", (error) => parser.destroy(error));
  try {
    for await (const { number, cells, fault } of source.pipe(parser)) {
      if (cells) yield { number, cells };
      else if (fault === "CSV_MAX_RECORD_SIZE")
        throw new ToolError(
          `Row ${number} is longer than ${megabytes(LIMITS.rowBytes)}. Look there for a quotation mark that is never closed.`,
        );
      else
        throw new ToolError(
          `Row ${number} has a quotation mark that is never closed, or the file was cut short. Mend it or export it again.`,
        );
    }
  } finally {
    source.destroy();
  }
}
