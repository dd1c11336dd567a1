// A wallet's orders, and what its buyer can do about one: cancel, dispute and erase it.

import { api, withQuery } from "../lib/api.js";
import { DAY_MS } from "../lib/format.js";
import { refresh } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { siteUrl } from "../lib/site.js";
import { orderColumns, OrderDetails, useOrder } from "../orders/details.js";
import { BoughtResult } from "../orders/result.js";
import { isOpen, ORDER_STATES } from "../orders/summary.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Field } from "../ui/fields.js";
import { Heading, link, loaded, Panel } from "../ui/layout.js";
import { Filter, List } from "../ui/table.js";

/** @typedef {import("./session.js").PageProps} PageProps */

/** @param {PageProps} props */
export function Orders({ query: { state, key } }) {
  const path = withQuery("/v1/orders", { includeListingTitle: true, orderState: state, apiKeyId: key });
  const empty =
    state || key ? "No order matches." : html`You have bought nothing yet. ${link(siteUrl("/"), "Browse the market")}`;
  return html`<${Heading} title="Orders" about=${key && html`Only those of one key. ${link("#orders", "Show all")}`}>
      <button type="button" class="quiet" onClick=${refresh}>Refresh</button>
    <//>
    <div class="filters"><${Filter} label="State" name="state" options=${ORDER_STATES} /></div>
    <${Panel}><${List} ...${{ path, empty }} columns=${orderColumns(({ id }) => `#orders/${id}`)}
      isChanging=${isOpen} /><//>`;
}

/** @param {PageProps} props */
export function OrderPage({ session, ids: [id] }) {
  return loaded(useOrder(`/v1/orders/${id}?includeListingTitle=true`), ({ record: order, exact }) => {
    const more = {
      Listing: link(siteUrl(`/listings/${order.listingId}`), order.listingTitle),
      Key: session.can("api_key:read") && link(`#orders?key=${order.apiKeyId}`, "Other orders of the same key"),
    };
    return html`<${Heading} title=${order.listingTitle} back=${["#orders", "Orders"]}>${actions(order, session)}<//>
      <${OrderDetails} ...${{ order, exact, more }} result=${html`<${BoughtResult} order=${order} />`} />`;
  });
}

/** @param {Api["Order"]} order @param {import("./session.js").Session} session */
function actions(order, { can, info }) {
  const path = `/v1/orders/${order.id}`;
  const mayCancel = isOpen(order) && (order.orderState === "pending" || order.delivery === "deferred");
  const isRecent = Date.now() < Date.parse(order.completedAt ?? "") + info.disputeDays * DAY_MS;
  const mayDispute =
    order.payment.status === "paid" && order.payment.amountMillicents > 0 && isRecent && !order.dispute;
  const mayErase = !isOpen(order) && order.dispute?.status !== "open";
  /** @type {import("../ui/form.js").Submit} */
  const dispute = (values) => api("POST", `${path}/dispute`, { reason: values.text("/reason") });
  return html`
    ${mayCancel && can("order:create") &&
    html`<${Action} label="Cancel the order" class="quiet" run=${() => api("POST", `${path}/cancel`)} />`}
    ${mayDispute && !order.bodiesErased && can("order:create") &&
    html`<${DialogAction} label="Dispute" class="quiet" title="Dispute this order" submit="Open the dispute"
      onSubmit=${dispute}>
      <${Field} label="What went wrong" name="/reason" rows="4" class="plain" required
        hint="The seller and the operator read this. An order can be disputed once." />
    <//>`}
    ${mayErase && !order.bodiesErased && can("wallet:write") &&
    html`<${DialogAction} label="Erase" class="quiet" title="Erase its input and its result?" submit="Erase for good"
      isDangerous onSubmit=${() => api("DELETE", `${path}/content`)}>
      <p>They go for the seller too, and you can no longer dispute the order. Its cost stays in the ledger.</p>
    <//>`}`;
}
