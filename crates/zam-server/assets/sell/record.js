// A seller's record, which the API shows as a provider, as a listing, or as both. A draft is only a listing, and what
// has never passed review only a provider.

import { send } from "../lib/api.js";
import { capitalized, money, price, when, words } from "../lib/format.js";
import { readExact } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { code, facts, hint, status } from "../ui/layout.js";
import { credentialNames } from "./credentials.js";

/** @typedef {Api["Provider"] | Api["Listing"]} SellerRecord */

/** @param {SellerRecord} record */
export function stateOf(record) {
  return "providerState" in record ? record.providerState : record.listingState;
}

/** @param {SellerRecord} record */
export function isInReview(record) {
  return stateOf(record) === "pending_review" && !record.reviewRejectionReason && !record.awaitingApproval;
}

/** @param {string} path @returns {import("../lib/load.js").Loading<import("../lib/json.js").Exact<SellerRecord>>} */
export function useRecord(path) {
  return useLoad(() => send("GET", path).then(readExact), path, { isChanging: ({ record }) => isInReview(record) });
}

/**
 * Whether buyers can order it, and if not, why. The API shows several of these as `paused` or `published`.
 * @param {SellerRecord} record @param {boolean} [isFrozen] Whether its wallet is.
 * @returns {{name: string, label?: string, reason?: string}}
 */
function standing(record, isFrozen) {
  const state = stateOf(record);
  if (state === "archived") return { name: state };
  if (record.suspendedReason) return { name: "suspended", reason: `By the operator: ${record.suspendedReason}` };
  if (record.reviewRejectionReason) return { name: "rejected", reason: capitalized(record.reviewRejectionReason) };
  if (record.awaitingApproval)
    return { name: "pending", label: "Awaiting approval", reason: "An operator has yet to approve it." };
  if (state === "pending_review") return { name: "pending", label: "In review" };
  if (state === "paused") return { name: state, reason: "Buyers see it once it is resumed." };
  if (state !== "published") return { name: state };
  return isFrozen
    ? { name: "frozen", label: "Off the market", reason: "Its wallet is frozen." }
    : { name: state, label: "On sale" };
}

/** @param {SellerRecord} record @param {boolean} [isFrozen] */
export function recordStatus(record, isFrozen) {
  const { name, label, reason } = standing(record, isFrozen);
  return html`${status(name, label)}${hint(reason)}`;
}

/** @param {SellerRecord} record */
export function healthStatus({ health }) {
  return html`${status(health.status, health.status === "unknown" ? "Not probed" : undefined)}${hint(health.reason)}`;
}

/** @param {SellerRecord} record @returns {Record<string, View>} */
export function recordFacts(record) {
  const { runContract: contract, metering } = record;
  const rates = metering?.meters?.map(
    ({ name, amountMillicents, per }) => `${name}: ${money(amountMillicents)} for ${per ?? 1}`,
  );
  return {
    Price: html`${price(record)}${hint(rates?.join(", "))}`,
    Health: html`${healthStatus(record)}${record.health.checkedAt && hint(`Probed ${when(record.health.checkedAt)}`)}`,
    Endpoint: contract ? code(`${contract.method} ${contract.endpointPath}`) : "None yet",
    "Health URL": code(contract?.healthEndpoint),
    Origin: contract && (record.originVerified ? status("verified") : "Not proved"),
    Credentials: credentialNames(record),
    Category: record.category,
    Description: record.description,
    Id: code(record.zid ?? record.id),
  };
}

/** @param {SellerRecord} record */
export function reviewChecks({ reviewChecks }) {
  const checks = reviewChecks.map((check) => [words(check.name), html`${status(check.status)}${hint(check.message)}`]);
  return facts(Object.fromEntries(checks));
}
