// zam-client against the real binary.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { inspect } from "node:util";

import { Market } from "../support/market.ts";
import { client, verify } from "../support/packages.ts";
import { echo, gate, PRICE, startTrade } from "../support/trade.ts";

const { Zam, RawJson } = client;

test("it signs up with an invite and a proof of work of several batches", async (t) => {
  const market = await Market.start(t, { ZAM_SIGNUP: "invite", ZAM_POW_BITS: "17" });
  const zam = new Zam({ baseUrl: `${market.url}/` });
  const { code } = await zam.withKey(market.adminToken).request("POST", "/v1/admin/invites");
  const wallet = await zam.signUp({ invite: code });
  assert.equal((await zam.withKey(wallet.apiKey).request("GET", "/v1/wallets/me")).address, wallet.address);
});

test("a long proof of work shows its progress, and can be stopped", async (t) => {
  const market = await Market.start(t, { ZAM_POW_BITS: "32" });
  const stop = new AbortController();
  const onProgress = (tried: number, expected: number) => stop.abort(new Error(`${tried > 0} of ${expected}`));
  await assert.rejects(new Zam({ baseUrl: market.url }).signUp({ onProgress, signal: stop.signal }), /true of 4294967296/);
});

test("it searches, buys and pages", async (t) => {
  const { buyer, sell, spent } = await startTrade(t);
  await sell(echo, { title: "Weather" });
  const id = await sell(echo, { title: "Parrot & co" });
  const { items, totalCount } = await buyer.search("parrot &", { maxPriceMillicents: PRICE }).page();
  assert.deepEqual([items.map((listing) => listing.id), totalCount], [[id], 1]);

  for (const n of [1, 2, 3, 4, 5]) assert.deepEqual((await buyer.buy(items[0]!.zid, { n })).result, { n });
  const orders = buyer.list("/v1/orders", { query: { limit: 2, listingId: id } });
  assert.deepEqual((await orders.all()).map((order) => order.result), [5, 4, 3, 2, 1].map((n) => ({ n })));
  assert.equal((await orders.take(3)).length, 3);
  assert.deepEqual((await orders.page((await orders.page()).nextCursor)).items[0]?.result, { n: 3 });
  assert.equal(await spent(), 5 * PRICE);
});

test("its own idempotency key makes one order", async (t) => {
  const { buyer, sell, spent } = await startTrade(t);
  const [id, options] = [await sell(echo), { idempotencyKey: 'a "quoted" \\ key' }];
  assert.deepEqual(await buyer.buy(id, { n: 1 }, options), await buyer.buy(id, { n: 1 }, options));
  await assert.rejects(buyer.buy(id, { n: 2 }, options), { code: "idempotency_mismatch", ...options });
  assert.equal(await spent(), PRICE);
});

test("no large integer is lost on the way there or back", async (t) => {
  const { buyer, sell } = await startTrade(t);
  const id = await sell(echo);
  const exact = String.raw`{ "result": ["\\", "\"result\":}", 1.10], "n" : 9007199254740993 }`;
  assert.equal((await buyer.buy(id, new RawJson(exact))).resultJson, exact);
  const mixed = await buyer.buy(id, { n: 2n ** 64n, price: "$&", raw: new RawJson("1e400") });
  assert.equal(mixed.resultJson, '{"n":18446744073709551616,"price":"$&","raw":1e400}');
  assert.equal(await (await buyer.download(mixed.id)).text(), mixed.resultJson);
});

test("a refusal is a typed error, and a failed order is free", async (t) => {
  const { buyer, sell, spent } = await startTrade(t);
  const inputSchema = { type: "object", properties: { city: { type: "string" } } };
  const id = await sell((_, response) => void response.sendStatus(500), { runContract: { inputSchema } });
  const error = await buyer.buy(id, { city: 7 }).catch((error: unknown) => error);
  assert.ok(error instanceof client.ZamApiError);
  assert.deepEqual([error.status, error.code, error.body.details[0]?.path], [400, "invalid_input", "/city"]);
  await assert.rejects(buyer.buy(id, {}, { maxPriceMillicents: PRICE - 1 }), { code: "price_exceeds_maximum" });
  const failed = await buyer.buy(id);
  assert.deepEqual([failed.orderState, failed.errorCode, failed.result, await spent()], ["failed", "upstream_error", null, 0]);
});

