// Turns a route and its arguments into a request to one marketplace.

import { stringify } from "../../shared/json.js";
import { type Fetch, type HttpRequest, parseUrl, SLOW_TIMEOUT_SECONDS, withPath } from "../../shared/request.js";
import type { Method, RequestSettings } from "./routes.js";

/** A transfer is made once for its reference, and a repeated callback changes nothing. */
const IDEMPOTENT_POSTS = /^\/v1\/(admin\/(deposits|withdrawals)$|callbacks\/)/;
/** Other routes ignore an idempotency key, so it does not make their repeat safe. */
const KEYED_POSTS = /^\/v1\/(orders|deposits|payouts)$/;
const SLOW_PATHS = /^\/v1\/sources|\/statement$/;

export interface ZamOptions {
  /** The marketplace's address, such as `https://market.example`. */
  baseUrl: string;
  /** A wallet's API key, or an operator's token. Without one a client can search, sign up and recover. */
  apiKey?: string | undefined;
  /** Replaces the global `fetch`, for a proxy or a service binding. */
  fetch?: Fetch;
}

interface RouteArguments extends RequestSettings {
  path?: Record<string, unknown>;
  query?: Record<string, unknown>;
  headers?: Record<string, string | number | null | undefined>;
  body?: unknown;
}

export class Connection {
  readonly #base: URL;
  // A private field keeps the key out of `console.log` and `JSON.stringify`.
  readonly #apiKey: string | undefined;
  readonly #fetch: Fetch | undefined;

  constructor({ baseUrl, apiKey, fetch }: ZamOptions) {
    this.#base = parseUrl("baseUrl", baseUrl);
    this.#apiKey = apiKey?.trim();
    this.#fetch = fetch;
    if (/[^!-~]/.test(this.#apiKey ?? "")) throw new TypeError("apiKey holds a character that no key has");
  }

  withKey(apiKey: string): ZamOptions {
    return { baseUrl: this.#base.href, apiKey, fetch: this.#fetch };
  }

  request(method: Method, route: string, options: RouteArguments = {}): HttpRequest {
    const url = withPath(this.#base, fillPath(route, options.path ?? {}));
    for (const [name, value] of Object.entries(options.query ?? {})) appendQuery(url.searchParams, name, value);
    const { body, contentType } = encodeBody(options.body);
    const headers: Record<string, string> = contentType ? { "content-type": contentType } : {};
    for (const [name, value] of Object.entries(options.headers ?? {})) {
      if (value !== undefined && value !== null) headers[name.toLowerCase()] = String(value);
    }
    if (this.#apiKey) headers.authorization = `Bearer ${this.#apiKey}`;
    const isKeyed = "idempotency-key" in headers && KEYED_POSTS.test(route);
    const isSafe = method === "GET" || isKeyed || IDEMPOTENT_POSTS.test(route);
    return {
      method,
      url,
      headers,
      body,
      idempotent: options.idempotent ?? isSafe,
      timeoutSeconds: options.timeoutSeconds ?? (SLOW_PATHS.test(route) ? SLOW_TIMEOUT_SECONDS : undefined),
      signal: options.signal,
      fetch: this.#fetch,
    };
  }
}

function fillPath(route: string, values: Record<string, unknown>): string {
  if (!route.startsWith("/")) throw new TypeError("a route is a path such as /v1/orders/{id}");
  return route.replace(/\{(\w+)\}/g, (_, name: string) => {
    const value = values[name];
    // A URL drops a segment of dots, even an escaped one, and so would name another route.
    if ((typeof value !== "string" && typeof value !== "number") || /^\.{0,2}$/.test(String(value))) {
      throw new TypeError(`${route} needs a value for {${name}}`);
    }
    return encodeURIComponent(value);
  });
}

/** An object is written as `name[member]=value`, and an array as one pair for each element. */
function appendQuery(query: URLSearchParams, name: string, value: unknown): void {
  if (value === undefined || value === null) return;
  if (Array.isArray(value)) {
    for (const element of value) appendQuery(query, name, element);
  } else if (value instanceof Date) {
    query.append(name, value.toISOString());
  } else if (typeof value === "object") {
    for (const [member, inner] of Object.entries(value)) appendQuery(query, `${name}[${member}]`, inner);
  } else {
    query.append(name, typeof value === "string" ? value : stringify(value));
  }
}

function encodeBody(body: unknown): { body?: string | Uint8Array; contentType?: string } {
  if (body === undefined) return {};
  if (body instanceof Uint8Array) return { body, contentType: "application/octet-stream" };
  if (body instanceof URLSearchParams) return { body: String(body), contentType: "application/x-www-form-urlencoded" };
  return { body: stringify(body), contentType: "application/json" };
}
