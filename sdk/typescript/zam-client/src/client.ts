// The client's methods.

import { open, send } from "../../shared/request.js";
import { Connection, type ZamOptions } from "./connection.js";
import { type OrderEvent, orderEvents } from "./events.js";
import { Download } from "./files.js";
import { Purchase, type PurchaseOptions, untilEnded, type WaitOptions } from "./orders.js";
import { Pages } from "./pages.js";
import { solve, type SolveOptions } from "./proof-of-work.js";
import { type Order, readBody } from "./replies.js";
import type { Arguments, Item, ListPath, Method, Path, Query, Result, Schemas } from "./routes.js";

export type BuyOptions = PurchaseOptions & WaitOptions;
export type SearchOptions = Omit<Query<"/v1/marketplace/listings">, "query"> & Abortable;
export type SignUpOptions = Omit<Schemas["SignUp"], "challengeId" | "nonce"> & SolveOptions;

interface Abortable {
  signal?: AbortSignal;
}

/** Talks to one marketplace. */
export class Zam {
  readonly #connection: Connection;

  constructor(options: ZamOptions) {
    this.#connection = new Connection(options);
  }

  /** A client of the same marketplace with another key. */
  withKey(apiKey: string): Zam {
    return new Zam(this.#connection.withKey(apiKey));
  }

  /** Solves a challenge and makes a wallet. Its key and recovery phrase are shown only here. */
  async signUp({ onProgress, signal, ...fields }: SignUpOptions = {}): Promise<Schemas["NewWallet"]> {
    const challenge = await this.request("GET", "/v1/wallets/challenge", { signal });
    const nonce = await solve(challenge, { onProgress, signal });
    return this.request("POST", "/v1/wallets", { body: { ...fields, challengeId: challenge.challengeId, nonce }, signal });
  }

  /** Listings for a few words or a whole question, best first. */
  search(query?: string, { signal, ...filters }: SearchOptions = {}): Pages<Schemas["MarketListing"]> {
    return this.list("/v1/marketplace/listings", { query: { ...filters, query }, signal });
  }

  /**
   * Places an order and waits for its end. The order that it gives may have failed, at no cost, or may still be open:
   * see `orderState`. It takes only the scope `order:create`, since it waits by repeating the purchase.
   */
  async buy<Output = unknown>(listingId: string, input?: unknown, options: BuyOptions = {}): Promise<Order<Output>> {
    const { waitSeconds, ...rest } = options;
    const purchase = new Purchase(this.#connection, listingId, input, rest);
    try {
      return await untilEnded(purchase.request, waitSeconds);
    } catch (error) {
      throw purchase.annotate(error);
    }
  }

  /** Polls an order until it ends. */
  async waitForOrder<Output = unknown>(id: string, { waitSeconds, signal }: WaitOptions = {}): Promise<Order<Output>> {
    return untilEnded(this.#connection.request("GET", "/v1/orders/{id}", { path: { id }, signal }), waitSeconds);
  }

  /** Places an order once the loop starts, and gives each of its events once. Leaving the loop does not end the order. */
  async *stream(listingId: string, input?: unknown, options: PurchaseOptions = {}): AsyncGenerator<OrderEvent, void> {
    const purchase = new Purchase(this.#connection, listingId, input, options);
    try {
      yield* orderEvents(purchase.request);
    } catch (error) {
      throw purchase.annotate(error);
    }
  }

  /** The events of an order that exists, from its first chunk. */
  followOrder(id: string, { signal }: Abortable = {}): AsyncGenerator<OrderEvent, void> {
    return orderEvents(this.#connection.request("GET", "/v1/orders/{id}/events", { path: { id }, signal }));
  }

  /** A completed order's result as a file, however large. */
  async download(id: string, { signal }: Abortable = {}): Promise<Download> {
    return Download.start(this.#connection.request("GET", "/v1/orders/{id}/result", { path: { id }, signal }));
  }

  /** Calls any route, named as in the OpenAPI document, and gives its reply's body. */
  request<M extends Method, P extends Path<M>>(method: M, route: P, ...options: Arguments<M, P>): Promise<Result<M, P>>;
  async request(method: Method, route: string, options?: object): Promise<unknown> {
    return readBody(await send(this.#connection.request(method, route, options)));
  }

  /** As `request`, but gives the successful response unread, for its headers or its exact text. */
  open<M extends Method, P extends Path<M>>(method: M, route: P, ...options: Arguments<M, P>): Promise<Response>;
  async open(method: Method, route: string, options?: object): Promise<Response> {
    return open(this.#connection.request(method, route, options));
  }

  /** The items of any route that gives a list. */
  list<P extends ListPath>(route: P, ...[options]: Arguments<"GET", P>): Pages<Item<P>> {
    return new Pages(this.#connection.request("GET", route, options));
  }
}
