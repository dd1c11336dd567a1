// Reads a long reply that may break off.

import { ZamUnexpectedReplyError } from "../../shared/errors.js";
import { INITIAL_BACKOFF_MS, MAX_ATTEMPTS, sleep, TIMEOUT_SECONDS } from "../../shared/request.js";

/** The pieces of a body, until it ends, breaks off or goes silent. The caller then asks for the rest. */
export async function* pieces(response: Response, signal: AbortSignal | undefined): AsyncGenerator<Uint8Array, void> {
  const reader = response.body?.getReader();
  if (!reader) return;
  const cancel = () => void reader.cancel().catch(() => {});
  try {
    for (;;) {
      const timer = setTimeout(cancel, 1000 * TIMEOUT_SECONDS);
      const read = await reader.read().catch(() => undefined);
      clearTimeout(timer);
      signal?.throwIfAborted();
      if (!read || read.done) return;
      yield read.value;
    }
  } finally {
    cancel();
  }
}

/** Waits before the next try, after this many breaks in a row. */
export async function pauseAfter(breaks: number, signal: AbortSignal | undefined): Promise<void> {
  if (breaks >= MAX_ATTEMPTS) throw new ZamUnexpectedReplyError(200, "it keeps breaking off");
  await sleep(INITIAL_BACKOFF_MS * breaks, signal);
}
