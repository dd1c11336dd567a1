// Real MCP servers of the TypeScript SDK, with schemas that the real zod writes, sold unchanged.

import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { test, type TestContext } from "node:test";

import { NodeStreamableHTTPServerTransport } from "@modelcontextprotocol/node";
import { McpServer } from "@modelcontextprotocol/server";
import { z } from "zod";

import { Market } from "./support/market.ts";
import { data } from "./support/replies.ts";

const Visit = z.object({
  at: z.iso.datetime({ local: true }),
  opens: z.iso.time(),
  lasts: z.iso.duration(),
  page: z.url(),
  owner: z.email(),
  id: z.uuid(),
  fee: z.string().endsWith(" €"),
  icon: z.string().startsWith("<svg"),
  mood: z.emoji(),
  place: z.tuple([z.number(), z.number()]),
  note: z.string().nullable(),
  limit: z.number().int().positive().default(10),
});
const visit = {
  at: "2027-02-03T14:30:00",
  opens: "09:30:00",
  lasts: "PT1H5S",
  page: "https://example.com/café",
  owner: "ann@example.com",
  id: randomUUID(),
  fee: "5 €",
  icon: "<svg x",
  mood: "😀",
  place: [1.5, 2],
  note: null,
};

function tools(calls: unknown[]): McpServer {
  const server = new McpServer({ name: "Visits", version: "1" });
  server.registerTool("book", { title: "Book a visit", inputSchema: Visit, outputSchema: Visit }, (booked) => {
    calls.push(booked);
    return { content: [], structuredContent: booked };
  });
  server.registerTool("cancel", { description: "Never works." }, () => {
    calls.push("cancel");
    throw new Error("No such visit");
  });
  return server;
}

async function startServer(t: TestContext, hasSessions: boolean, enableJsonResponse: boolean) {
  const [calls, sessions] = [[] as unknown[], new Map<string, NodeStreamableHTTPServerTransport>()];
  const answer = async (request: IncomingMessage, response: ServerResponse) => {
    let transport = sessions.get(String(request.headers["mcp-session-id"]));
    if (!transport) {
      const made = (transport = new NodeStreamableHTTPServerTransport({
        enableJsonResponse,
        sessionIdGenerator: hasSessions ? randomUUID : undefined,
        onsessioninitialized: (id): void => void sessions.set(id, made),
        onsessionclosed: (id): void => void sessions.delete(id),
      }));
      await tools(calls).connect(transport);
    }
    await transport.handleRequest(request, response);
  };
  const server = createServer((request, response) => void answer(request, response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  t.after(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/mcp`, calls, sessions };
}

for (const hasSessions of [true, false]) {
  for (const isJson of [true, false]) {
    test(`tools are sold ${hasSessions ? "with" : "without"} sessions, in ${isJson ? "JSON" : "events"}`, async (t) => {
      const [market, server] = [await Market.start(t), await startServer(t, hasSessions, isJson)];
      const [{ api: seller }, { api: buyer }] = [await market.signUp(), await market.buyer(1000)];
      const body = { kind: "mcp", url: server.url, price: { amountCents: 1 } } as const;
      const preview = data(await seller.POST("/v1/sources/preview", { body }));
      assert.deepEqual(preview.operations.flatMap((tool) => tool.warnings), []);
      const [book, cancel] = data(await seller.POST("/v1/sources", { body })).listings;
      assert.equal(book?.title, "Book a visit");
      const buy = (listingId: string | null | undefined, requestBody: object) =>
        buyer.POST("/v1/orders", { body: { listingId: listingId ?? "", requestBody }, headers: { Prefer: "wait=35" } });

      const failed = data(await buy(cancel?.listingId, {}));
      assert.deepEqual([failed.payment.status, failed.upstream?.body], ["released", "No such visit"]);
      for (const field of Object.keys(visit).filter((name) => name !== "note")) {
        const wrong = { ...visit, [field]: "wrong" };
        assert.ok(!Visit.safeParse(wrong).success);
        assert.equal((await buy(book.listingId, wrong)).error?.code, "invalid_input", field);
      }
      const order = data(await buy(book.listingId, visit));
      assert.deepEqual([order.result, order.outputValid], [Visit.parse(visit), true]);
      assert.deepEqual([server.calls, server.sessions.size], [["cancel", Visit.parse(visit)], 0]);
    });
  }
}

for (const target of ["draft-2020-12", "draft-07", "draft-04", "openapi-3.0"] as const) {
  test(`a schema that zod writes for ${target} takes zod's values, with or without its $schema`, async (t) => {
    const [market, server] = [await Market.start(t), await startServer(t, false, true)];
    const { api } = await market.signUp();
    const written = z.toJSONSchema(Visit, { target, io: "input" });
    for (const inputSchema of [written, { ...written, $schema: undefined }]) {
      const runContract = { method: "POST", endpointPath: server.url, mcpTool: "book", inputSchema } as const;
      const { id } = data(await api.POST("/v1/listings", { body: { title: "Visits", runContract } }));
      const call = (requestBody: object) => api.POST("/v1/providers/{id}/test", { params: { path: { id } }, body: { requestBody } });
      assert.ok(data(await call(visit)).ok);
      assert.equal((await call({ ...visit, limit: 0 })).error?.code, "invalid_input");
    }
  });
}
