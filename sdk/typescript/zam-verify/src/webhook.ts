// The three ways in which a webhook can be signed.

import { type Bytes, concat, fromBase64, fromHex, toBytes } from "../../shared/bytes.js";
import { DIGEST_BYTES } from "../../shared/sha256.js";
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
import { parseObject } from "./envelope.js";
import { type Failure, firstFailure, reject } from "./failure.js";

const DEFAULT_SIGNATURE_HEADER = "X-ZAM-Webhook-Signature";
/** Further signatures in one header are ignored, which bounds the work that a sender can cause. */
const MAX_SIGNATURES = 8;

export interface WebhookOptions extends AgeOptions {
  headers: Headers | Record<string, HeaderValue>;
  /** The raw body. */
  body: Bytes;
  secret: Secrets;
  /** The endpoint's scheme; by default `standard`. The scheme `body` has no time, so check the event's `timestamp`. */
  scheme?: "standard" | "timestamped" | "body";
  /** The endpoint's `signatureHeader`, if it names one. */
  signatureHeader?: string;
}

/** `WebhookEvent` in `zam-client` has the type of each event's `data`. */
export interface ZamEvent {
  /** The same on every attempt. */
  id: string;
  type: string;
  timestamp: string;
  data: unknown;
}

interface Signature {
  /** What is signed before the body. */
  head: string;
  time?: string;
  tags: (Uint8Array | undefined)[];
  toKey?: (secret: string) => Uint8Array;
}

/** Checks the signature, in constant time, and then the age if the scheme has a time. */
export function verifyWebhook<Event = ZamEvent>(options: WebhookOptions): { valid: true; event: Event } | Failure {
  return firstFailure(() => {
    const { head, time, tags, toKey } = readSignature(options);
    const wellFormed = tags.filter((tag): tag is Uint8Array => tag?.length === DIGEST_BYTES);
    if (wellFormed.length === 0 || !/^-?\d{1,15}$/.test(time ?? "0")) malformedSignature();
    const body = rawBytes(options.body);
    checkSignatures(options.secret, concat([toBytes(head), body]), wellFormed, toKey);
    if (time !== undefined) checkAge(Number(time), options);
    return { valid: true, event: parseObject(body) as Event };
  });
}

function readSignature(options: WebhookOptions): Signature {
  const { headers, scheme = "standard", signatureHeader = DEFAULT_SIGNATURE_HEADER } = options;
  const header = (name: string) => requiredHeader(findHeader(headers, name), name);
  switch (scheme) {
    case "standard": {
      const tags = fields(header("webhook-signature"), " ", "v1,").map(fromBase64);
      const [id, time] = [header("webhook-id"), header("webhook-timestamp")];
      return { head: `${id}.${time}.`, time, tags, toKey: decodeSecret };
    }
    case "timestamped": {
      const value = header(signatureHeader);
      const time = fields(value, ",", "t=")[0] ?? malformedSignature();
      return { head: `${time}.`, time, tags: fields(value, ",", "v1=").map(fromHex) };
    }
    case "body":
      return { head: "", tags: fields(header(signatureHeader), " ", "sha256=").slice(0, 1).map(fromHex) };
    default:
      throw new TypeError("scheme must be standard, timestamped or body");
  }
}

function findHeader(headers: WebhookOptions["headers"], name: string): HeaderValue {
  if (typeof headers.get === "function") return headers.get(name);
  const entries = Object.entries(headers as Record<string, HeaderValue>);
  return entries.find(([given]) => given.toLowerCase() === name.toLowerCase())?.[1];
}

function fields(header: string, separator: string, prefix: string): string[] {
  const matching = header.split(separator).flatMap((field) => (field.trim().startsWith(prefix) ? field.trim() : []));
  return matching.slice(0, MAX_SIGNATURES).map((field) => field.slice(prefix.length));
}

function decodeSecret(secret: string): Uint8Array {
  const key = fromBase64(secret.replace(/^whsec_/, ""));
  return key?.length ? key : reject("malformed_secret", "the secret must be `whsec_` and base64, as it was shown");
}
