import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { createServer } from "node:net";

const listens = (socket) =>
  once(socket, "listening").then(
    () => true,
    () => false,
  );

/**
 * A port that stays free while its server starts or restarts. It is below the range that the system hands out, and
 * this process keeps the UDP port of the same number, which makes every other caller pass it over.
 */
export async function freePort() {
  const port = randomInt(10_000, 32_000);
  const claim = createSocket("udp4").bind(port, "127.0.0.1").unref();
  const probe = createServer();
  if ((await listens(claim)) && (await listens(probe.listen(port, "127.0.0.1")))) {
    await once(probe.close(), "close");
    return port;
  }
  claim.close();
  return freePort();
}
