// An order in a few words: its state, its cost, its progress and why it failed.

import { money, words } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { block, hint, notice, status } from "../ui/layout.js";

export const ORDER_STATES = {
  "": "Any",
  pending: "Pending",
  running: "Running",
  completed: "Completed",
  failed: "Failed",
};

/** @param {Api["Order"]} order */
export function isOpen({ orderState }) {
  return orderState === "pending" || orderState === "running";
}

/** @param {Api["Order"]} order */
export function orderStatus({ orderState, errorCode, payment, dispute }) {
  if (payment.status === "refunded") return status("refunded");
  if (dispute?.status === "open") return status("warning", "Disputed");
  return status(errorCode === "cancelled" ? "cancelled" : orderState);
}

/** @param {Api["Order"]} order */
export function cost({ payment: { status, amountMillicents: amount, heldMillicents: held } }) {
  if (status === "released") return "Nothing was charged";
  if (status === "paid" && amount < held) return `${money(amount)} paid, of at most ${money(held)}`;
  return `${money(amount)} ${status}`;
}

/** The meters' readings. @param {Api["Usage"] | null} usage */
export function readings(usage) {
  return Object.entries(usage ?? {})
    .map(([name, units]) => `${name}: ${units ?? "no reading"}`)
    .join(", ");
}

/** @param {Api["Order"]} order */
export function progress({ progress }) {
  const fraction = progress?.fraction;
  // Setting `value` at all would end the bar's indeterminate state.
  const bar = typeof fraction === "number" ? { key: "known", value: fraction } : { key: "unknown" };
  return html`<progress max="1" aria-label="Progress"
    ...${bar} />${hint(progress?.message ?? "Waiting for the seller…")}`;
}

/** @param {Api["Order"] & {failureDetail?: string | null}} order */
export function failure({ errorCode, errorMessage, failureDetail, upstream }) {
  const detail = failureDetail ?? upstream?.body;
  return errorCode && html`${notice(errorMessage ?? words(errorCode), "bad")}${detail && block(detail)}`;
}

/** @param {Api["Order"]} order */
export function caveats({ outputValid, truncated }) {
  return [
    outputValid === false && hint("The result does not fit the listing's output schema."),
    truncated && hint("The stream was cut at the limit of its size or time."),
  ];
}
