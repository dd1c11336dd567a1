// Serves the official x402 facilitator on loopback.
//
//   node facilitator.mjs RPC_URL PRIVATE_KEY
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorEvmSigner } from "@x402/evm";
import { ExactEvmScheme } from "@x402/evm/exact/facilitator";
import { createWalletClient, http, nonceManager, publicActions } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { baseSepolia } from "viem/chains";

// With the usual three minutes, a test would wait that long for `settlement_pending`.
const CONFIRMATION_TIMEOUT_MS = 3000;

const [rpcUrl, privateKey] = process.argv.slice(2);
const account = privateKeyToAccount(privateKey, { nonceManager });
const client = createWalletClient({ account, chain: baseSepolia, transport: http(rpcUrl), pollingInterval: 100 });
const signer = toFacilitatorEvmSigner(
  { ...client.extend(publicActions), address: account.address },
  { confirmationTimeoutMs: CONFIRMATION_TIMEOUT_MS },
);
const facilitator = new x402Facilitator().register(`eip155:${baseSepolia.id}`, new ExactEvmScheme(signer));

const server = createServer(async (request, response) => {
  response.setHeader("content-type", "application/json");
  try {
    const { paymentPayload, paymentRequirements } = await json(request);
    const step = { "/verify": facilitator.verify, "/settle": facilitator.settle }[request.url];
    response.end(JSON.stringify(await step.call(facilitator, paymentPayload, paymentRequirements)));
  } catch (error) {
    response.writeHead(500).end(JSON.stringify({ error: String(error) }));
  }
});
server.listen(0, "127.0.0.1", () => console.log(`Listening on 127.0.0.1:${server.address().port}`));
