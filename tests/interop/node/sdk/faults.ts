// zam-client behind a proxy that loses, refuses and cuts off replies.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { type IncomingMessage, request as forward, type ServerResponse } from "node:http";
import { text } from "node:stream/consumers";
import { test, type TestContext } from "node:test";
import { inspect } from "node:util";

import { client, verify } from "../support/packages.ts";
import { echo, gate, listen, PRICE, startTrade, type Trade } from "../support/trade.ts";

/** What the proxy does with the market's reply. */
type Fault = (reply: IncomingMessage, response: ServerResponse) => void;

const passOn: Fault = (reply, response) => reply.pipe(response.writeHead(reply.statusCode!, reply.headers));
const lose: Fault = (_, response) => response.destroy();
const answer = (status: number, headers = {}): Fault => (_, response) => response.writeHead(status, headers).end("<html>");
const cutAfter = (isEnough: (sent: Buffer) => boolean): Fault => (reply, response) => {
  let sent = Buffer.alloc(0);
  response.writeHead(reply.statusCode!, reply.headers);
  reply.on("data", (piece: Buffer) => {
    sent = Buffer.concat([sent, piece]);
    if (!isEnough(sent)) return;
    reply.destroy();
    response.write(sent, () => response.socket?.end());
  });
};

/** A client whose requests meet these faults, one each, and then none. */
async function behindProxy(t: TestContext, { market, apiKey }: Trade, ...faults: Fault[]) {
  const requests: IncomingMessage[] = [];
  const baseUrl = await listen(t, (request, response) => {
    const fault = faults[requests.push(request) - 1] ?? passOn;
    const { method, headers } = request;
    const upstream = forward(market.url + request.url, { method, headers }, (reply) => fault(reply, response));
    request.pipe(upstream.on("error", () => response.destroy()));
  });
  return { zam: new client.Zam({ baseUrl, apiKey }), baseUrl, requests };
}

test("an order whose replies are lost is paid once", async (t) => {
  const trade = await startTrade(t);
  const { zam, requests } = await behindProxy(t, trade, lose, answer(502));
  assert.deepEqual((await zam.buy(await trade.sell(echo), { n: 1 })).result, { n: 1 });
  assert.deepEqual([requests.length, await trade.spent()], [3, PRICE]);
});

test("a change that is not safe to repeat is repeated only after a 429", async (t) => {
  const trade = await startTrade(t);
  const { zam, requests } = await behindProxy(t, trade, lose, answer(503), answer(429));
  const makeKey = () => zam.request("POST", "/v1/api-keys", { body: { name: "Agent", scopes: ["order:read"] } });
  await assert.rejects(makeKey(), client.ZamConnectionError);
  await assert.rejects(makeKey(), { name: "ZamUnexpectedReplyError", status: 503 });
  assert.equal(requests.length, 2);
  assert.equal((await makeKey()).name, "Agent");
  assert.equal(requests.length, 4);
});

test("an idempotency key that the market would ignore makes nothing twice", async (t) => {
  const trade = await startTrade(t);
  const { zam, requests } = await behindProxy(t, trade, lose);
  await assert.rejects(zam.buy(await trade.sell(echo), {}, { idempotency_key: "same" } as object), TypeError);
  const key = { body: { name: "once", scopes: ["order:read" as const] }, headers: { "idempotency-key": "same" } };
  await assert.rejects(zam.request("POST", "/v1/api-keys", key as never), client.ZamConnectionError);
  assert.deepEqual([requests.length, await trade.spent()], [1, 0]);
});

test("it gives up after five tries, with the key that makes a sixth safe", async (t) => {
  const trade = await startTrade(t);
  const id = await trade.sell(echo);
  const { zam, requests } = await behindProxy(t, trade, lose, lose, lose, lose, lose);
  const error = await zam.buy(id).catch((error: unknown) => error);
  assert.ok(error instanceof client.ZamConnectionError);
  assert.equal(requests.length, 5);
  assert.ok(!inspect(error, { depth: null }).includes(trade.apiKey));
  assert.equal((await zam.buy(id, undefined, { idempotencyKey: error.idempotencyKey })).orderState, "completed");
  assert.equal(await trade.spent(), PRICE);
});

