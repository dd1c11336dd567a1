// Buys calls, and waits for them.

import { randomHex, toText } from "../../shared/bytes.js";
import { ZamError } from "../../shared/errors.js";
import { type HttpRequest, send, sleep } from "../../shared/request.js";
import type { Connection } from "./connection.js";
import { hasEnded, type Order, parseOrder } from "./replies.js";
import type { Schemas } from "./routes.js";

/** No seller's reply takes longer. A job can. */
const DEFAULT_WAIT_SECONDS = 600;
const LONG_POLL_SECONDS = 35;
/** It prevents a busy loop when a node answers early, as it does while it stops. */
const POLL_DELAY_MS = 100;

export interface WaitOptions {
  /** About how long to wait for the order's end; by default 600. After that the order is given as it stands. */
  waitSeconds?: number;
  /** Stops the waiting, and not the order. */
  signal?: AbortSignal;
}

/** Every field of `POST /v1/orders` may stand here, and is passed on. */
export interface PurchaseOptions extends Omit<Schemas["NewOrder"], "listingId" | "requestBody"> {
  /** Random unless you set it. With your own, a purchase can be repeated safely after your program has restarted. */
  idempotencyKey?: string;
  signal?: AbortSignal;
}

/** One call to buy. However often its request is sent, it makes one order and one charge. */
export class Purchase {
  readonly request: HttpRequest;
  readonly #idempotencyKey: string;

  constructor(connection: Connection, listingId: string, requestBody: unknown, options: PurchaseOptions) {
    const { idempotencyKey = randomHex(), signal, ...fields } = options;
    // The market would ignore a key in the body, and a repeat would pay again.
    if (typeof idempotencyKey !== "string" || Object.keys(fields).some((name) => /^idempoten/i.test(name))) {
      throw new TypeError("give the idempotency key as a string, in the option idempotencyKey");
    }
    this.#idempotencyKey = idempotencyKey;
    this.request = connection.request("POST", "/v1/orders", {
      headers: { "idempotency-key": `"${idempotencyKey.replace(/["\\]/g, "\\$&")}"` },
      body: { ...fields, acceptLargeResult: fields.acceptLargeResult ?? true, listingId, requestBody },
      signal,
    });
  }

  /** Gives an error the key, without which the caller could not find out safely whether the order exists. */
  annotate(error: unknown): unknown {
    if (error instanceof ZamError) error.idempotencyKey = this.#idempotencyKey;
    return error;
  }
}

/** Repeats a request that gives an order, until the order has ended or the time is up. */
export async function untilEnded<Result>(request: HttpRequest, waitSeconds = DEFAULT_WAIT_SECONDS): Promise<Order<Result>> {
  if (!(waitSeconds >= 0)) throw new TypeError("waitSeconds must be a number of at least 0");
  const deadline = performance.now() + 1000 * waitSeconds;
  const poll = async () => {
    const wait = Math.min(Math.max(Math.ceil((deadline - performance.now()) / 1000), 0), LONG_POLL_SECONDS);
    const reply = await send({ ...request, headers: { ...request.headers, prefer: `wait=${wait}` } });
    return parseOrder<Result>(reply.status, toText(reply.body));
  };
  let order = await poll();
  while (!hasEnded(order) && performance.now() + POLL_DELAY_MS < deadline) {
    await sleep(POLL_DELAY_MS, request.signal);
    try {
      order = await poll();
    } catch (error) {
      // If a poll fails, the caller gets the order as last seen, since it needs the order's id.
      if (error instanceof ZamError) break;
      throw error;
    }
  }
  return order;
}
