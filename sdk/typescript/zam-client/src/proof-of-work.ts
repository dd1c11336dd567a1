// The work that a sign-up costs: SHA-256 of the challenge followed by the nonce starts with zero bits.

import { toBytes } from "../../shared/bytes.js";
import { ZamError } from "../../shared/errors.js";
import { sleep } from "../../shared/request.js";
import { sha256 } from "../../shared/sha256.js";
import type { Schemas } from "./routes.js";

/** Between batches, a page can draw and a server can serve. */
const HASHES_PER_BATCH = 1 << 15;
const CHALLENGE_LIFETIME_MS = 300_000;
const ZERO = "0".charCodeAt(0);

export interface SolveOptions {
  /** Gets the hashes tried so far, and how many it takes on average. */
  onProgress?: (tried: number, expected: number) => void;
  signal?: AbortSignal;
}

export async function solve({ challenge, difficulty }: Schemas["Challenge"], options: SolveOptions): Promise<string> {
  const deadline = performance.now() + CHALLENGE_LIFETIME_MS;
  // A nonce is the batch's number and then five digits, so that only those digits are written for each hash.
  for (let batch = 1; performance.now() < deadline; batch++) {
    const message = toBytes(`${challenge}${batch}00000`);
    for (let count = 0; count < HASHES_PER_BATCH; count++) {
      for (let place = 1, rest = count; place <= 5; place++, rest = Math.floor(rest / 10)) {
        message[message.length - place] = ZERO + (rest % 10);
      }
      if (leadingZeroBits(sha256(message)) >= difficulty) return `${batch}${String(count).padStart(5, "0")}`;
    }
    options.onProgress?.(batch * HASHES_PER_BATCH, 2 ** difficulty);
    await sleep(0, options.signal);
  }
  throw new ZamError(`a proof of work of ${difficulty} bits was not found in time`);
}

function leadingZeroBits(digest: Uint8Array): number {
  let bits = 0;
  for (const byte of digest) {
    if (byte !== 0) return bits + Math.clz32(byte) - 24;
    bits += 8;
  }
  return bits;
}