test("it gives an open order when its time is up, and can wait again", async (t) => {
  const { buyer, sell } = await startTrade(t);
  const answer = gate();
  const id = await sell((_, response) => answer.opened.then(() => void response.json("late")));
  const open = await buyer.buy(id, {}, { waitSeconds: 0 });
  assert.match(open.orderState, /pending|running/);
  await assert.rejects(buyer.waitForOrder(open.id, { signal: AbortSignal.timeout(1) }), { name: "TimeoutError" });
  answer.open();
  assert.equal((await buyer.waitForOrder(open.id)).result, "late");
});

test("a key that may only order gets each chunk as it comes", async (t) => {
  const { buyer, sell } = await startTrade(t);
  const read = gate();
  const id = await sell(
    async (_, response) => {
      response.type("text/event-stream").write("data: é\ndata:  two\n\n");
      await read.opened;
      response.end('data: {"n":9007199254740993}\n\n');
    },
    { runContract: { delivery: "stream" } },
  );
  const key = await buyer.request("POST", "/v1/api-keys", { body: { name: "Agent", scopes: ["order:create"] } });
  const seen = [];
  for await (const event of buyer.withKey(key.plaintextKey).stream(id)) {
    seen.push(event.type === "chunk" ? event.data : event.type);
    if (event.type === "chunk") read.open();
  }
  assert.deepEqual(seen, ["accepted", "é\n two", '{"n":9007199254740993}', "ended"]);

  const [order] = await buyer.list("/v1/orders").take(1);
  const again = [];
  for await (const event of buyer.followOrder(order!.id)) if (event.type === "chunk") again.push(event.data);
  assert.deepEqual(again, seen.slice(1, 3));
});

test("it sends a file, and downloads a result over 8 MiB", async (t) => {
  const { buyer, sell } = await startTrade(t, { ZAM_BLOB_URL: "blobs" });
  const [sent, large] = [randomBytes(100_000), randomBytes(9 << 20)];
  const id = await sell(
    (request, response) => void response.type(request.get("content-type")!).send(Buffer.concat([request.rawBytes, large])),
    { runContract: { bodyFrom: "image", bodyEncoding: "binary", maxResultBytes: 10 << 20 } },
  );
  const image = await client.fileInput(new File([sent], "cat.png", { type: "image/png" }));
  assert.equal(image.filename, "cat.png");
  const download = await buyer.download((await buyer.buy(id, { image })).id);
  assert.deepEqual([download.contentType, download.size], ["image/png", sent.length + large.length]);
  assert.ok(Buffer.concat([sent, large]).equals(await download.bytes()));
  await assert.rejects(download.bytes(), /only once/);
});

test("any route can be called, whatever it gives", async (t) => {
  const { buyer, sell } = await startTrade(t);
  const { id } = await buyer.buy(await sell(echo));
  const query = { format: "csv", from: "2020-01-01T00:00:00Z" } as const;
  const statement = await buyer.request("GET", "/v1/wallets/me/statement", { query });
  assert.ok(typeof statement === "string" && statement.includes(","));
  assert.ok((await buyer.open("GET", "/v1/orders/{id}", { path: { id } })).headers.has("x-request-id"));
  assert.equal(await buyer.request("DELETE", "/v1/orders/{id}/content", { path: { id } }), undefined);
  assert.equal((await buyer.waitForOrder(id)).bodiesErased, true);
  await assert.rejects(buyer.waitForOrder("../wallets/me"), client.ZamApiError);
});

test("a bad argument is named before anything is sent, and no key shows", async () => {
  const fetch = () => assert.fail("nothing may be sent");
  const zam = new Zam({ baseUrl: "http://127.0.0.1", apiKey: "zam_secret\n", fetch });
  assert.doesNotMatch(inspect(zam, { showHidden: true, depth: null }), /zam_secret/);
  for (const baseUrl of ["localhost:8080", "", "http://me:secret@127.0.0.1"]) {
    assert.throws(() => new Zam({ baseUrl }), /^TypeError: baseUrl must be a URL/);
  }
  assert.throws(() => zam.withKey("zam_a\nb"), /^TypeError: apiKey holds a character that no key has$/);
  assert.throws(() => new RawJson("{"), /one JSON value/);
  assert.throws(() => verify.usageHeader({ pages: NaN }), /units of pages/);
  assert.throws(() => verify.usageHeader({ "a=1, b": 1 }), /not a meter's name/);
  await assert.rejects(zam.waitForOrder(".."), /needs a value for \{id\}/);
  await assert.rejects(zam.buy("id", { n: NaN }), /"n" is NaN/);
  await assert.rejects(zam.buy("id", {}, { waitSeconds: NaN }), /waitSeconds/);
  await assert.rejects(zam.buy("id", {}, { idempotencyKey: "a\nb" }), /idempotency-key may hold only/);
});
