// Reads and verifies a whole request, for any server.

import { toText } from "../../shared/bytes.js";
import type { AgeOptions, HeaderValue, Secrets } from "./checks.js";
import type { Failure } from "./failure.js";
import { PAYLOAD_HEADER, SIGNATURE_HEADER, verifyZamRequest, type ZamClaims } from "./order.js";

/** By default a marketplace sends no more JSON. */
const DEFAULT_MAX_BODY_BYTES = 1 << 20;

export interface AuthOptions extends AgeOptions {
  secret: Secrets;
  /** The largest body that is read; by default 1 MiB. */
  maxBodyBytes?: number;
  /** The start of the path, such as `/api`, that a proxy removes before the server sees it. */
  pathPrefix?: string;
}

export interface VerifiedCall {
  valid: true;
  claims: ZamClaims;
  /** The body as text. */
  rawBody: string;
  rawBytes: Uint8Array;
}

/** Answer with its `status` and `{ error }`. */
export interface Refusal extends Failure {
  status: 400 | 401 | 413 | 500;
}

export interface Incoming {
  /** The raw path and query, with or without the origin before them. */
  target: string;
  header(name: string): HeaderValue;
  /** Gives nothing if the body is over the limit. It is absent if something else has consumed the body. */
  read: ((maxBytes: number) => Promise<Uint8Array | undefined>) | undefined;
}

export async function verifyIncoming(request: Incoming, options: AuthOptions): Promise<VerifiedCall | Refusal> {
  const { secret, maxBodyBytes = DEFAULT_MAX_BODY_BYTES, pathPrefix = "", maxAgeSeconds, nowSeconds } = options;
  if (!(maxBodyBytes >= 0)) throw new TypeError("maxBodyBytes must be a number of at least 0");
  if (!request.read) {
    return refusal(500, "body_not_raw", "the body was read before it was verified; verify ahead of any body parser");
  }
  let body: Uint8Array | undefined;
  try {
    body = await request.read(maxBodyBytes);
  } catch {
    return refusal(400, "body_unreadable", "the body broke off");
  }
  if (!body || body.length > maxBodyBytes) {
    return refusal(413, "body_too_large", `the body is larger than ${maxBodyBytes} bytes`);
  }
  // `URL` would change the escapes that were signed.
  const [path = "", ...query] = request.target.replace(/^https?:\/\/[^/?]*/, "").split("?");
  const result = verifyZamRequest({
    signature: request.header(SIGNATURE_HEADER),
    payload: request.header(PAYLOAD_HEADER),
    body,
    query: query.join("?"),
    path: pathPrefix.replace(/\/$/, "") + path,
    signingSecret: secret,
    maxAgeSeconds,
    nowSeconds,
  });
  return result.valid ? { ...result, rawBody: toText(body), rawBytes: body } : { ...result, status: 401 };
}

function refusal(status: Refusal["status"], code: Refusal["code"], error: string): Refusal {
  return { valid: false, status, code, error };
}
