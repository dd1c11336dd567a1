// The columns that a wallet's and an operator's lists of deposits and payouts share.

import { money, when } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { code, hint, status } from "../ui/layout.js";

/** @type {Record<Api["PayoutHold"], string>} */
const HOLDS = {
  frozen: "It waits while the wallet is frozen.",
  debt: "It waits while the wallet is in debt.",
  review: "It waits for an operator, since a buyer's card was charged back.",
  unconfirmed: "Stripe has not confirmed it. An operator has to look it up.",
};

/** @param {Api["Deposit"] | Api["Payout"]} payment */
export function isPending(payment) {
  return payment.status === "pending";
}

/** @type {import("../ui/table.js").Columns<Api["Deposit"]>} */
export const DEPOSIT_COLUMNS = {
  Method: ({ method, reference, authorization }) =>
    html`${method === "card" ? "Card" : method}${hint(code(reference ?? authorization))}`,
  State: ({ status: state, failureReason, reversedMillicents: reversed }) =>
    html`${status(state)}${hint(failureReason ?? (reversed > 0 && `${money(reversed)} was taken back.`))}`,
  Time: (deposit) => when(deposit.createdAt),
  Amount: (deposit) => money(deposit.amountMillicents),
};

/** @type {import("../ui/table.js").Columns<Api["Payout"]>} */
export const PAYOUT_COLUMNS = {
  State: ({ status: state, hold, failureReason, reference }) =>
    html`${status(state)}${hint(failureReason ?? (hold ? HOLDS[hold] : code(reference)))}`,
  Time: (payout) => when(payout.createdAt),
  Amount: ({ amountMillicents: amount, returnedMillicents: returned }) =>
    html`${money(amount)}${hint(returned > 0 && `${money(returned)} came back`)}`,
};