test("it heeds a short Retry-After, hands a long one to its caller, and times a silent attempt out", async (t) => {
  const trade = await startTrade(t);
  const faults = [answer(429, { "retry-after": "31" }), answer(429, { "retry-after": "1" }), () => {}];
  const { zam, requests } = await behindProxy(t, trade, ...faults);
  await assert.rejects(zam.request("GET", "/v1/wallets/me"), { status: 429 });
  const started = performance.now();
  await assert.rejects(zam.request("GET", "/v1/wallets/me", { idempotent: false, timeoutSeconds: 0.3 }), (error: Error) => {
    assert.match(String(error.cause), /took over 0.3 s/);
    return true;
  });
  assert.ok(performance.now() - started > 1000);
  assert.equal(requests.length, 3);
});

test("neither a redirect nor a link takes the key to another origin", async (t) => {
  const trade = await startTrade(t);
  const strays: unknown[] = [];
  const elsewhere = await listen(t, (request, response) => response.end(String(strays.push(request.url))));
  const link: Fault = (_, response) => response.writeHead(200, { link: `<${elsewhere}/?cursor=a%2Bb>; rel="next"` }).end("[]");
  const { zam, requests } = await behindProxy(t, trade, answer(307, { location: elsewhere }), link);
  await assert.rejects(zam.request("GET", "/v1/wallets/me"), /redirect/);
  await assert.rejects(zam.list("/v1/orders").all(), client.ZamApiError);
  assert.deepEqual([requests[2]?.url, strays], ["/v1/orders?cursor=a%2Bb", []]);
});

test("it passes on fields and filters that it does not know", async (t) => {
  const seen: string[] = [];
  const origin = await listen(t, async (request, response) => {
    seen.push(`${decodeURIComponent(request.url!)} ${await text(request)}`);
    response.end(request.method === "GET" ? "[]" : '{"orderState":"completed"}');
  });
  const zam = new client.Zam({ baseUrl: `${origin}/market/` });
  const later: object = { later: { run: "7" } };
  await zam.buy("id", 1, { ...later, waitSeconds: 5, idempotencyKey: "key" });
  await zam.list("/v1/orders", { query: later }).all();
  assert.deepEqual(seen, [
    '/market/v1/orders {"later":{"run":"7"},"acceptLargeResult":true,"listingId":"id","requestBody":1}',
    "/market/v1/orders?later[run]=7 ",
  ]);
});

test("a stream that breaks off gives each chunk once", async (t) => {
  const trade = await startTrade(t);
  const read = gate();
  const id = await trade.sell(
    async (_, response) => {
      response.type("application/x-ndjson").write('"one"\n');
      await read.opened;
      response.end('"two"\n');
    },
    { runContract: { delivery: "stream" } },
  );
  const { zam, requests } = await behindProxy(t, trade, cutAfter((sent) => sent.includes('"one"\n\n')));
  const seen = [];
  for await (const event of zam.stream(id)) {
    seen.push(event.type === "chunk" ? event.data : event.type);
    if (event.type === "chunk") read.open();
  }
  assert.deepEqual(seen, ["accepted", '"one"', '"two"', "ended"]);
  assert.deepEqual([requests[1]?.headers["last-event-id"], await trade.spent()], ["1", PRICE]);
});

test("a download that breaks off goes on where it stopped", async (t) => {
  const trade = await startTrade(t);
  const file = randomBytes(256 << 10);
  const { id } = await trade.buyer.buy(await trade.sell((_, response) => void response.send(file)));
  const { zam, requests } = await behindProxy(t, trade, cutAfter((sent) => sent.length > 1000));
  assert.ok(file.equals(await (await zam.download(id)).bytes()));
  assert.match(requests[1]?.headers.range ?? "", /^bytes=\d+-$/);
});

test("a job's result whose reply is lost is sent again", async (t) => {
  const trade = await startTrade(t);
  const called = gate<string>();
  const id = await trade.sell(
    (request, response) => {
      response.sendStatus(202);
      called.open(request.zam.callbackUrl!);
    },
    { runContract: { delivery: "deferred" } },
  );
  const order = trade.buyer.buy(id);
  const { baseUrl, requests } = await behindProxy(t, trade, lose);
  const callback = new verify.JobCallback(baseUrl + new URL(await called.opened).pathname);
  assert.equal((await callback.complete({ n: 2n ** 64n })).orderState, "completed");
  assert.deepEqual([(await order).resultJson, requests.length], ['{"n":18446744073709551616}', 2]);
});
