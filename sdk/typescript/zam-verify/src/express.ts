// Middleware for Express.

import type { ServerResponse } from "node:http";

import type { AuthOptions } from "./incoming.js";
import { type NodeRequest, verifyNodeRequest } from "./node.js";
import type { ZamClaims } from "./order.js";

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- Express takes additions to its types only this way.
  namespace Express {
    interface Request {
      /** Set by `zamAuth`, as are `rawBody` and `rawBytes`. */
      zam: ZamClaims;
      rawBody: string;
      rawBytes: Uint8Array;
    }
  }
}

/** Only what the middleware needs of Express, so that it leaves the type of `request.body` to the route. */
type Middleware = (request: Omit<NodeRequest, "body">, response: ServerResponse, next: (error?: unknown) => void) => void;

/**
 * Refuses a call that the marketplace has not just signed. Otherwise it sets `zam`, `rawBody` and `rawBytes` on the
 * request, and `body` if that is JSON. Put it ahead of `express.json()`.
 */
export function zamAuth(options: AuthOptions): Middleware {
  return (request, response, next) => {
    admit(request, response, options).then((isAdmitted) => isAdmitted && next(), next);
  };
}

async function admit(request: NodeRequest, response: ServerResponse, options: AuthOptions): Promise<boolean> {
  const refuse = (status: number, error: string) => {
    // The rest of a body that is too large stays unread, so its connection can carry no other request.
    if (status === 413) response.setHeader("connection", "close");
    response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify({ error }));
    return false;
  };
  const call = await verifyNodeRequest(request, options);
  if (!call.valid) return refuse(call.status, call.error);
  // `_body` tells the parsers of Express 4 that the body has been read.
  Object.assign(request, { zam: call.claims, rawBody: call.rawBody, rawBytes: call.rawBytes, _body: true });
  const isJson = /^application\/([^;]+\+)?json\s*(;|$)/i.test(request.headers["content-type"] ?? "");
  try {
    if (isJson && call.rawBody !== "") request.body = JSON.parse(call.rawBody);
  } catch {
    return refuse(400, "the body is not JSON");
  }
  return true;
}
