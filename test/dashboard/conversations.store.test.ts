import { afterEach, beforeAll, expect, test, vi } from "vitest";
import { createSessions } from "../../server/auth/session.ts";
import { chatApp } from "../fixtures/chat-app.ts";
import { chatClient, serveChat, visitorOf } from "../support/chat.ts";
import { startIssuer } from "../support/issuer.ts";
import { call, failWith } from "../support/model.ts";
import { http } from "../support/server.ts";

const PATH = "/dashboard/owner/conversations";
let server;
let issuer;
let owner;

/** The dashboard's cookie for this user. */
async function cookieOf(user) {
  let cookie;
  const res = { cookie: (name, value) => (cookie = `${name}=${value}`) };
  await createSessions(server.runtime).start(res, { user, claims: {}, scopes: [], tokens: {} });
  return { cookie };
}

const get = (path, headers = owner) => http(server.url + path, { headers });
const post = (path, headers = owner) => http(server.url + path, { method: "POST", headers });
const idsIn = ({ text }) =>
  [...text.matchAll(/class="grow" dir="auto" href="[^"]*(thr_\w+)"/g)].map(([, id]) => id);

beforeAll(async () => {
  issuer = await startIssuer();
  const env = { ...issuer.env, CHAT_ORIGINS: "https://site.example", CHAT_VISITORS: "true" };
  server = await serveChat([chatApp().app], { env });
  owner = await cookieOf({ id: "owner", isOwner: true });
  server.model.on("kayaks", call("search", { query: "kayaks" }), "We have none.");
  server.model.on("hours", call("search", { query: "hours" }), "At nine.[[page_hours]]");
});

afterEach(async () => {
  vi.useRealTimers();
  await post(`${PATH}/delete`);
});

test("the owner reads visitors' threads, their thumbs, their empty searches and their failures", async () => {
  // Replies are counted by the day, so midnight must not fall between them.
  vi.useFakeTimers({ toFake: ["Date"] });
  const visitor = await visitorOf(server.url);
  const missed = await visitor.say("Any <b>kayaks</b>?");
  await visitor.say("kayaks, really none?", { thread: missed.threadId });
  const found = await visitor.say("Your hours?");
  const item_ids = [missed.done("assistant_message")[0].id];
  await visitor.request("items.feedback", { thread_id: missed.threadId, item_ids, kind: "negative" });

  const list = await get(PATH);
  expect(idsIn(list)).toEqual([found.threadId, missed.threadId]);
  expect(list.text).toMatch(/kayaks, really none\?.*Searched for “<bdi>kayaks<\/bdi>”.*2 times/);
  expect(list.text).not.toContain("<bdi>hours");
  expect(list.text).toMatch(/<th scope="row">\w+ \d+<\/th><td>3<\/td><td>[1-9][\d,]*<\/td><td>0<\/td>/);
  expect(idsIn(await get(`${PATH}?rated=negative`))).toEqual([missed.threadId]);
  expect(idsIn(await get(`${PATH}?rated=positive`))).toEqual([]);
  expect((await get(`${PATH}/${missed.threadId}`)).text).toMatch(
    /Any &#60;b&#62;kayaks.*Searched.*Rated bad.*We have none/,
  );

  server.model.stub("doomed", failWith(401));
  await visitor.say("doomed", { thread: found.threadId });
  expect((await get(`${PATH}/${found.threadId}`)).text).toMatch(
    /Check OPENAI_API_KEY.*Source: Opening hours/s,
  );
  expect((await get("/dashboard")).text).toContain(
    "The last reply failed. The model&#39;s server refused the key",
  );

  expect((await post(`${PATH}/${missed.threadId}/delete`)).status).toBe(303);
  await expect(visitor.items(missed.threadId)).rejects.toThrow("404");
  const after = await get(PATH);
  expect([idsIn(after), after.text.includes("kayaks")]).toEqual([[found.threadId], false]);
});

test("a signed-in user's thread cannot be listed, read or deleted", async () => {
  const user = chatClient(server.url, await issuer.headers({ sub: "someone" }));
  const { threadId } = await user.say("My private kayaks");
  expect((await get(PATH)).text).not.toMatch(/kayaks|thr_/);
  expect((await get(`${PATH}/${threadId}`)).status).toBe(404);
  await post(`${PATH}/${threadId}/delete`);
  await post(`${PATH}/delete`);
  expect(await user.items(threadId)).toHaveLength(3);
});

test("nobody but the owner gets these pages, and no other site can delete", async () => {
  const { threadId } = await (await visitorOf(server.url)).say("A secret");
  const user = await cookieOf({ id: "someone", isOwner: false });
  for (const [send, path] of [
    [get, PATH],
    [get, `${PATH}/${threadId}`],
    [get, `/dashboard/owner/today?since=${Date.now()}`],
    [post, "/dashboard/owner/try-model"],
    [post, `${PATH}/delete`],
  ]) {
    expect((await send(path, user)).status, path).toBe(403);
    expect((await send(path, {})).text, path).toContain("<title>Sign in");
  }
  expect((await post(`${PATH}/delete`, { ...owner, origin: "https://site.example" })).status).toBe(403);
  for (const odd of ["%00", "a%20b"]) expect((await post(`${PATH}/${odd}/delete`)).status).toBe(303);
  expect(idsIn(await get(`${PATH}?after=nonsense&rated=x`))).toEqual([threadId]);
});

test("the list pages through threads of the same moment, and leaves out those that have expired", async () => {
  const expires_at = Date.now() + 60_000;
  const ids = Array.from({ length: 30 }, (_, at) => `thr_${99 - at}`);
  const rest = {
    user_id: "visitor_a",
    title: "",
    locked: 0,
    created_at: 0,
    expires_at,
    reply_id: "",
    reply_until: 0,
  };
  await server.runtime.database
    .tables()
    .insertInto("inlay_threads")
    .values(ids.map((id) => ({ id, ...rest })))
    .execute();
  const first = await get(PATH);
  const second = await get(/href="([^"]+)">Older/.exec(first.text)[1]);
  expect([...idsIn(first), ...idsIn(second)]).toEqual(ids);
  vi.useFakeTimers({ toFake: ["Date"], now: expires_at });
  expect([idsIn(await get(PATH)), (await get(`${PATH}/thr_99`)).status]).toEqual([[], 404]);
});
