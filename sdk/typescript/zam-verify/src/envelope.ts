// The signed envelope as it travels: JSON in padded standard base64.

import { type Bytes, fromBase64, toBase64, toBytes, toHex, toText } from "../../shared/bytes.js";
import { reject } from "./failure.js";
import { digest } from "./mac.js";

export interface Envelope {
  v: 1;
  /** When the call was signed, in Unix seconds. */
  ts: number;
  /** The order's id. An order is sent at most once, so a second request with this id is a replay. */
  rid: string;
  bodyHash: string;
  platform: string;
  /** The listing's ZID. */
  listingId: string;
  /** The id of the buyer's wallet. */
  buyerId: string;
  payment: {
    /** `paid`, or `test` for the seller's own trial, which moves no money. */
    status: string;
    /** The price before the marketplace's fee; a cent is 1,000. For a metered order it is the hold. */
    amountMillicents: number;
    currency: string;
    method: string;
  };
  queryHash?: string;
  pathHash?: string;
  /** For a deferred order: where to send the result after answering 202. Keep it secret. */
  callbackUrl?: string;
}

export function hash(data: Bytes): string {
  return `sha256:${toHex(digest(toBytes(data)))}`;
}

export function encodeEnvelope(envelope: Envelope): string {
  return toBase64(toBytes(JSON.stringify(envelope)));
}

export function decodeEnvelope(payload: string): Envelope {
  const envelope = parseObject(fromBase64(payload) ?? malformed("it is not base64")) as Partial<Envelope>;
  // The version comes first, since another version may have other fields.
  const version: unknown = envelope.v;
  if (typeof version !== "number") malformed("it has no version");
  if (version !== 1) reject("unsupported_version", `the payload has version ${version}, and only version 1 is known`);
  const { ts, rid, bodyHash, listingId, buyerId, payment } = envelope;
  for (const [name, value] of Object.entries({ ts, amountMillicents: payment?.amountMillicents })) {
    if (!Number.isInteger(value)) malformed(`${name} is not an integer`);
  }
  for (const [name, value] of Object.entries({ rid, bodyHash, listingId, buyerId, status: payment?.status })) {
    if (typeof value !== "string") malformed(`${name} is not a string`);
  }
  return envelope as Envelope;
}

export function parseObject(json: Uint8Array): object {
  let value: unknown;
  try {
    value = JSON.parse(toText(json));
  } catch {
    malformed("it is not JSON");
  }
  return typeof value === "object" && value !== null ? value : malformed("it is not an object");
}

function malformed(problem: string): never {
  reject("malformed_payload", `the payload cannot be read: ${problem}`);
}
