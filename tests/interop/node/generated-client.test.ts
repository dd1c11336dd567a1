// The client that openapi-typescript and openapi-fetch make from openapi/openapi.json.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";

import { Market, REPOSITORY, sell, type Wallet } from "./support/market.ts";
import { data } from "./support/replies.ts";
import { startSeller } from "./support/seller.ts";

const inputSchema = { type: "object", properties: { city: { type: "string" } }, required: ["city"] };

async function balance({ api }: Wallet): Promise<number> {
  return data(await api.GET("/v1/wallets/me")).availableMillicents;
}

test("the client and these calls of it type-check", () => {
  const tsc = spawnSync("tsc", { cwd: REPOSITORY, encoding: "utf8" });
  assert.equal(tsc.status, 0, tsc.error ?? tsc.stdout);
});

test("it signs up, sells and buys", async (t) => {
  const [market, mock] = [await Market.start(t), await startSeller(t)];
  const [seller, buyer] = [await market.signUp(), await market.buyer(5000)];
  const listingId = await sell(seller, mock, { runContract: { inputSchema } });

  const query = { includeRunContract: true };
  const [listing] = data(await market.anonymous.GET("/v1/marketplace/listings", { params: { query } }));
  assert.equal(listing?.id, listingId);
  assert.deepEqual(listing.runContract?.inputSchema, inputSchema);

  const body = { listingId: listing.zid, requestBody: { city: "Lisbon" } };
  const order = data(await buyer.api.POST("/v1/orders", { body, params: { header: { Prefer: "wait=30" } } }));
  // The annotation holds only while the document says that a field without a value is null, and never absent.
  const errorMessage: string | null = order.errorMessage;
  assert.deepEqual([order.orderState, errorMessage, order.result], ["completed", null, { city: "Lisbon" }]);
  assert.deepEqual(mock.calls, ['{"city":"Lisbon"}']);
  assert.deepEqual(data(await buyer.api.GET("/v1/orders/{id}", { params: { path: { id: order.id } } })), order);
  assert.deepEqual([await balance(buyer), await balance(seller)], [4000, 1000]);
});

test("a refusal arrives as a typed error", async (t) => {
  const [market, mock] = [await Market.start(t), await startSeller(t)];
  const listingId = await sell(await market.signUp(), mock, { runContract: { inputSchema } });
  const buyer = await market.buyer(5000);

  const { error } = await buyer.api.POST("/v1/orders", { body: { listingId, requestBody: { city: 7 } } });
  assert.equal(error?.code, "invalid_input");
  assert.equal(error.details[0]?.path, "/city");
  assert.deepEqual(mock.calls, []);
});

test("what the types refuse, the server refuses too", async (t) => {
  const { api } = await (await Market.start(t)).signUp();
  const replies = [
    // @ts-expect-error: an order names its listing
    await api.POST("/v1/orders", { body: { requestBody: {} } }),
    // @ts-expect-error: there is no such state
    await api.GET("/v1/orders", { params: { query: { orderState: "lost" } } }),
    // @ts-expect-error: a title is text
    await api.POST("/v1/providers", { body: { title: 7 } }),
  ];
  for (const { error } of replies) assert.equal(error?.code, "invalid_request");
});
