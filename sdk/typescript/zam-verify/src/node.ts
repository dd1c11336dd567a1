// For a server on `node:http`.

import type { IncomingMessage } from "node:http";

import { concat } from "../../shared/bytes.js";
import { type AuthOptions, type Refusal, type VerifiedCall, verifyIncoming } from "./incoming.js";

/** Express keeps the whole URL when a router shortens it, and `express.raw` keeps the bytes that it has read. */
export type NodeRequest = IncomingMessage & { originalUrl?: string; body?: unknown };

/** Consumes the body, and checks it with the query and the path. */
export function verifyNodeRequest(request: NodeRequest, options: AuthOptions): Promise<VerifiedCall | Refusal> {
  const { body } = request;
  const kept = body instanceof Uint8Array ? () => Promise.resolve(body) : undefined;
  const read = request.readableDidRead ? kept : (maxBytes: number) => readBody(request, maxBytes);
  const target = request.originalUrl ?? request.url ?? "";
  return verifyIncoming({ target, header: (name) => request.headers[name], read }, options);
}

async function readBody(request: IncomingMessage, maxBytes: number): Promise<Uint8Array | undefined> {
  const parts: Uint8Array[] = [];
  let size = 0;
  for await (const part of request as AsyncIterable<Uint8Array>) {
    size += part.length;
    if (size > maxBytes) return undefined;
    parts.push(part);
  }
  return concat(parts);
}
