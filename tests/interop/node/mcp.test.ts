// The official TypeScript MCP client, with the `initialize` handshake and with the protocol that has none.

import assert from "node:assert/strict";
import { describe, test, type TestContext } from "node:test";

import { Client, type Progress, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";

import { Market, type Schemas, sell } from "./support/market.ts";
import { data } from "./support/replies.ts";
import { startSeller } from "./support/seller.ts";

type Outcome = Schemas["Order"] & { orderId: string };

const requestBody = { city: "Lisbon" };

for (const era of ["legacy", "modern"] as const) {
  /** One listing at a cent, and a client whose key has these changes, of a wallet with ten cents. */
  async function connect(t: TestContext, key: Schemas["ApiKeyInput"] = {}) {
    const [market, mock] = [await Market.start(t), await startSeller(t)];
    const inputSchema = { oneOf: [{ required: ["city"] }, { required: ["zip"] }] };
    const listingId = await sell(await market.signUp(), mock, { runContract: { inputSchema } });
    const body: Schemas["ApiKeyInput"] = { name: "Agent", scopes: ["order:create", "order:read"], ...key };
    const { plaintextKey } = data(await (await market.buyer(10_000)).api.POST("/v1/api-keys", { body }));

    const mode = era === "legacy" ? era : "auto";
    const client = new Client({ name: "interop", version: "1" }, { versionNegotiation: { mode } });
    const requestInit = { headers: { Authorization: `Bearer ${plaintextKey}` } };
    await client.connect(new StreamableHTTPClientTransport(new URL("/mcp", market.url), { requestInit }));
    t.after(() => client.close());
    assert.equal(client.getProtocolEra(), era);

    async function call<Content>(name: string, input: Record<string, unknown>, isError = false): Promise<Content> {
      const result = await client.callTool({ name, arguments: input });
      assert.equal(result.isError, isError, JSON.stringify(result));
      return result.structuredContent as Content;
    }
    const refusal = async (name: string, input: Record<string, unknown>) =>
      (await call<Schemas["ErrorBody"]>(name, input, true)).code;
    return { client, call, refusal, mock, purchase: { listingId, requestBody } };
  }

  describe(`${era} protocol`, () => {
    test("it lists the tools, searches and buys", async (t) => {
      const { client, call, mock } = await connect(t);
      const { tools } = await client.listTools();
      assert.equal(tools.length, 9);
      assert.equal(tools.find(({ name }) => name === "zam_activate")?.annotations?.readOnlyHint, false);

      const query = { query: "echo", includeRunContract: true };
      const { listings } = await call<{ listings: Schemas["MarketListing"][] }>("zam_search", query);
      const order = await call<Outcome>("zam_activate", { listingId: listings[0]?.zid, requestBody });
      assert.deepEqual([order.result, order.payment.status], [requestBody, "paid"]);
      assert.deepEqual(mock.calls, ['{"city":"Lisbon"}']);
    });

    test("it fetches a slow result", async (t) => {
      const { call, mock, purchase } = await connect(t);
      let release = () => {};
      mock.gate = new Promise((resolve) => (release = resolve));
      const { orderId, payment } = await call<Outcome>("zam_activate", { ...purchase, waitSeconds: 0 });
      assert.equal(payment.status, "held");
      release();
      assert.deepEqual((await call<Outcome>("zam_get_result", { orderId, waitSeconds: 30 })).result, requestBody);
      assert.equal(mock.calls.length, 1);
    });

    test("it hears of progress until the result comes", async (t) => {
      const { client, mock, purchase } = await connect(t);
      let release = () => {};
      mock.gate = new Promise((resolve) => (release = resolve));
      const heard: Progress[] = [];
      const onprogress = (progress: Progress) => {
        heard.push(progress);
        release();
      };
      const result = await client.callTool({ name: "zam_activate", arguments: purchase }, { onprogress });
      const order = result.structuredContent as Outcome;
      assert.deepEqual([order.result, heard[0]?.progress], [requestBody, 1]);
      assert.ok(heard[0]?.message?.includes(order.id));
    });

    test("an image comes as image content, and not as text", async (t) => {
      const { client, mock, purchase } = await connect(t);
      for (const size of [40_000, 400]) {
        const image = Buffer.alloc(size, "ffd8", "hex");
        mock.answer = (response) => response.writeHead(200, { "Content-Type": "image/jpeg" }).end(image);
        const result = await client.callTool({ name: "zam_activate", arguments: purchase });
        const images = result.content.filter(({ type }) => type === "image");
        assert.deepEqual(images, [{ type: "image", mimeType: "image/jpeg", data: image.toString("base64") }]);
        assert.equal((result.structuredContent as Outcome).result, null);
      }
    });

    test("its key's scopes and budget hold", async (t) => {
      const spendLimit = { amountMillicents: 1500, period: "total" } as const;
      const { call, refusal, mock, purchase } = await connect(t, { scopes: ["order:create"], spendLimit });
      const { orderId } = await call<Outcome>("zam_activate", purchase);
      assert.equal(await refusal("zam_activate", purchase), "spend_limit_reached");
      assert.equal(await refusal("zam_get_result", { orderId }), "missing_scope");
      assert.equal((await call<{ key: Schemas["ApiKey"] }>("zam_balance", {})).key.remainingMillicents, 500);
      assert.equal(mock.calls.length, 1);
    });
  });
}
