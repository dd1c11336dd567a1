// What a key may do, in words.

import { isPast, money, short, when } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { siteUrl } from "../lib/site.js";
import { link, status } from "../ui/layout.js";

/** @type {Record<Api["Scope"], string>} */
export const SCOPES = {
  "order:create": "Buy, cancel and dispute",
  "order:read": "Read orders and results",
  "wallet:read": "Read the balance and the ledger",
  "wallet:write": "Refund, erase and change the wallet",
  "wallet:deposit": "Add money",
  "wallet:payout": "Ask for payouts",
  "listing:read": "Read listings and drafts",
  "listing:create": "Make drafts, and import",
  "listing:update": "Change listings and drafts",
  "listing:delete": "Archive listings and drafts",
  "provider:read": "Read providers, sources and sales",
  "provider:create": "Make providers and sources",
  "provider:update": "Change and test providers",
  "provider:delete": "Archive providers and sources",
  "api_key:read": "Read keys",
  "api_key:create": "Make keys",
  "api_key:update": "Change keys",
  "api_key:delete": "Revoke keys",
  "webhook:read": "Read webhooks",
  "webhook:write": "Change webhooks",
};

export const SPEND_PERIODS = { day: "a day", month: "a month", total: "in total" };

/** @param {Api["ApiKey"]} key */
export function budget({ spendLimit: limit, remainingMillicents: left, maxPriceMillicents: ceiling }) {
  const spend = limit
    ? `${money(left ?? 0)} left of ${money(limit.amountMillicents)} ${SPEND_PERIODS[limit.period]}`
    : "No limit";
  return ceiling === null ? spend : `${spend}; at most ${money(ceiling)} a call`;
}

/** @param {Api["ApiKey"]} key */
export function keyStatus({ expiresAt, remainingMillicents }) {
  if (isPast(expiresAt)) return status("expired");
  return remainingMillicents === 0 ? status("warning", "Budget spent") : status("active");
}

/** @param {Api["ApiKey"]} key @returns {Record<string, View>} */
export function keyFacts(key) {
  const allowed = [
    ...(key.allowedListings ?? []).map((id) => link(siteUrl(`/listings/${id}`), `The listing ${short(id)}`)),
    ...(key.allowedSellers ?? []).map((address) =>
      link(siteUrl(`/?seller=${address}`), `The seller ${short(address)}`),
    ),
  ];
  return {
    State: keyStatus(key),
    "Connected app": key.oauthClient?.name,
    Budget: budget(key),
    "Budget starts anew": key.resetsAt && when(key.resetsAt),
    "Buys only from": allowed.length > 0 && allowed.map((one) => html`<div>${one}</div>`),
    Sees: key.ownOrdersOnly && "Only the orders that it has placed",
    [isPast(key.expiresAt) ? "Expired" : "Expires"]: when(key.expiresAt),
    "Last used": when(key.lastUsedAt),
    "Starts with": key.keyPrefix,
  };
}
