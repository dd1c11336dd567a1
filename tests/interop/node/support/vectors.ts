// One call and one webhook in each scheme, signed by other code than zam-verify.

import { createHash, createHmac } from "node:crypto";
import { readFileSync } from "node:fs";

export interface Vectors {
  secret: string;
  unixSeconds: number;
  body: string;
  zam: { "X-ZAM-Payload": string; "X-ZAM-Signature": string };
  standard: Record<string, string>;
  timestamped: string;
  bodyScheme: string;
}

/** Signs with Node's own crypto. */
export function makeVectors(secret: string, body: string, changes: object = {}): Vectors {
  const unixSeconds = 1_800_000_000;
  const mac = (message: string, key: string | Buffer = secret) => createHmac("sha256", key).update(message).digest();
  const envelope = {
    v: 1,
    ts: unixSeconds,
    rid: "order",
    bodyHash: `sha256:${createHash("sha256").update(body).digest("hex")}`,
    platform: "zam",
    listingId: "ZL-7K3M9QW2XH4T",
    buyerId: "buyer",
    payment: { status: "paid", amountMillicents: 7, currency: "USD", method: "balance" },
    ...changes,
  };
  const payload = Buffer.from(JSON.stringify(envelope)).toString("base64");
  const standard = mac(`event.${unixSeconds}.${body}`, Buffer.from(secret.replace("whsec_", ""), "base64"));
  return {
    secret,
    unixSeconds,
    body,
    zam: { "X-ZAM-Payload": payload, "X-ZAM-Signature": `sha256=${mac(payload).toString("hex")}` },
    standard: {
      "webhook-id": "event",
      "webhook-timestamp": String(unixSeconds),
      "webhook-signature": `v1,${standard.toString("base64")}`,
    },
    timestamped: `t=${unixSeconds},v1=${mac(`${unixSeconds}.${body}`).toString("hex")}`,
    bodyScheme: `sha256=${mac(body).toString("hex")}`,
  };
}

/** Keys and bodies of every length around the first few blocks of SHA-256, and the third-party vectors if there are any. */
export const VECTORS = Array.from({ length: 140 }, (_, length) =>
  makeVectors(`whsec_${Buffer.alloc(length + 1, length).toString("base64")}`, `{"é":"${"x".repeat(length)}"}`),
);

const file = process.env.ZAM_TEST_SIGNATURES;
if (file) VECTORS.push(JSON.parse(readFileSync(file, "utf8")) as Vectors);
else console.warn("ZAM_TEST_SIGNATURES is not set, so zam-verify is compared only with Node's own crypto");
