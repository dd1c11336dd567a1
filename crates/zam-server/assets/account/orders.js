// A wallet's orders, and a provider's sales, with their inputs and results.

import { api, request } from "../api.js";
import { block, el, fill, hint, status } from "../dom.js";
import { money, pretty, result, when } from "../format.js";
import { action, panel, table } from "./widgets.js";

/** @type {Map<string, Promise<any>>} */
const listings = new Map();

export async function orders() {
  return [panel("Orders", await orderTable("/v1/orders", "You have bought nothing yet."))];
}

/** @param {string} path @param {string} whenEmpty */
export async function orderTable(path, whenEmpty) {
  /** @param {any} listed @param {import("./widgets.js").Row} row */
  async function open(listed, row) {
    const { data: order, text } = await request("GET", `${path}/${listed.id}`);
    const end = order.completedAt ? result(order, text) : hint("The seller is still working.");
    const ids = hint("Order ", el("code", {}, order.id), " by the key ", el("code", {}, order.apiKeyId));
    row.show(el("h3", {}, "Input"), block(pretty(text, "requestBody")), el("h3", {}, "Result"), end, ids);
  }
  const list = await table(
    path,
    {
      Time: (order) => when(order.createdAt),
      Listing: (order) => listingLink(order.listingId),
      State: (order) => status(order.orderState),
      Price: (order) => `${money(order.payment.amountMillicents)} ${order.payment.status}`,
      Details: (order, row) => action("Show", () => open(order, row), row),
    },
    whenEmpty,
  );
  return list.element;
}

/** An order names its listing only by id, which stays if the listing has left the market. @param {string} id */
function listingLink(id) {
  const name = el("span", {}, el("code", {}, `…${id.slice(-8)}`));
  const listing = listings.get(id) ?? api("GET", `/v1/marketplace/listings/${id}`).catch(() => null);
  listings.set(id, listing);
  void listing.then((found) => found && fill(name, el("a", { href: `/listings/${found.zid}` }, found.title)));
  return name;
}
