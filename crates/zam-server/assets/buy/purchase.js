// A purchase from a listing's page. It is remembered before it is sent, and every repeat has its idempotency key, so
// that neither a reload nor a lost reply can pay twice.

import { Refusal, send } from "../lib/api.js";
import { readEvents } from "../lib/events.js";
import { DAY_MS } from "../lib/format.js";
import { keyItem } from "../lib/session.js";
import { isOpen } from "../orders/summary.js";

const MAX_FAILURES = 4;
const RETRY_MS = 500;
/** Longer than any order stays open. */
const FOLLOW_MS = DAY_MS + 3_600_000;
const WAIT_SECONDS = 25;
/** A job's progress is read every second at first, and a second less often after each so many polls. */
const POLLS_AT_ONE_PACE = 30;

/**
 * @typedef {object} Purchase
 * @property {string} keyId The API key that made it.
 * @property {string} idempotencyKey
 * @property {number} maxPrice
 * @property {string} [input] Compact JSON. It is missing if it was too large to remember.
 * @property {string} [orderId]
 */

/** @param {string} listingId @param {Purchase | null} purchase */
export function remember(listingId, purchase) {
  const item = keyItem(`purchase:${listingId}`);
  try {
    item.set(purchase && JSON.stringify(purchase));
  } catch {
    item.set(JSON.stringify({ ...purchase, input: undefined }));
  }
}

/** @param {string} listingId @param {string} keyId @returns {Purchase | null} */
export function recall(listingId, keyId) {
  const purchase = JSON.parse(keyItem(`purchase:${listingId}`).get() ?? "null");
  return purchase?.keyId === keyId ? purchase : null;
}

/**
 * @typedef {object} Follower
 * @property {boolean} canRead Whether the key has `order:read`. Without it, the order is read by repeating it.
 * @property {AbortSignal} signal
 * @property {(order: Api["Order"]) => void} onOrder
 * @property {(chunks: string[]) => void} onChunks
 */

/**
 * Places the order unless it has been, and follows it to its end.
 * @param {Api["MarketListing"]} listing
 * @param {Purchase} purchase
 * @param {Follower} follower
 */
export async function follow(listing, purchase, { canRead, signal, onOrder, onChunks }) {
  const delivery = listing.runContract?.delivery;
  let [isEnded, lastChunk, polls, failures] = [false, "0", 0, 0];

  /** @param {Api["Order"]} order */
  function report(order) {
    signal.throwIfAborted();
    if (!purchase.orderId) remember(listing.id, Object.assign(purchase, { orderId: order.id }));
    isEnded = !isOpen(order);
    onOrder(order);
  }

  /** @param {string} suffix @param {Record<string, string>} headers */
  function ask(suffix, headers) {
    if (purchase.orderId && canRead) return send("GET", `/v1/orders/${purchase.orderId}${suffix}`, { headers, signal });
    const terms = `"listingId":"${listing.id}","maxPriceMillicents":${purchase.maxPrice},"acceptLargeResult":true`;
    const body = `{${terms},"requestBody":${purchase.input}}`;
    return send("POST", "/v1/orders", {
      body,
      signal,
      headers: { ...headers, "idempotency-key": purchase.idempotencyKey },
    });
  }

  async function poll() {
    // The first request does not wait, so that the order is known at once.
    const wait = delivery === "deferred" ? Math.min(Math.ceil(polls / POLLS_AT_ONE_PACE), WAIT_SECONDS) : WAIT_SECONDS;
    report(await (await ask("", polls ? { prefer: `wait=${wait}` } : {})).json());
    [polls, failures] = [polls + 1, 0];
  }

  async function listen() {
    for await (const events of readEvents(
      await ask("/events", { accept: "text/event-stream", "last-event-id": lastChunk }),
    )) {
      const chunks = events.filter(({ name }) => name === "chunk");
      lastChunk = chunks.at(-1)?.id ?? lastChunk;
      if (chunks.length) failures = 0;
      onChunks(chunks.map(({ data }) => data));
      for (const { name, data } of events) if (name === "order") report(JSON.parse(data));
    }
    if (!isEnded) throw new Error("The stream was cut off.");
  }

  for (const deadline = Date.now() + FOLLOW_MS; !isEnded && Date.now() < deadline;) {
    try {
      await (delivery === "stream" ? listen() : poll());
    } catch (error) {
      if (signal.aborted || Refusal.from(error).isFinal || ++failures > MAX_FAILURES) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS * 2 ** (failures - 1)));
    }
  }
}
