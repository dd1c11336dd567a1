// What every scheme checks: that one of the secrets signed the request, and that it did so recently.

import { isBytes, toBytes } from "../../shared/bytes.js";
import { reject } from "./failure.js";
import { constantTimeEqual, hmac } from "./mac.js";

const DEFAULT_MAX_AGE_SECONDS = 300;

/** The whole secret, `whsec_` included, or several during a rotation. One that is unset or blank verifies nothing. */
export type Secrets = string | undefined | readonly (string | undefined)[];

/** As the Fetch API or Node gives it. */
export type HeaderValue = string | readonly string[] | null | undefined;

export interface AgeOptions {
  /** How far a request's time may lie in the past or the future; by default 300. */
  maxAgeSeconds?: number | undefined;
  /** Judges age as of this Unix time instead of the system's, for tests with recorded requests. */
  nowSeconds?: number | undefined;
}

/** Passes if any secret, turned into a key by `toKey`, made any of the tags. */
export function checkSignatures(
  secrets: Secrets,
  message: Uint8Array,
  tags: readonly Uint8Array[],
  toKey: (secret: string) => Uint8Array = toBytes,
): void {
  // Anyone can sign with a blank key, and an unset variable reads as one.
  const usable = [secrets].flat().flatMap((secret) => secret?.trim() || []);
  if (usable.length === 0) reject("empty_secret", "the signing secret is empty");
  const matches = usable.flatMap((secret) => {
    const expected = hmac(toKey(secret), message);
    return tags.map((tag) => constantTimeEqual(expected, tag));
  });
  if (!matches.includes(true)) {
    reject("signature_mismatch", "the signature does not match; give the whole secret, `whsec_` included");
  }
}

export function checkAge(signedSeconds: number, options: AgeOptions): void {
  const { maxAgeSeconds = DEFAULT_MAX_AGE_SECONDS, nowSeconds = Math.floor(Date.now() / 1000) } = options;
  if (!(maxAgeSeconds >= 0)) throw new TypeError("maxAgeSeconds must be a number of at least 0");
  const age = nowSeconds - signedSeconds;
  if (Math.abs(age) <= maxAgeSeconds) return;
  if (age > 0) reject("too_old", `the request was signed ${age} seconds ago; it is a replay, or a clock is wrong`);
  reject("from_the_future", `the request is dated ${-age} seconds ahead; a clock is wrong`);
}

/** A header that is blank counts as missing. */
export function requiredHeader(value: HeaderValue, name: string, hint = ""): string {
  return [value ?? ""].flat().join(", ").trim() || reject("missing_header", `the ${name} header is missing${hint}`);
}

export function rawBytes(body: unknown): Uint8Array {
  if (!isBytes(body)) reject("body_not_raw", "the body must be its raw text or bytes, before any parsing");
  return toBytes(body);
}

export function malformedSignature(): never {
  reject("malformed_signature", "the signature does not have the form of its scheme");
}
