import type { Request } from "express";
import { lazy } from "../../base/lazy.ts";
import type { Logger } from "../../base/log.ts";
import type { createModernHandler } from "./modern.ts";
import type { McpService } from "./service.ts";

type ModernHandler = ReturnType<typeof createModernHandler>;

/** Tells the protocol eras apart. The SDK for 2026 is loaded by the first request that is not plainly of 2025. */
export function createEras(service: McpService, log: Logger) {
  let loaded: ModernHandler | undefined;
  const load = lazy(async () => {
    loaded = (await import("./modern.ts")).createModernHandler(service, log);
    return loaded;
  });
  return {
    /** The handler for a request of 2026. Undefined for one of 2025. */
    async modernFor(req: Request): Promise<ModernHandler | undefined> {
      const era = plainEra(req);
      if (era === "legacy") return undefined;
      const modern = await load();
      return era === "modern" || !modern.isLegacy(req) ? modern : undefined;
    },
    close: () => loaded?.close(),
  };
}

/** The usual cases. The SDK's classifier parses the whole message, and the SDK that gets it will again. */
function plainEra({ method, headers, body }: Request): "legacy" | "modern" | undefined {
  if (method !== "POST") return "legacy";
  if (body?.jsonrpc !== "2.0" || typeof body.method !== "string") return undefined;
  const claim = body.params?._meta?.["io.modelcontextprotocol/protocolVersion"];
  if (claim !== undefined) return claim && body.method === "tools/call" ? "modern" : undefined;
  const version = headers["mcp-protocol-version"];
  return version === undefined || /^202[45]-/.test(String(version)) ? "legacy" : undefined;
}
