import { once } from "node:events";
import { connect } from "node:net";
import { gzipSync } from "node:zlib";
import express from "express";
import { afterAll, expect, test } from "vitest";
import { jsonBody } from "./json-body.ts";

const arrived = (req, _res, next) => (req.complete ? next() : setImmediate(arrived, req, _res, next));
const echo = (req, res) => res.json({ body: req.body });
function listen(req, res, next) {
  res.locals.heard = "";
  req.on("data", (chunk) => {
    res.locals.heard += chunk;
  });
  next();
}
const server = express()
  .post("/heard", arrived, listen, jsonBody, (req, res) => res.json([req.body, res.locals.heard]))
  .post("/ours", arrived, jsonBody, echo)
  .post("/theirs", arrived, express.json(), echo)
  .post("/twice", arrived, jsonBody, jsonBody, echo)
  .post("/after", express.json(), jsonBody, echo)
  .use((error, _req, res, _next) => res.status(error.status).json({ type: error.type }))
  .listen(0, "127.0.0.1");
await once(server, "listening");
afterAll(() => server.close());

async function post(path, body, headers = "content-type: application/json\r\n") {
  const bytes = Buffer.from(body);
  const socket = connect(server.address().port, "127.0.0.1");
  const head = `POST ${path} HTTP/1.1\r\nhost: a\r\nconnection: close\r\n${headers}content-length: ${bytes.length}\r\n\r\n`;
  socket.write(Buffer.concat([Buffer.from(head), bytes]));
  const reply = String(Buffer.concat(await socket.toArray()));
  return [reply.split(" ")[1], reply.split("\r\n\r\n")[1]];
}

test.for([
  ["an object", '{"a":"é茶😀"}'],
  ["a list", "[1]"],
  ["a byte order mark", '\ufeff{"a":1}'],
  ["leading space", ' {"a":1}'],
  ["nothing", ""],
  ["a bare value", "1"],
  ["broken JSON", '{"a":'],
  ["broken UTF-8", Buffer.from('{"a":"\xff"}', "latin1")],
  ["gzip", gzipSync('{"a":1}'), "content-type: application/json\r\ncontent-encoding: gzip\r\n"],
  ["a false encoding", '{"a":1}', "content-type: application/json\r\ncontent-encoding: gzip\r\n"],
  ["UTF-16", Buffer.from('{"a":1}', "utf16le"), "content-type: application/json; charset=utf-16le\r\n"],
  ["another type", '{"a":1}', "content-type: text/plain\r\n"],
])("a body that has all arrived is read as Express reads it: %s", async ([, body, headers]) => {
  expect(await post("/ours", body, headers)).toEqual(await post("/theirs", body, headers));
});

test.for(["/twice", "/after"])("a body that has been parsed already is kept: %s", async (path) => {
  expect(await post(path, '{"a":1}')).toEqual(["200", '{"body":{"a":1}}']);
});

test("another listener hears the body once", async () => {
  expect(await post("/heard", ' {"a":1}')).toEqual(["200", JSON.stringify([{ a: 1 }, ' {"a":1}'])]);
});
