// Middleware for Hono.

import type { Context, MiddlewareHandler } from "hono";

import type { Secrets } from "./checks.js";
import { verifyFetchRequest } from "./fetch.js";
import type { AuthOptions } from "./incoming.js";
import type { ZamClaims } from "./order.js";

export interface ZamVariables {
  zam: ZamClaims;
  rawBody: string;
  rawBytes: Uint8Array;
}

declare module "hono" {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- This types `c.get` after `app.use` too.
  interface ContextVariableMap extends ZamVariables {}
}

export interface HonoAuthOptions extends Omit<AuthOptions, "secret"> {
  /** A function serves a Worker, whose secrets are in `c.env`. */
  secret: Secrets | ((context: Context) => Secrets);
}

/**
 * Refuses a call that the marketplace has not just signed. Otherwise it sets `zam`, `rawBody` and `rawBytes` on the
 * context. Put it ahead of anything that reads the body.
 */
export function zamAuth({ secret, ...options }: HonoAuthOptions): MiddlewareHandler<{ Variables: ZamVariables }> {
  return async (context, next) => {
    const request = context.req.raw;
    const secrets = typeof secret === "function" ? secret(context) : secret;
    const call = await verifyFetchRequest(request, { ...options, secret: secrets });
    if (!call.valid) return context.json({ error: call.error }, call.status);
    // The handler can then read the body as usual. Hono's adapter for Node has requests that `Request` cannot copy.
    const { url, method, headers, signal } = request;
    const body = call.rawBytes as RequestInit["body"];
    if (request.body) context.req.raw = new Request(url, { method, headers, signal, body });
    context.set("zam", call.claims);
    context.set("rawBody", call.rawBody);
    context.set("rawBytes", call.rawBytes);
    return next();
  };
}
