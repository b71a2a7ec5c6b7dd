import type { RawProduct, RawVariant } from "./format.ts";

/** What one row says, where every row is a variant. Only a product's first has `product`. */
export interface Part {
  product?: Omit<RawProduct, "variants" | "choices">;
  variant: RawVariant;
}

export function assemble(parts: [Part, ...Part[]]): RawProduct | undefined {
  const [{ product }] = parts;
  return product && Object.assign(product, { variants: parts.map(({ variant }) => variant) });
}
