// Every order, the queue of disputes, and the refund or the resolution of one.

import { api, withQuery } from "../lib/api.js";
import { money, short, when } from "../lib/format.js";
import { refresh } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { orderColumns, OrderDetails, useOrder } from "../orders/details.js";
import { isOpen, ORDER_STATES } from "../orders/summary.js";
import { DialogAction } from "../ui/actions.js";
import { Checkbox, Field } from "../ui/fields.js";
import { Heading, link, loaded, Panel, status } from "../ui/layout.js";
import { Filter, List } from "../ui/table.js";
import { Lookup } from "./lookup.js";

/** @typedef {import("./session.js").PageProps} PageProps */

const DISPUTE_STATES = { open: "Open", refunded: "Refunded", rejected: "Rejected" };

/** @param {Api["Order"]} order */
const buyer = ({ userId }) => link(`#wallets/${userId}`, short(userId));

/** @param {{filter: Record<string, string | undefined>}} props */
export function OrderTable({ filter }) {
  return html`<${List} path=${withQuery("/v1/admin/orders", { includeListingTitle: true, ...filter })}
    isChanging=${isOpen} columns=${{ ...orderColumns(({ id }) => `#orders/${id}`), Buyer: !filter.userId && buyer }}
      empty="There are no such orders." />`;
}

/** @param {PageProps} props */
export function Orders({ query: { state, listing } }) {
  return html`<${Heading} title="Orders" about=${listing &&
    html`Only those of one listing. ${link("#orders", "Show all")}`}>
      <button type="button" class="quiet" onClick=${refresh}>Refresh</button>
    <//>
    <div class="filters">
      <${Filter} label="State" name="state" options=${ORDER_STATES} />
      <${Lookup} label="An order's id" path="/v1/admin/orders" page="#orders" />
    </div>
    <${Panel}><${OrderTable} filter=${{ orderState: state, listingId: listing }} /><//>`;
}

/** @param {PageProps} props */
export function Disputes({ query: { state = "open" } }) {
  /** @type {import("../ui/table.js").Columns<Api["Sale"]>} */
  const columns = {
    Order: ({ id, listingTitle }) => link(`#orders/${id}`, listingTitle),
    Reason: ({ dispute }) => dispute?.reason,
    State: ({ dispute }) => dispute && status(dispute.status),
    Opened: ({ dispute }) => when(dispute?.openedAt),
    Amount: ({ payment }) => money(payment.amountMillicents),
  };
  return html`<${Heading} title="Disputes" about="Open an order to read it, and to resolve its dispute." />
    <div class="filters"><${Filter} label="State" name="state" options=${DISPUTE_STATES} initial="open" /></div>
    <${Panel}>
      <${List} path=${withQuery("/v1/admin/disputes", { includeListingTitle: true, status: state })} columns=${columns}
        empty="No dispute is ${state}." />
    <//>`;
}

/** @param {PageProps} props */
export function OrderPage({ session, ids: [id] }) {
  return loaded(useOrder(`/v1/admin/orders/${id}?includeListingTitle=true`), ({ record: order, exact }) => {
    const amount = money(order.payment.amountMillicents);
    const more = { Listing: link(`#listings/${order.listingId}`, order.listingTitle), Buyer: buyer(order) };
    /** @type {import("../ui/form.js").Submit} */
    const resolve = (values) =>
      api("POST", `/v1/admin/disputes/${id}/resolve`, {
        refund: values.text("/refund") === "yes",
        note: values.text("/note"),
      });
    /** @type {import("../ui/form.js").Submit} */
    const refund = (values) =>
      api("POST", `/v1/admin/orders/${id}/refund`, {
        reason: values.text("/reason"),
        allowDebt: values.has("/allowDebt"),
      });
    return html`<${Heading} title=${order.listingTitle} back=${["#orders", "Orders"]}>
        ${order.payment.status === "paid" && order.payment.amountMillicents > 0 && session.has("finance") &&
        html`<${DialogAction} label="Refund" class="quiet" title="Refund this order?" submit="Refund ${amount}"
          isDangerous onSubmit=${refund}>
          <p>The buyer gets it all back, from the seller and from the fees.</p>
          <${Field} label="Reason" name="/reason" hint="Only operators read this, in the log." isOptional />
          <${Checkbox} label="Put the seller into debt if it no longer has the money" name="/allowDebt" />
        <//>`}
        ${order.dispute?.status === "open" && session.has("support") &&
        html`<${DialogAction} label="Resolve the dispute" class="" title="Resolve the dispute" submit="Resolve"
          onSubmit=${resolve}>
          <${Field} label="Decision" name="/refund" required
            options=${{ "": "Choose…", yes: `Refund ${amount}`, no: "Reject the dispute" }} />
          <${Field} label="Note" name="/note" rows="3" class="plain" hint="The buyer and the seller read this."
            isOptional />
        <//>`}
      <//>
      <${OrderDetails} ...${{ order, exact, more }} hidesBodies=${!session.has("support")} />`;
  });
}
