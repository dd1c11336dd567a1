// Uses of the packages that run unchanged in Node, a browser and a Worker. It imports only types, to be bundled.

import type { Packages, Verify } from "./packages.ts";
import type { Vectors } from "./vectors.ts";

/** The verdict on the call and on each scheme's webhook: `valid`, or the failure's code. */
export function verdicts(verify: typeof Verify, vectors: Vectors): string[] {
  const { secret, body, unixSeconds: nowSeconds, zam } = vectors;
  const webhook = (scheme: Verify.WebhookOptions["scheme"], headers: Record<string, string>) =>
    verify.verifyWebhook({ scheme, headers: new Headers(headers), body, secret, nowSeconds });
  const [payload, signature] = [zam["X-ZAM-Payload"], zam["X-ZAM-Signature"]];
  return [
    verify.verifyZamRequest({ signature, payload, body, signingSecret: secret, nowSeconds }),
    webhook("standard", vectors.standard),
    webhook("timestamped", { "x-zam-webhook-signature": vectors.timestamped }),
    webhook("body", { "x-zam-webhook-signature": vectors.bodyScheme }),
  ].map((result) => (result.valid ? "valid" : result.code));
}

export interface Tour {
  baseUrl: string;
  vectors: Vectors[];
}

/** Signs up, buys from the listing called Echo in each way, and verifies the vectors. */
export async function tour({ client, verify }: Pick<Packages, "client" | "verify">, { baseUrl, vectors }: Tour) {
  const anonymous = new client.Zam({ baseUrl });
  const zam = anonymous.withKey((await anonymous.signUp()).apiKey);
  const [listing] = await zam.search("echo").take(1);
  const order = await zam.buy(listing!.id, { n: 2n ** 64n });
  const events = [];
  for await (const event of zam.stream(listing!.id)) events.push(event.type);
  return {
    result: order.resultJson,
    download: await (await zam.download(order.id)).text(),
    lastEvent: events.at(-1),
    orders: (await zam.list("/v1/orders", { query: { limit: 1 } }).all()).length,
    refusal: await zam.buy("ZL-0123456789AB").catch((error: unknown) => error instanceof client.ZamApiError && error.code),
    genuine: [...new Set(vectors.flatMap((one) => verdicts(verify, one)))],
    forged: [...new Set(vectors.flatMap((one) => verdicts(verify, { ...one, secret: "whsec_Zm9yZ2Vk" })))],
    hasNodeCrypto: "process" in globalThis,
  };
}
