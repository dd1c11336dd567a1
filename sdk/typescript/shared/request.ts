// Sends one request, and repeats it where that is safe.

import { readAtMost, toText } from "./bytes.js";
import { type ErrorBody, ZamApiError, ZamConnectionError, ZamUnexpectedReplyError } from "./errors.js";

export const MAX_ATTEMPTS = 5;
export const INITIAL_BACKOFF_MS = 200;
/** This is longer than a long poll, a test call or a review. */
export const TIMEOUT_SECONDS = 120;
/** For an import, which may vet thousands of schemas, and for a large upload. */
export const SLOW_TIMEOUT_SECONDS = 900;
/** After a longer `Retry-After`, the error goes to the caller. */
const MAX_RETRY_DELAY_MS = 30_000;
const MAX_REPLY_BYTES = 64 << 20;
/** A longer timer fires at once. */
const MAX_TIMER_MS = 2 ** 31 - 1;

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface HttpRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body?: string | Uint8Array;
  /** Whether sending the request twice has the same effect as sending it once. */
  idempotent: boolean;
  /** For each attempt. */
  timeoutSeconds?: number;
  signal?: AbortSignal;
  fetch?: Fetch;
}

export interface Reply {
  status: number;
  headers: Headers;
  body: Uint8Array;
}

/** Gives a successful reply, read whole. */
export function send(request: HttpRequest): Promise<Reply> {
  return withRetries(request, readReply);
}

/** Gives a successful reply whose body is unread. The timeout covers only its head. */
export function open(request: HttpRequest): Promise<Response> {
  return withRetries(request, (response) => Promise.resolve(response));
}

export function parseJson<Value>(status: number, text: string): Value {
  try {
    return JSON.parse(text) as Value;
  } catch {
    throw new ZamUnexpectedReplyError(status, "it is not JSON");
  }
}

/** The message leaves the text out, since a callback's URL is a secret. */
export function parseUrl(name: string, text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !["http:", "https:"].includes(url.protocol) || url.username || url.password || url.search || url.hash) {
    throw new TypeError(`${name} must be a URL such as https://market.example, without a password or a query`);
  }
  return url;
}

export function withPath(base: URL, path: string): URL {
  const url = new URL(base);
  url.pathname = base.pathname.replace(/\/$/, "") + path;
  return url;
}

export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => {
      clearTimeout(timer);
      reject(signal?.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, milliseconds);
    signal?.addEventListener("abort", abort, { once: true });
  });
}

async function withRetries<Success>(request: HttpRequest, read: (ok: Response) => Promise<Success>): Promise<Success> {
  check(request);
  for (let attempts = 1; ; attempts++) {
    const outcome = await attempt(request, read);
    if ("success" in outcome) return outcome.success;
    const reply = "refusal" in outcome ? outcome.refusal : undefined;
    // The status alone decides, since a proxy in front of the marketplace has error pages of its own.
    const mayRetry = reply?.status === 429 || (request.idempotent && (!reply || [502, 503, 504].includes(reply.status)));
    const backoff = INITIAL_BACKOFF_MS * 2 ** (attempts - 1) * (0.75 + Math.random() / 2);
    const delay = Math.max(backoff, 1000 * (retryAfterSeconds(reply) ?? 0));
    if (!mayRetry || attempts === MAX_ATTEMPTS || delay > MAX_RETRY_DELAY_MS) {
      throw "refusal" in outcome ? toError(outcome.refusal) : new ZamConnectionError(request.url.origin, outcome.lost);
    }
    await sleep(delay, request.signal);
  }
}

function check({ headers, timeoutSeconds = TIMEOUT_SECONDS }: HttpRequest): void {
  if (!(timeoutSeconds > 0)) throw new TypeError("timeoutSeconds must be a number above 0");
  // The error of `fetch` would quote the value, which may be a key.
  for (const [name, value] of Object.entries(headers)) {
    if (/[^ -~]/.test(value)) throw new TypeError(`the header ${name} may hold only printable ASCII`);
  }
}

async function attempt<Success>(
  { method, url, headers, body, signal, timeoutSeconds = TIMEOUT_SECONDS, fetch = globalThis.fetch }: HttpRequest,
  read: (ok: Response) => Promise<Success>,
): Promise<{ success: Success } | { refusal: Reply } | { lost: unknown }> {
  const timeout = new AbortController();
  const expire = () => timeout.abort(new Error(`the request took over ${timeoutSeconds} s`));
  const timer = setTimeout(expire, Math.min(1000 * timeoutSeconds, MAX_TIMER_MS));
  try {
    const response = await fetch(url.href, {
      method,
      headers,
      body: body as RequestInit["body"],
      // A redirect could carry the key to another host, or send an order twice.
      redirect: "manual",
      signal: signal ? AbortSignal.any([signal, timeout.signal]) : timeout.signal,
    });
    return response.ok ? { success: await read(response) } : { refusal: await readReply(response) };
  } catch (cause) {
    signal?.throwIfAborted();
    if (cause instanceof ZamUnexpectedReplyError) throw cause;
    return { lost: cause };
  } finally {
    clearTimeout(timer);
  }
}

async function readReply(response: Response): Promise<Reply> {
  const body = await readAtMost(response.body, MAX_REPLY_BYTES);
  if (!body) throw new ZamUnexpectedReplyError(response.status, "it is larger than 64 MiB");
  return { status: response.status, headers: response.headers, body };
}

function retryAfterSeconds(reply: Reply | undefined): number | undefined {
  const value = reply?.headers.get("retry-after") ?? "";
  return /^\d+$/.test(value) ? Number(value) : undefined;
}

function toError(reply: Reply): Error {
  // A browser shows a redirect as status 0.
  if (reply.status < 400) return new ZamUnexpectedReplyError(reply.status, "it is a redirect, and none is followed");
  const body = parseJson<Partial<ErrorBody> | null>(reply.status, toText(reply.body));
  if (typeof body?.code !== "string" || typeof body.message !== "string") {
    return new ZamUnexpectedReplyError(reply.status, "it has no error code");
  }
  return new ZamApiError(reply.status, body as ErrorBody, retryAfterSeconds(reply));
}
