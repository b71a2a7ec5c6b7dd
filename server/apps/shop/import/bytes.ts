import { closeSync, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import { ToolError } from "inlay-mcp";
import { LIMITS, megabytes } from "./limits.ts";
import type { Bytes } from "./table.ts";

// The files that the command and the upload give. Each is read a piece at a time, where it lies.

export function fromBase64(text: string): Bytes {
  // With line ends or other stray characters in it, a byte's place cannot be worked out.
  if (/[^\w+/=-]|=[^=]/.test(text)) return Buffer.from(text, "base64");
  const padding = text.indexOf("=");
  return {
    length: Math.floor(((padding < 0 ? text.length : padding) * 3) / 4),
    subarray(start, end) {
      const piece = Buffer.from(text.slice(Math.floor(start / 3) * 4, Math.ceil(end / 3) * 4), "base64");
      return piece.subarray(start % 3, (start % 3) + end - start);
    },
  };
}

function unreadable(path: string, error: unknown): ToolError {
  const why: Record<string, string> = {
    ENOENT: "there is no such file",
    EISDIR: "it is a folder",
    EACCES: "permission was denied",
  };
  return new ToolError(
    `Cannot read ${path}: ${why[Object(error).code] ?? Object(error).code}. Give the path of an export.`,
  );
}

function onDisk(path: string, descriptor: number): Bytes {
  const { size, mtimeMs } = fstatSync(descriptor);
  return {
    length: size,
    subarray(start, end) {
      const piece = Buffer.allocUnsafe(Math.max(0, Math.min(end, size) - start));
      const read = readSync(descriptor, piece, 0, piece.length, start);
      const now = fstatSync(descriptor);
      if (read < piece.length || now.size !== size || now.mtimeMs !== mtimeMs)
        throw new ToolError(`${path} changed while it was read, so nothing was saved. Import it again.`);
      return piece;
    },
  };
}

export async function withFile<Result>(
  path: string,
  use: (bytes: Bytes) => Promise<Result>,
): Promise<Result> {
  let descriptor: number | undefined;
  let bytes: Bytes;
  try {
    descriptor = statSync(path).isFile() ? openSync(path, "r") : undefined;
    // A pipe can be read only once.
    bytes =
      descriptor === undefined
        ? Buffer.concat(await createReadStream(path, { end: LIMITS.fileBytes }).toArray())
        : onDisk(path, descriptor);
  } catch (error) {
    throw unreadable(path, error);
  }
  try {
    if (bytes.length > LIMITS.fileBytes)
      throw new ToolError(
        `${path} is larger than ${megabytes(LIMITS.fileBytes)}. Export fewer products or columns.`,
      );
    return await use(bytes);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
