// What became of a purchase: its progress or its stream, and then its result and its cost.

import { api } from "../lib/api.js";
import { when } from "../lib/format.js";
import { html, useLayoutEffect, useRef } from "../lib/preact.js";
import { siteUrl } from "../lib/site.js";
import { BoughtResult } from "../orders/result.js";
import { caveats, cost, failure, isOpen, orderStatus, progress, readings } from "../orders/summary.js";
import { Action } from "../ui/actions.js";
import { hint, link, problem, status } from "../ui/layout.js";

/**
 * @typedef {object} Run
 * @property {import("./purchase.js").Purchase} purchase
 * @property {Api["Order"]} [order]
 * @property {string} [streamed] The end of the stream so far.
 * @property {import("../lib/api.js").Refusal} [error]
 * @property {boolean} [isRefused] Whether it is certain that no order was made.
 */

/** @type {Record<string, View>} What to do about a refusal, by its code. */
const REMEDIES = {
  insufficient_funds: link(siteUrl("/account#deposits"), "Add money"),
  price_exceeds_maximum: hint("Nothing was charged. Reload the page to see the price as it is now."),
  spend_limit_reached: link(siteUrl("/account#key"), "See this key's budget"),
  listing_not_allowed: link(siteUrl("/account#key"), "See what this key may buy"),
  storage_limit_reached: link(siteUrl("/account#orders"), "Erase some orders"),
  unauthorized: link(siteUrl("/account"), "Sign in again"),
};

/**
 * @param {{listing: Api["MarketListing"], run: Run, can: (scope: Api["Scope"]) => boolean, retry: () => void, leave: ()
 * => void}} props
 */
export function Outcome({ listing, run: { order, streamed, error, isRefused }, can, retry, leave }) {
  if (error && isRefused) return problem(error, REMEDIES[error.code]);
  const another = html`<button type="button" class="small" onClick=${leave}>Start another order</button>`;
  if (error) {
    return problem(
      error,
      html`<p>The order may be under way. Checking again never pays twice.</p>
      <div class="actions"><button type="button" class="small" onClick=${retry}>Check again</button>${another}</div>`,
    );
  }
  if (!order) return html`<p>${status("running", "Ordering…")}</p>`;
  const page = can("order:read") && link(siteUrl(`/account#orders/${order.id}`), "Open the order");
  if (isOpen(order)) {
    const cancel = () => api("POST", `/v1/orders/${order.id}/cancel`);
    return html`<p>${status("running")} · ${cost(order)}</p>
      ${streamed ? html`<${Stream} text=${streamed} />` : progress(order)}
      <div class="actions">
        ${listing.runContract?.cancellable && html`<${Action} label="Cancel the order" run=${cancel} />`} ${another}
      </div>
      ${hint(page)}`;
  }
  return html`<p>${orderStatus(order)} · ${cost(order)}</p>
    ${hint(readings(order.usage))}
    ${failure(order) ?? (order.bodiesErased ? hint("Its result has been erased.") : html`<${BoughtResult}
      order=${order} />`)}
    ${caveats(order)} ${hint(html`Ordered ${when(order.createdAt)}. ${page}`)}`;
}

/** @param {{text: string}} props */
function Stream({ text }) {
  const element = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => element.current?.scrollTo(0, element.current.scrollHeight), [text]);
  return html`<pre tabindex="0" aria-live="off" ref=${element}>${text}</pre>`;
}
