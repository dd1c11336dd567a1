// For a server that speaks the Fetch API, such as a Worker or Next.js.

import { readAtMost } from "../../shared/bytes.js";
import { type AuthOptions, type Refusal, type VerifiedCall, verifyIncoming } from "./incoming.js";

/** Consumes the body, and checks it with the query and the path. */
export function verifyFetchRequest(request: Request, options: AuthOptions): Promise<VerifiedCall | Refusal> {
  const read = request.bodyUsed ? undefined : (maxBytes: number) => readAtMost(request.body, maxBytes);
  return verifyIncoming({ target: request.url, header: (name) => request.headers.get(name), read }, options);
}
