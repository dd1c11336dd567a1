// Calls the marketplace's API. A key or a token travels only in a header.

import { apiKey, operatorToken } from "./session.js";
import { siteUrl } from "./site.js";

/** Longer than the slowest route, which is a test call of ten minutes. */
const TIME_LIMIT_MS = 660_000;

/** A refusal by the API, or by a form's own checks. */
export class Refusal extends Error {
  /** @param {{message: string, code?: string, details?: Api["Detail"][], status?: number}} body */
  constructor({ message, code = "", details = [], status = 0 }) {
    super(message);
    this.code = code;
    this.details = details;
    this.status = status;
  }

  /** @param {string} path The field's name, which is a JSON Pointer. @param {string} message */
  static at(path, message) {
    return new Refusal({ message, details: [{ path, message }] });
  }

  /** @param {unknown} error */
  static from(error) {
    return error instanceof Refusal ? error : new Refusal({ message: String(/** @type {Error} */ (error).message) });
  }

  /**
   * Whether the request is known to have changed nothing. A refusal for overload, ours or a proxy's, comes before the idempotency
   * key is read, so it says nothing of an earlier try whose reply was lost.
   */
  get isFinal() {
    const isThrottled = this.status === 429 && ["rate_limited", "seller_busy", ""].includes(this.code);
    return this.status >= 400 && this.status < 500 && !isThrottled;
  }
}

/**
 * @typedef {object} Options
 * @property {unknown} [body] A string is sent as it is.
 * @property {Record<string, string>} [headers]
 * @property {AbortSignal} [signal]
 * @property {string | null} [credential] In place of the one that is signed in.
 */

/** Gives a 2xx reply, and throws any other. @param {string} method @param {string} path @param {Options} [options] */
export async function send(method, path, { body, headers, signal, credential } = {}) {
  const isOperators = path.startsWith("/v1/admin/");
  const secret = credential === undefined ? (isOperators ? operatorToken : apiKey).get() : credential;
  const proof = isOperators ? { authorization: `Bearer ${secret}` } : { "x-zam-api-key": secret };
  const reply = await fetch(siteUrl(path), {
    method,
    headers: /** @type {Record<string, string>} */ ({ ...(secret && proof), ...headers }),
    body: typeof body === "string" ? body : JSON.stringify(body),
    signal: AbortSignal.any([AbortSignal.timeout(TIME_LIMIT_MS), ...(signal ? [signal] : [])]),
  }).catch(() => {
    throw new Refusal({ message: "The marketplace did not answer. Try again." });
  });
  if (reply.ok) return reply;
  const refusal = await reply.json().catch(() => ({}));
  throw new Refusal({ message: `The marketplace answered ${reply.status}.`, ...refusal, status: reply.status });
}

/** @param {string} method @param {string} path @param {unknown} [body] @returns {Promise<any>} */
export async function api(method, path, body) {
  const reply = await send(method, path, { body });
  return reply.status === 204 ? null : reply.json();
}

/** @template T @typedef {{items: T[], next: string | null}} Page `next` is the cursor of the page after it. */

/** @param {string} path @param {number} limit @param {string | null} [cursor] @returns {Promise<Page<any>>} */
export async function getPage(path, limit, cursor) {
  const reply = await send("GET", withQuery(path, { limit, cursor }));
  const link = reply.headers.get("link")?.match(/\?([^>]*)>/)?.[1];
  return { items: await reply.json(), next: new URLSearchParams(link).get("cursor") };
}

/** Adds the parameters that have a value. @param {string} path @param {Record<string, unknown>} parameters */
export function withQuery(path, parameters) {
  const given = Object.entries(parameters).filter(([, value]) => (value ?? "") !== "");
  const query = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
  return given.length ? `${path}${path.includes("?") ? "&" : "?"}${query}` : path;
}

/** `crypto.randomUUID` is missing over plain HTTP. */
export function newIdempotencyKey() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
