// One order, as its buyer, its seller or an operator reads it.

import { send } from "../lib/api.js";
import { money, when } from "../lib/format.js";
import { indented, readExact } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { block, code, facts, hint, link, Panel, status } from "../ui/layout.js";
import { InlineResult } from "./result.js";
import { caveats, cost, failure, isOpen, orderStatus, progress, readings } from "./summary.js";

/** @typedef {Api["Order"] & Partial<Api["Sale"]>} AnyOrder */

/**
 * Follows the order to its end.
 * @param {string} path
 * @returns {import("../lib/load.js").Loading<import("../lib/json.js").Exact<AnyOrder>>}
 */
export function useOrder(path) {
  return useLoad(() => send("GET", path).then(readExact), path, { isChanging: ({ record }) => isOpen(record) });
}

/**
 * @param {(order: AnyOrder) => string} href
 * @param {(order: AnyOrder) => View} name
 * @returns {import("../ui/table.js").Columns<AnyOrder>}
 */
export function orderColumns(href, name = (order) => order.listingTitle) {
  return {
    Order: (order) => link(href(order), name(order)),
    State: orderStatus,
    Cost: cost,
    Time: (order) => when(order.createdAt),
  };
}

/**
 * @param {{order: AnyOrder, exact: any, more?: Record<string, View>, result?: View, hidesBodies?: boolean}} props
 * `more` are more facts, and `result` stands in for the one within the order.
 */
export function OrderDetails({ order, exact, more, result, hidesBodies }) {
  const { dispute, feeMillicents: fee, payment } = order;
  const missing = hint(order.bodiesErased ? "It has been erased." : hidesBodies && "Your role does not read this.");
  const inline =
    order.result === null && order.resultBytes
      ? hint("Only the buyer can fetch this result.")
      : html`<${InlineResult} value=${exact.result} encoding=${order.resultEncoding}
        contentType=${order.upstream?.contentType} />`;
  return html`<${Panel}>
      ${facts({
        State: orderStatus(order),
        Cost: cost(order),
        Fee: payment.status === "paid" && fee !== undefined && money(fee),
        Usage: readings(order.usage),
        Placed: when(order.createdAt),
        Ended: order.completedAt && when(order.completedAt),
        Metadata: Object.entries(order.metadata ?? {}).map(([name, value]) => `${name}: ${value}`).join("\n"),
        ...more,
        Id: code(order.id),
      })}
    <//>
    ${dispute && html`<${Panel} title="Dispute">
      ${facts({
        State: status(dispute.status),
        Reason: dispute.reason,
        "Operator's note": dispute.note,
        Opened: when(dispute.openedAt),
        Resolved: dispute.resolvedAt && when(dispute.resolvedAt),
      })}
    <//>`}
    <${Panel} title="Input">${missing || block(indented(exact.requestBody))}<//>
    <${Panel} title="Result">
      ${isOpen(order) ? progress(order) : (failure(order) ?? (missing || (result ?? inline)))} ${caveats(order)}
    <//>`;
}
