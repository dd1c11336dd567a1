// A seller on loopback that echoes a call whose signature it has verified, and answers 401 to any other.

import { createHash, createHmac } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import type { TestContext } from "node:test";

export interface MockSeller {
  url: string;
  secret: string;
  /** The body of each verified call. */
  calls: string[];
  /** Answers wait for this. */
  gate?: Promise<void>;
  /** Answers a verified call in place of the echo. */
  answer?: (response: ServerResponse, request: IncomingMessage) => unknown;
  /** What it answers to anyone, by path. */
  pages: Record<string, string>;
}

export async function startSeller(test: TestContext): Promise<MockSeller> {
  const server = createServer().listen(0, "127.0.0.1");
  test.after(() => server.close().closeAllConnections());
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  const seller: MockSeller = { url: `http://127.0.0.1:${port}/run`, secret: "", calls: [], pages: {} };

  server.on("request", (request, response) => {
    const answer = async (body: Buffer) => {
      const page = seller.pages[request.url ?? ""];
      if (page !== undefined) return response.end(page);
      if (!isSigned(seller.secret, request.headers, body)) return response.writeHead(401).end();
      seller.calls.push(body.toString());
      await seller.gate;
      if (seller.answer) return seller.answer(response, request);
      return response.writeHead(200, { "Content-Type": "application/json" }).end(body);
    };
    buffer(request).then(answer, () => response.destroy());
  });
  return seller;
}

function isSigned(secret: string, headers: IncomingHttpHeaders, body: Buffer): boolean {
  const payload = String(headers["x-zam-payload"]);
  const signature = createHmac("sha256", secret).update(payload).digest("hex");
  if (headers["x-zam-signature"] !== `sha256=${signature}`) return false;
  const { bodyHash } = JSON.parse(atob(payload)) as { bodyHash: string };
  return bodyHash === `sha256:${createHash("sha256").update(body).digest("hex")}`;
}
