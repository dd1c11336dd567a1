// What the entries of the ledger and the lines of a statement mean.

import { money, words } from "../lib/format.js";
import { html } from "../lib/preact.js";

/** @typedef {(line: Api["StatementLine"]) => number} Amount */

/** @type {Partial<Record<Api["EntryKind"], string>>} */
const KINDS = {
  signup_credit: "Sign-up credit",
  top_up: "Top-up",
  reversal: "Top-up taken back",
  reversal_return: "Top-up restored",
  payout_return: "Payout returned",
};

/** @param {Api["EntryKind"]} kind */
export function kindName(kind) {
  return KINDS[kind] ?? words(kind);
}

/** @param {number} millicents */
export function signed(millicents) {
  return html`<span class="amount ${millicents > 0 ? "completed" : ""}">${millicents > 0 &&
    "+"}${money(millicents)}</span>`;
}

/** A refund that a buyer gets is positive, and one that a seller gives is negative. @type {Amount} */
export const spent = ({ kind, amountMillicents: amount }) =>
  kind === "purchase" || (kind === "refund" && amount > 0) ? -amount : 0;

/** @type {Amount} */
export const earned = ({ kind, amountMillicents: amount }) =>
  kind === "sale" || (kind === "refund" && amount < 0) ? amount : 0;

/** @type {Amount} */
export const sales = ({ kind, count }) => (kind === "sale" ? count : 0);

/** @type {Amount} */
export const fees = ({ feeMillicents }) => feeMillicents;

/** The periods that a chart may cover, in days. */
export const PERIODS = { 7: "7 days", 30: "30 days", 90: "90 days" };

/** @param {Record<string, string>} query */
export function chosenDays({ days = "" }) {
  return Object.hasOwn(PERIODS, days) ? Number(days) : 30;
}
