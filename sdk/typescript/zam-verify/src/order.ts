// The signature on an order's call to the seller: the HMAC-SHA256 of the envelope's base64 text.

import { type Bytes, fromHex, toBytes, toHex } from "../../shared/bytes.js";
import {
  type AgeOptions,
  checkAge,
  checkSignatures,
  type HeaderValue,
  malformedSignature,
  rawBytes,
  requiredHeader,
  type Secrets,
} from "./checks.js";
import { decodeEnvelope, encodeEnvelope, type Envelope, hash } from "./envelope.js";
import { type Failure, firstFailure, reject } from "./failure.js";
import { hmac } from "./mac.js";

export const PAYLOAD_HEADER = "x-zam-payload";
export const SIGNATURE_HEADER = "x-zam-signature";
const UNSIGNED_HINT = "; an order is signed only once its provider has a signing secret";

/** What the marketplace vouches for. */
export interface ZamClaims extends Envelope {
  /** Whether the signature covers the query, and it was checked. If not, take no input from it. */
  querySigned: boolean;
  /** Whether the signature covers the path, and it was checked. If not, take no input from it. */
  pathSigned: boolean;
}

export interface VerifyOptions extends AgeOptions {
  /** The header `X-ZAM-Signature`. */
  signature: HeaderValue;
  /** The header `X-ZAM-Payload`. */
  payload: HeaderValue;
  /** The raw body. Give bytes if it may not be UTF-8. A GET has none. */
  body?: Bytes | null | undefined;
  signingSecret: Secrets;
  /** The raw query, without the `?`. Give it if input goes there, as it does for GET. */
  query?: string | undefined;
  /** The raw path, with its escapes. Give it if input goes there. */
  path?: string | undefined;
}

export type VerifyResult = { valid: true; claims: ZamClaims } | Failure;

/** Checks the signature, in constant time, and only then reads the envelope and checks the age and the hashes. */
export function verifyZamRequest(options: VerifyOptions): VerifyResult {
  return firstFailure(() => {
    const payload = requiredHeader(options.payload, PAYLOAD_HEADER, UNSIGNED_HINT);
    const signature = requiredHeader(options.signature, SIGNATURE_HEADER, UNSIGNED_HINT);
    const tag = fromHex(/^sha256=(.{64})$/.exec(signature)?.[1] ?? malformedSignature()) ?? malformedSignature();
    checkSignatures(options.signingSecret, toBytes(payload), [tag]);

    const envelope = decodeEnvelope(payload);
    checkAge(envelope.ts, options);
    if (envelope.bodyHash !== hash(rawBytes(options.body ?? ""))) {
      reject("body_mismatch", "the body is not the one that was signed; pass its raw bytes, before any parsing");
    }
    const querySigned = checkPart("query", envelope.queryHash, options.query, "and without the `?`");
    const pathSigned = checkPart("path", envelope.pathHash, options.path, "with any prefix that a proxy has removed");
    return { valid: true, claims: { ...envelope, querySigned, pathSigned } };
  });
}

/** Whether this part of the URL is both signed and given. If it is, it must match. */
function checkPart(part: "query" | "path", signed: string | undefined, given: string | undefined, hint: string): boolean {
  if (signed === undefined || given === undefined) return false;
  if (signed === hash(given)) return true;
  reject(`${part}_mismatch`, `the ${part} is not the one that was signed; pass it undecoded, ${hint}`);
}

export interface Call extends Pick<Envelope, "rid" | "listingId" | "buyerId" | "callbackUrl"> {
  amountMillicents: number;
  /** By default `paid`. */
  paymentStatus?: string;
  /** By default now. */
  ts?: number;
  body?: Bytes;
  query?: string;
  path?: string;
}

/** The two headers of a call as the marketplace signs it, for a seller's tests. */
export function signZamRequest(secret: string, call: Call): { [PAYLOAD_HEADER]: string; [SIGNATURE_HEADER]: string } {
  const { amountMillicents, paymentStatus: status = "paid" } = call;
  const payload = encodeEnvelope({
    v: 1,
    ts: call.ts ?? Math.floor(Date.now() / 1000),
    rid: call.rid,
    bodyHash: hash(call.body ?? ""),
    platform: "zam",
    listingId: call.listingId,
    buyerId: call.buyerId,
    payment: { status, amountMillicents, currency: "USD", method: "balance" },
    queryHash: call.query === undefined ? undefined : hash(call.query),
    pathHash: call.path === undefined ? undefined : hash(call.path),
    callbackUrl: call.callbackUrl,
  });
  return { [PAYLOAD_HEADER]: payload, [SIGNATURE_HEADER]: `sha256=${toHex(hmac(toBytes(secret), toBytes(payload)))}` };
}
