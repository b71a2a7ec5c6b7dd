import { once } from "node:events";
import { buffer } from "node:stream/consumers";
import PostalMime from "postal-mime";
import { SMTPServer } from "smtp-server";
import { freePort } from "./port.ts";

/** A real mail server on loopback that wants a password. `stop` and `start` keep its port, and its `mails`. */
export async function startSmtp() {
  let server;
  const port = await freePort();
  const smtp = {
    mails: [],
    /** A recipient that it answers with 550. */
    unknown: undefined,
    async start() {
      server = new SMTPServer({
        disabledCommands: ["STARTTLS"],
        disableReverseLookup: true,
        closeTimeout: 100,
        onAuth: ({ password }, _session, done) =>
          password === "p@ss/word" ? done(null, { user: 1 }) : done(new Error("No")),
        onRcptTo: ({ address }, _session, done) =>
          done(address === smtp.unknown ? new Error("No such user") : undefined),
        async onData(stream, { envelope }, done) {
          smtp.mails.push({
            ...(await PostalMime.parse(await buffer(stream))),
            recipients: envelope.rcptTo.map(({ address }) => address),
          });
          done();
        },
      }).on("error", () => {});
      await once(server.listen(port, "127.0.0.1"), "listening");
    },
    stop: () => new Promise((done) => server.close(done)),
  };
  await smtp.start();
  return Object.assign(smtp, { url: `smtp://shop%40example.com:p%40ss%2Fword@127.0.0.1:${port}` });
}
