// A seller that counts words. ZAM_SIGNING_SECRET holds its secret, or several with spaces between.

import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { createServer } from "node:http";

const SECRETS = (process.env.ZAM_SIGNING_SECRET ?? "").split(/\s+/).filter(Boolean);
const MAX_AGE_SECONDS = 300;
const MAX_BODY_BYTES = 1 << 20;
const CONTRACT = {
  provider: {
    title: "Word count",
    description: "Counts the words in a text.",
    price: { amountCents: 1 },
    runContract: {
      method: "POST",
      endpointPath: "run",
      healthEndpoint: "health",
      inputSchema: { type: "object", properties: { text: { type: "string" } }, required: ["text"] },
      requestExampleJson: '{"text": "one two three"}',
    },
  },
};

/**
 * Why this call must be refused, or null if the marketplace has just signed it.
 * @param {import("node:http").IncomingHttpHeaders} headers
 * @param {Buffer} body The bytes as they arrived: JSON that was parsed and written again has another hash.
 */
function refusal(headers, body) {
  if (SECRETS.length === 0) return "the signing secret is empty";
  const payload = String(headers["x-zam-payload"] ?? "");
  const signature = Buffer.from(String(headers["x-zam-signature"] ?? ""));
  const signed = SECRETS.some((secret) => {
    const expected = Buffer.from(`sha256=${createHmac("sha256", secret).update(payload).digest("hex")}`);
    return expected.length === signature.length && timingSafeEqual(expected, signature);
  });
  if (!signed) return "the signature does not match";

  const claims = JSON.parse(Buffer.from(payload, "base64").toString());
  const fresh = Math.abs(Date.now() / 1000 - claims.ts) <= MAX_AGE_SECONDS;
  if (!fresh) return "the request is a replay, or a clock is wrong";
  const bodyHash = `sha256:${createHash("sha256").update(body).digest("hex")}`;
  return claims.bodyHash === bodyHash ? null : "the body is not the one that was signed";
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<[number, object]>} The status and the reply.
 */
async function answer(request) {
  const route = `${request.method} ${request.url}`;
  if (route === "GET /contract") return [200, CONTRACT];
  if (route === "GET /health") return [200, { ok: true }];
  if (route !== "POST /run") return [404, { error: "no such route" }];

  const chunks = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) return [413, { error: `the body is larger than ${MAX_BODY_BYTES} bytes` }];
    chunks.push(chunk);
  }
  const body = Buffer.concat(chunks);
  const error = refusal(request.headers, body);
  if (error) return [401, { error }];

  // The marketplace has checked the input against inputSchema.
  const { text } = JSON.parse(body.toString());
  return [200, { words: text.split(/\s+/).filter(Boolean).length }];
}

createServer(async (request, response) => {
  const [status, reply] = await answer(request).catch((error) => {
    console.error(error);
    return /** @type {const} */ ([500, { error: "the call failed" }]);
  });
  response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(reply));
}).listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? "127.0.0.1");
