// Walks through a list.

import { toText } from "../../shared/bytes.js";
import { ZamUnexpectedReplyError } from "../../shared/errors.js";
import { type HttpRequest, parseJson, send } from "../../shared/request.js";

export interface Page<Item> {
  items: Item[];
  /** Undefined on the last page. */
  nextCursor: string | undefined;
  /** The number of items on all pages, which a search gives. */
  totalCount: number | undefined;
}

/** A list that has not been fetched yet. `for await` gives every item, and fetches each page when it is needed. */
export class Pages<Item> implements AsyncIterable<Item> {
  readonly #request: HttpRequest;

  constructor(request: HttpRequest) {
    this.#request = request;
  }

  /** The first page, or the one at this cursor. */
  async page(cursor?: string): Promise<Page<Item>> {
    const url = new URL(this.#request.url);
    if (cursor !== undefined) url.searchParams.set("cursor", cursor);
    const { status, headers, body } = await send({ ...this.#request, url });
    const items = parseJson<Item[]>(status, toText(body));
    if (!Array.isArray(items)) throw new ZamUnexpectedReplyError(status, "it is not a list");
    // Only the cursor is taken from the link, so that the key never goes to another address.
    const linkQuery = /\?([^>]*)>/.exec(headers.get("link") ?? "")?.[1];
    const total = headers.get("x-total-count");
    return {
      items,
      nextCursor: new URLSearchParams(linkQuery).get("cursor") ?? undefined,
      totalCount: total === null ? undefined : Number(total),
    };
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Item, void> {
    for (let cursor: string | undefined; ; ) {
      const { items, nextCursor }: Page<Item> = await this.page(cursor);
      yield* items;
      if (nextCursor === undefined || nextCursor === cursor) return;
      cursor = nextCursor;
    }
  }

  /** The first `count` items, from as many pages as that takes. */
  async take(count: number): Promise<Item[]> {
    if (!(count >= 0)) throw new TypeError("count must be a number of at least 0");
    const taken: Item[] = [];
    if (count === 0) return taken;
    for await (const item of this) if (taken.push(item) >= count) break;
    return taken;
  }

  all(): Promise<Item[]> {
    return this.take(Infinity);
  }
}
