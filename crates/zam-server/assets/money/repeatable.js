// Sends a request that moves money, so that sending it again after a lost reply or a reload moves none.

import { newIdempotencyKey, Refusal, send } from "../lib/api.js";
import { keyItem } from "../lib/session.js";

/**
 * Until it has had an answer, the same body has the same idempotency key.
 * @param {string} path
 * @param {object} body
 * @returns {Promise<any>}
 */
export async function postOnce(path, body) {
  const unanswered = keyItem(`unanswered:${path}:${JSON.stringify(body)}`);
  const key = unanswered.get() ?? newIdempotencyKey();
  unanswered.set(key);
  try {
    const answer = await (await send("POST", path, { body, headers: { "idempotency-key": key } })).json();
    unanswered.set(null);
    return answer;
  } catch (error) {
    if (Refusal.from(error).isFinal) unanswered.set(null);
    throw error;
  }
}
