// zam-verify in Hono and Express, called by the real binary.

import assert from "node:assert/strict";
import type { IncomingMessage, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { test } from "node:test";

import { getRequestListener } from "@hono/node-server";
import express from "express";
import { Hono } from "hono";

import { client, type Client, forExpress, forHono, verify, type Verify } from "../support/packages.ts";
import { waitFor } from "../support/replies.ts";
import { gate, listen, PRICE, startTrade } from "../support/trade.ts";

const SECRET = "whsec_c2VjcmV0";
const CALL = { rid: "order", listingId: "ZL-0123456789AB", buyerId: "buyer", amountMillicents: PRICE };
// Parsing this and writing it again gives other bytes.
const BODY = '{ "text" : "caf\\u00e9 é" }';

interface Seen {
  claims: Verify.ZamClaims;
  rawBody: string;
  parsed?: unknown;
}

type Listener = (request: IncomingMessage, response: ServerResponse) => unknown;

/** Each answers under `/shop` with what its handler was given. `/early` has a body parser ahead of the check. */
const FRAMEWORKS: Record<string, (options: Verify.AuthOptions) => Listener> = {
  Hono: (options) => {
    const shop = new Hono().use(forHono.zamAuth(options)).all("*", async (c) => {
      const parsed: unknown = c.req.method === "POST" ? await c.req.json() : undefined;
      return c.json({ claims: c.get("zam"), rawBody: c.get("rawBody"), parsed });
    });
    const app = new Hono().use("/early", (c, next) => c.req.json().then(next)).route("/shop", shop).route("/early", shop);
    return getRequestListener(app.fetch, { overrideGlobalObjects: false });
  },
  Express: (options) => {
    const shop = express.Router().use(forExpress.zamAuth(options), express.json(), (request, response) => {
      response.json({ claims: request.zam, rawBody: request.rawBody, parsed: request.body as unknown });
    });
    return express().use("/shop", shop).use("/early", express.json(), shop);
  },
};

for (const [name, framework] of Object.entries(FRAMEWORKS)) {
  test(`${name} sells with input in the body, the path and the query, and through a rotation`, async (t) => {
    const { buyer, seller, secrets, publish } = await startTrade(t);
    const origin = await listen(t, framework({ secret: secrets }));
    const id = await publish(`${origin}/shop/run`);
    const order = await buyer.buy<Seen>(id, new client.RawJson(BODY));
    const { claims, ...body } = order.result!;
    assert.deepEqual(body, { rawBody: BODY, parsed: { text: "café é" } });
    assert.deepEqual([claims.rid, claims.buyerId, claims.payment.amountMillicents], [order.id, order.userId, PRICE]);
    assert.deepEqual([claims.querySigned, claims.pathSigned], [false, false]);

    const lookUp = await publish(`${origin}/shop/{city}`, { runContract: { method: "GET" } });
    const found = await buyer.buy<Seen>(lookUp, { city: "São Paulo's |^[", q: "a?b 'c' & é" });
    assert.deepEqual([found.result?.claims.querySigned, found.result?.claims.pathSigned], [true, true]);

    const { secret } = await seller.request("POST", "/v1/providers/{id}/signing-secret/rotate", { path: { id } });
    assert.equal((await buyer.buy(id)).upstream?.status, 401);
    secrets.push(secret);
    assert.equal((await buyer.buy(id)).orderState, "completed");
  });

  test(`${name} refuses what was not signed, with the cause`, async (t) => {
    const origin = await listen(t, framework({ secret: SECRET, maxBodyBytes: BODY.length + 1, pathPrefix: "/api/" }));
    const post = async (target: string, signed: object, body = BODY) => {
      const headers = { "content-type": "application/json", ...signed };
      const reply = await fetch(origin + target, { method: "POST", headers, body });
      return `${reply.status} ${((await reply.json()) as { error?: string }).error}`;
    };
    const signed = verify.signZamRequest(SECRET, { ...CALL, body: BODY, path: "/api/shop/a", query: "n=1" });
    assert.equal(await post("/shop/a?n=1", signed), "200 undefined");
    assert.match(await post("/shop/a?n=1", {}), /^401 the x-zam-payload header is missing/);
    assert.match(await post("/shop/a?n=1", signed, "{}"), /^401 the body is not/);
    assert.match(await post("/shop/a?n=2", signed), /^401 the query is not/);
    assert.match(await post("/shop/a", signed), /^401 the query is not/);
    assert.match(await post("/shop/b?n=1", signed), /^401 the path is not/);
    assert.match(await post("/shop/a?n=1", signed, `${BODY} `), /^413 the body is larger/);
    assert.match(await post("/early", signed), /^500 .* ahead of any body parser/);
  });
}

test("a job reports its progress, and then a file with its usage, or a failure", async (t) => {
  const { buyer, sell, spent } = await startTrade(t);
  const callbacks: Verify.JobCallback[] = [];
  const id = await sell(
    (request, response) => {
      callbacks.push(new verify.JobCallback(request.zam.callbackUrl!));
      response.sendStatus(202);
    },
    { runContract: { delivery: "deferred" }, metering: { meters: [{ name: "pages", amountMillicents: 20 }] } },
  );
  const start = async () => {
    const order = await buyer.buy(id, {}, { waitSeconds: 0 });
    return [order.id, await waitFor("the call", () => Promise.resolve(callbacks.pop() ?? null))] as const;
  };

  const [first, job] = await start();
  const progress = { fraction: 0.5, message: "Printing" };
  await job.progress(progress);
  assert.deepEqual((await buyer.waitForOrder(first, { waitSeconds: 0 })).progress, progress);
  await job.complete("a,b", { contentType: "text/csv", usage: { pages: 2.5 }, filename: "café's (1).csv" });
  assert.equal((await buyer.waitForOrder(first)).result, "a,b");
  const file = await buyer.open("GET", "/v1/orders/{id}/result", { path: { id: first } });
  assert.match(decodeURIComponent(file.headers.get("content-disposition") ?? ""), /café's \(1\)\.csv/);

  const [second, hopeless] = await start();
  await hopeless.fail("No paper");
  assert.equal((await buyer.waitForOrder(second)).upstream?.body, "No paper");
  await assert.rejects(hopeless.complete({}), { name: "ZamApiError", status: 409 });
  assert.equal(await spent(), 50);
});

test("it verifies a webhook of each scheme, with either secret of a rotation", async (t) => {
  const { buyer } = await startTrade(t);
  for (const scheme of ["standard", "timestamped", "body"] as const) {
    const delivery = gate<Pick<Verify.WebhookOptions, "headers" | "body">>();
    const url = await listen(t, async (request, response) => {
      delivery.open({ headers: request.headers, body: await buffer(request) });
      response.end();
    });
    const signatureHeader = scheme === "body" ? "X-Hub-Signature-256" : undefined;
    const hook = await buyer.request("POST", "/v1/webhooks", { body: { url, scheme, signatureHeader } });
    const path = { id: hook.id };
    const next = await buyer.request("POST", "/v1/webhooks/{id}/rotate-secret", { path, body: { overlapSeconds: 60 } });
    await buyer.request("POST", "/v1/webhooks/{id}/test", { path });

    const received = { ...(await delivery.opened), scheme, signatureHeader };
    const check = (secret: Verify.Secrets) => {
      const result = verify.verifyWebhook<Client.WebhookEvent>({ ...received, secret });
      return result.valid ? result.event.type : result.code;
    };
    assert.deepEqual(
      [hook.secret, next.secret, [next.secret, hook.secret], SECRET].map(check),
      ["webhook.test", scheme === "body" ? "signature_mismatch" : "webhook.test", "webhook.test", "signature_mismatch"],
    );
  }
});
