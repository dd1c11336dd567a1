// A listing's sales, and refunding one.

import { api, withQuery } from "../lib/api.js";
import { money, short } from "../lib/format.js";
import { refresh } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { orderColumns, OrderDetails, useOrder } from "../orders/details.js";
import { isOpen, ORDER_STATES } from "../orders/summary.js";
import { DialogAction } from "../ui/actions.js";
import { Heading, loaded, Panel } from "../ui/layout.js";
import { Filter, List } from "../ui/table.js";

/** @param {{id: string, query: Record<string, string>}} props */
export function Sales({ id, query: { state } }) {
  const columns = orderColumns(
    (sale) => `#sales/${id}/${sale.id}`,
    (sale) => `Sale ${short(sale.id)}`,
  );
  return html`<${Panel} title="Sales" actions=${html`<button type="button" class="small"
    onClick=${refresh}>Refresh</button>`}>
    <div class="filters"><${Filter} label="State" name="state" options=${ORDER_STATES} /></div>
    <${List} path=${withQuery(`/v1/providers/${id}/orders`, { orderState: state })} columns=${columns}
      isChanging=${isOpen} empty=${state ? "No sale matches." : "No sales yet."} />
  <//>`;
}

/** @param {import("../account/session.js").PageProps} props */
export function SalePage({ session, ids: [listingId, id] }) {
  const path = `/v1/providers/${listingId}/orders/${id}`;
  return loaded(useOrder(path), ({ record: order, exact }) => {
    const { status, amountMillicents: amount } = order.payment;
    return html`<${Heading} title="Sale ${short(order.id)}" back=${[`#providers/${listingId}`, "Its listing"]}>
        ${status === "paid" && amount > 0 && session.can("wallet:write") &&
        html`<${DialogAction} label="Refund" class="quiet" title="Refund this sale?" submit="Refund ${money(amount)}"
          isDangerous onSubmit=${() => api("POST", `${path}/refund`)} done="The sale is refunded.">
          <p>The buyer gets it all back: you return what you earned, and the market its fee. An open dispute ends.</p>
        <//>`}
      <//>
      <${OrderDetails} ...${{ order, exact }} />`;
  });
}
