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

/** @param {string} text */
function count(text) {
  const words = text.split(/\s+/).filter(Boolean).length;
  return { result: { words }, usage: { "X-ZAM-Usage": `words=${words}` } };
}

/**
 * A real job would keep its callback URL over a restart, and repeat a report that gets no answer, a 429 or a 5xx.
 * @param {string} callbackUrl
 * @param {string} text
 */
async function runJob(callbackUrl, text) {
  /** @type {(path: string, body: object, headers?: Record<string, string>) => Promise<void>} */
  const report = async (path, body, headers) => {
    const json = { headers: { "Content-Type": "application/json", ...headers }, body: JSON.stringify(body) };
    const reply = await fetch(callbackUrl + path, { method: "POST", ...json });
    if (!reply.ok) throw new Error(await reply.text());
  };
  await report("/progress", { fraction: 0.5, message: "Counting" });
  const { result, usage } = count(text);
  await report("", result, usage);
}

/**
 * @param {import("node:http").IncomingMessage} request
 * @returns {Promise<[number, object, Record<string, string>?]>} The status, the reply and further headers.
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
  // Only a deferred order has a callback. The signed copy of its URL is the one to trust.
  const { callbackUrl } = JSON.parse(Buffer.from(String(request.headers["x-zam-payload"]), "base64").toString());
  if (callbackUrl) {
    runJob(callbackUrl, text).catch(console.error);
    return [202, {}];
  }
  const { result, usage } = count(text);
  return [200, result, usage];
}

createServer(async (request, response) => {
  const [status, reply, headers] = await answer(request).catch((error) => {
    console.error(error);
    return /** @type {const} */ ([500, { error: "the call failed" }]);
  });
  response.writeHead(status, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(reply));
}).listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? "127.0.0.1");
