// Reads the body of a successful reply.

import { toText } from "../../shared/bytes.js";
import { ZamUnexpectedReplyError } from "../../shared/errors.js";
import { parseJson, type Reply } from "../../shared/request.js";
import type { Schemas } from "./routes.js";

export type Order<Result = unknown> = Omit<Schemas["Order"], "result"> & {
  /** The seller's reply. Null unless the order has completed, and for a result over 8 MiB. */
  result: Result | null;
  /** The exact JSON text of `result`. `result` itself rounds an integer over 2^53, as `JSON.parse` does. */
  resultJson: string;
};

/** JSON is parsed, other text is a string, and the rest is bytes. */
export function readBody({ status, headers, body }: Reply): unknown {
  const type = headers.get("content-type") ?? "";
  if (status === 204) return undefined;
  if (/^application\/([^;]+\+)?json\s*(;|$)/.test(type)) return parseJson(status, toText(body));
  // Only a seller's result is served as an attachment of this type. Any other such page is a proxy's or a web site's.
  if (type.startsWith("text/html") && !headers.has("content-disposition")) {
    throw new ZamUnexpectedReplyError(status, "it is a web page");
  }
  return /^text\/|^application\/openmetrics-text/.test(type) ? toText(body) : body;
}

export function parseOrder<Result>(status: number, json: string): Order<Result> {
  const order = parseJson<Order<Result> | null>(status, json);
  if (typeof order?.orderState !== "string") throw new ZamUnexpectedReplyError(status, "it is not an order");
  return { ...order, resultJson: memberText(json, "result") ?? "null" };
}

export function hasEnded({ orderState }: Order): boolean {
  return orderState === "completed" || orderState === "failed";
}

/** The source text of a member of the outermost object. `json` is known to be valid. */
function memberText(json: string, name: string): string | undefined {
  const quotedName = JSON.stringify(name);
  let depth = 0;
  let isNamed = false;
  let start: number | undefined;
  for (let at = 0; at < json.length; at++) {
    const character = json[at];
    if (character === '"') {
      isNamed = depth === 1 && json.startsWith(quotedName, at);
      for (at++; json[at] !== '"'; at++) if (json[at] === "\\") at++;
    } else if (character === ":" && isNamed) {
      start = at + 1;
    } else if (depth === 1 && start !== undefined && (character === "," || character === "}")) {
      return json.slice(start, at).trim();
    } else if (character === "{" || character === "[") {
      depth++;
    } else if (character === "}" || character === "]") {
      depth--;
    }
  }
  return undefined;
}
