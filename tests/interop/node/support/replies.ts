// Unwraps replies, and waits for conditions.

import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";

const PATIENCE_MS = 60_000;
const POLL_MS = 20;

/** The body of a reply that must have succeeded. */
export function data<Body>(reply: { data?: Body; error?: unknown; response: Response }): Body {
  assert.ok(reply.data !== undefined, `${reply.response.url} answered ${JSON.stringify(reply.error)}`);
  return reply.data;
}

/** The first truthy answer of `look`. */
export async function waitFor<Found>(what: string, look: () => Promise<Found | null | false>): Promise<Found> {
  const deadline = Date.now() + PATIENCE_MS;
  while (Date.now() < deadline) {
    const found = await look();
    if (found) return found;
    await setTimeout(POLL_MS);
  }
  throw new Error(`gave up waiting for ${what}`);
}
