import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { z } from "inlay-mcp";

export const newSecret = () => randomBytes(16).toString("hex");

/** An id that cannot be guessed: whoever has it may use what it names. */
export const newHandle = (kind: string) => `${kind}_${newSecret()}`;

const digest = (text: string) => createHash("sha256").update(text).digest();

export const sameSecret = (a: string, b: string) => timingSafeEqual(digest(a), digest(b));

export const CartId = z.string().max(64).describe("Send it once you know it");
export const OrderId = z.string().max(64).describe("From start_checkout");
