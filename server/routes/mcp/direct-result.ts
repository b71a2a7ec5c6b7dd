import type { ServerResponse } from "node:http";
import type { Server, Transport } from "@modelcontextprotocol/server";

/**
 * Makes a 2026 server write its result straight to the socket, once the SDK has checked and encoded it. The SDK's
 * transport would wrap that JSON in a web `Response` and a stream, at more cost than most tools have.
 * Errors, and results that follow a notification, still go through the transport.
 */
export function writeResultTo(res: ServerResponse, server: Server): Server {
  const connect = server.connect.bind(server);
  server.connect = (transport) => {
    const send = transport.send.bind(transport);
    transport.send = async (message, options) => {
      transport.send = send;
      if (!("result" in message) || res.destroyed) return send(message, options);
      res.setHeader("Content-Type", "application/json").end(JSON.stringify(message));
      await closeQuietly(transport);
    };
    return connect(transport);
  };
  return server;
}

/** Closing makes errors that nobody reads, and their stack traces are the larger part of its cost. */
function closeQuietly(transport: Transport): Promise<void> {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return transport.close();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
