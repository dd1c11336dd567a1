// A seller's side of a deferred order.

import { isBytes, toBytes, toText } from "../../shared/bytes.js";
import { stringify } from "../../shared/json.js";
import { type Fetch, type HttpRequest, parseJson, parseUrl, send, SLOW_TIMEOUT_SECONDS, withPath } from "../../shared/request.js";
import { type Usage, usageHeader } from "./usage.js";

/** Where the order stands after a callback. */
export interface CallbackReply {
  orderId: string;
  orderState: string;
  errorCode: string | null;
  failureDetail: string | null;
}

export interface CompleteOptions {
  /** With this, a string is sent as it is, and not as a JSON string. Bytes are `application/octet-stream` without it. */
  contentType?: string;
  usage?: Usage;
  /** The name under which the buyer will download the result. */
  filename?: string;
}

/** Reports on one job. Each of its requests is safe to repeat, and is repeated. Status 409 means: stop working. */
export class JobCallback {
  readonly #url: URL;
  readonly #settings: Pick<HttpRequest, "fetch" | "signal">;

  /** `url` is the `callbackUrl` in the claims of a call that you have verified. */
  constructor(url: string, { fetch, signal }: { fetch?: Fetch; signal?: AbortSignal } = {}) {
    this.#url = parseUrl("the callback's URL", url);
    this.#settings = { fetch, signal };
  }

  /** Ends the order with a result: bytes, or any value as JSON. */
  async complete(result: unknown, { contentType, usage, filename }: CompleteOptions = {}): Promise<CallbackReply> {
    const isRaw = isBytes(result) && (typeof result !== "string" || contentType !== undefined);
    const headers = {
      "content-type": contentType ?? (isRaw ? "application/octet-stream" : "application/json"),
      ...(usage && usageHeader(usage)),
      ...(filename && { "content-disposition": `attachment; filename*=UTF-8''${encodeFilename(filename)}` }),
    };
    const body = isRaw ? toBytes(result) : stringify(result);
    return this.#post("", { headers, body, timeoutSeconds: SLOW_TIMEOUT_SECONDS });
  }

  /** Fails the order, at no cost to the buyer, who reads the message. */
  async fail(message: string): Promise<CallbackReply> {
    return this.#post("/fail", { body: stringify({ message }) });
  }

  /** `fraction` is from 0 to 1. */
  async progress(progress: { fraction?: number; message?: string }): Promise<CallbackReply> {
    return this.#post("/progress", { body: stringify(progress) });
  }

  async #post(path: string, request: Partial<HttpRequest>): Promise<CallbackReply> {
    const [url, headers] = [withPath(this.#url, path), { "content-type": "application/json" }];
    const reply = await send({ method: "POST", url, headers, idempotent: true, ...this.#settings, ...request });
    return parseJson(reply.status, toText(reply.body));
  }
}

/** RFC 8187 allows fewer characters than a URL does. */
function encodeFilename(name: string): string {
  return encodeURIComponent(name).replace(/['()*]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}
