// A market with a buyer and a seller, both of which use the installed packages.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { TestContext } from "node:test";

import express from "express";

import { Market } from "./market.ts";
import { client, type Client, forExpress } from "./packages.ts";
import { waitFor } from "./replies.ts";

export const FUNDS = 100_000;
export const PRICE = 1000;

type Changes = Client.Schemas["ProviderInput"];

export interface Trade {
  market: Market;
  buyer: Client.Zam;
  apiKey: string;
  seller: Client.Zam;
  /** The secret of each listing, added as it is made. */
  secrets: string[];
  /** Publishes an endpoint for one cent a call, and gives the listing's id. */
  publish: (url: string, changes?: Changes) => Promise<string>;
  /** Publishes a handler behind `zamAuth` for Express. */
  sell: (handler: express.RequestHandler, changes?: Changes) => Promise<string>;
  spent: () => Promise<number>;
}

/** Serves on loopback until the test ends, and gives the origin. */
export async function listen(
  test: TestContext,
  handler: (request: IncomingMessage, response: ServerResponse) => unknown,
): Promise<string> {
  const server = createServer((request, response) => void handler(request, response)).listen(0, "127.0.0.1");
  test.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export async function startTrade(test: TestContext, settings: Record<string, string> = {}): Promise<Trade> {
  const market = await Market.start(test, settings);
  const anonymous = new client.Zam({ baseUrl: market.url });
  const { apiKey } = await market.buyer(FUNDS);
  const [buyer, seller] = [anonymous.withKey(apiKey), anonymous.withKey((await anonymous.signUp()).apiKey)];
  const secrets: string[] = [];

  const publish: Trade["publish"] = async (url, changes = {}) => {
    const runContract = { method: "POST", endpointPath: url, ...changes.runContract } as const;
    const body = { title: "Echo", price: { amountMillicents: PRICE }, ...changes, runContract };
    const path = { id: (await seller.request("POST", "/v1/providers", { body })).id };
    secrets.push((await seller.request("POST", "/v1/providers/{id}/signing-secret", { path })).secret);
    return waitFor("the review", async () => {
      const provider = await seller.request("GET", "/v1/providers/{id}", { path });
      assert.equal(provider.reviewRejectionReason, null);
      return provider.listingId;
    });
  };
  const sell: Trade["sell"] = async (handler, changes) =>
    publish(await listen(test, express().use(forExpress.zamAuth({ secret: secrets }), handler)), changes);
  const spent = async () => FUNDS - (await buyer.request("GET", "/v1/wallets/me")).availableMillicents;
  return { market, buyer, apiKey, seller, secrets, publish, sell, spent };
}

export const echo: express.RequestHandler = (request, response) => void response.type("json").send(request.rawBody);

/** A promise that the test settles. */
export function gate<Value = void>(): { opened: Promise<Value>; open: (value: Value) => void } {
  let open: (value: Value) => void = () => {};
  const opened = new Promise<Value>((resolve) => (open = resolve));
  return { opened, open };
}
