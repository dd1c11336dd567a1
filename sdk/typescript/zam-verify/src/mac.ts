// SHA-256 and its HMAC, made and checked in one place, and synchronously in every runtime.

import { concat } from "../../shared/bytes.js";
import { BLOCK_BYTES, sha256 } from "../../shared/sha256.js";

interface NodeCrypto {
  createHash(name: "sha256"): { update(data: Uint8Array): { digest(): Uint8Array } };
}
interface Runtime {
  process?: { getBuiltinModule?(name: "node:crypto"): NodeCrypto | undefined };
}

// An import of `node:crypto` would break a bundle for a browser or a Worker.
const nodeCrypto = (globalThis as Runtime).process?.getBuiltinModule?.("node:crypto");

export function digest(message: Uint8Array): Uint8Array {
  return nodeCrypto ? nodeCrypto.createHash("sha256").update(message).digest() : sha256(message);
}

/** As in RFC 2104. */
export function hmac(key: Uint8Array, message: Uint8Array): Uint8Array {
  const block = new Uint8Array(BLOCK_BYTES);
  block.set(key.length > BLOCK_BYTES ? digest(key) : key);
  const inner = digest(concat([block.map((byte) => byte ^ 0x36), message]));
  return digest(concat([block.map((byte) => byte ^ 0x5c), inner]));
}

/** Reads every byte whatever it finds, so that its time does not tell where two tags differ. */
export function constantTimeEqual(expected: Uint8Array, given: Uint8Array): boolean {
  let difference = expected.length ^ given.length;
  for (let i = 0; i < expected.length; i++) difference |= expected[i]! ^ (given[i] ?? 0);
  return difference === 0;
}
