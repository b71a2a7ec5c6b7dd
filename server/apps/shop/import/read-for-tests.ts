import { type ReadOptions, readExport } from "./read.ts";

/** Reads an export, with its products as an array. */
export async function readCatalog(file: string | Uint8Array, options?: ReadOptions) {
  const read = await readExport(Buffer.from(file), options);
  return { ...read, products: read.products.toArray() };
}
