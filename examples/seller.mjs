// A seller that counts words. ZAM_SIGNING_SECRET holds its secret, or several with spaces between.

import { createServer } from "node:http";

import { JobCallback, usageHeader } from "zam-verify";
import { verifyNodeRequest } from "zam-verify/node";

const SECRETS = process.env.ZAM_SIGNING_SECRET?.split(/\s+/);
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

/** @param {string} text */
function count(text) {
  return { words: text.split(/\s+/).filter(Boolean).length };
}

/**
 * A real job would keep its callback URL over a restart.
 * @param {JobCallback} callback
 * @param {string} text
 */
async function runJob(callback, text) {
  await callback.progress({ fraction: 0.5, message: "Counting" });
  const result = count(text);
  await callback.complete(result, { usage: { words: result.words } });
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

  const call = await verifyNodeRequest(request, { secret: SECRETS });
  if (!call.valid) return [call.status, { error: call.error }];

  // The marketplace has checked the input against inputSchema.
  const { text } = JSON.parse(call.rawBody);
  // Only a deferred order has a callback.
  if (call.claims.callbackUrl) {
    runJob(new JobCallback(call.claims.callbackUrl), text).catch(console.error);
    return [202, {}];
  }
  const result = count(text);
  return [200, result, usageHeader({ words: result.words })];
}

createServer(async (request, response) => {
  const [status, reply, headers] = await answer(request).catch((error) => {
    console.error(error);
    return /** @type {const} */ ([500, { error: "the call failed" }]);
  });
  response.writeHead(status, { "Content-Type": "application/json", ...headers }).end(JSON.stringify(reply));
}).listen(Number(process.env.PORT ?? 3000), process.env.HOST ?? "127.0.0.1");
