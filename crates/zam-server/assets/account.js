// The account's pages, for whoever has an API key.

import { Apps } from "./account/apps.js";
import { Deposits } from "./account/deposits.js";
import { KeyPage, Keys, NewKey } from "./account/keys.js";
import { OrderPage, Orders } from "./account/orders.js";
import { Overview } from "./account/overview.js";
import { OwnKey } from "./account/own-key.js";
import { loadSession } from "./account/session.js";
import { Settings } from "./account/settings.js";
import { SignIn } from "./account/sign-in.js";
import { openStripeReturn } from "./account/stripe-return.js";
import { WebhookPage, Webhooks } from "./account/webhooks.js";
import { money } from "./lib/format.js";
import { html, useEffect } from "./lib/preact.js";
import { apiKey, forgetKey } from "./lib/session.js";
import { returnUrl } from "./lib/site.js";
import { Statement } from "./money/statement.js";
import { Earnings } from "./sell/earnings.js";
import { EditListing, NewListing } from "./sell/editor.js";
import { ListingPage } from "./sell/listing.js";
import { Listings } from "./sell/listings.js";
import { NewSource } from "./sell/new-source.js";
import { Origins } from "./sell/origins.js";
import { Payouts } from "./sell/payouts.js";
import { SalePage } from "./sell/sales.js";
import { EditSource, SourcePage, Sources } from "./sell/sources.js";
import { showDashboard } from "./ui/dashboard.js";
import { Heading, link, notice } from "./ui/layout.js";
import { secrets } from "./ui/secrets.js";

/** @typedef {import("./account/session.js").Session} Session */
/** @typedef {import("./account/session.js").PageProps} PageProps */

/** @param {...Api["Scope"]} scopes Any one will do. */
const needs =
  (...scopes) =>
  (/** @type {Session} */ session) =>
    scopes.some(session.can);
const readsLedger = (/** @type {Session} */ { can, key }) => can("wallet:read") && !key.ownOrdersOnly;

/** @param {PageProps} props */
function Statements({ query }) {
  return html`<${Heading} title="Statements" about="Days are in UTC." />
    <${Statement} path="/v1/wallets/me/statement" query=${query} />`;
}

/** @param {{session: Session}} props */
function Banner({ session: { wallet, info } }) {
  // A visitor goes back to where signing in began, but not before a new wallet's phrase has been saved.
  const destination = secrets.use().length === 0 && returnUrl();
  useEffect(() => void (destination && location.replace(destination)), [destination]);
  const ask = `Ask the operator${info.contact ? ` (${info.contact})` : ""} to lift that.`;
  const frozen = `The operator has frozen this wallet, so it cannot buy, and its listings are off the market. ${ask}`;
  const debt = wallet?.debtMillicents ?? 0;
  const owed = `After a chargeback or a refund, this wallet owes ${money(debt)}. It cannot buy or be paid out.`;
  return [
    notice(wallet?.frozen && frozen, "bad"),
    notice(debt > 0 && html`${owed} ${link("#deposits", "Add money")}`, "bad"),
  ];
}

openStripeReturn();
showDashboard({
  credential: apiKey,
  forget: forgetKey,
  loadSession,
  isChanging: ({ wallet }) => wallet?.heldMillicents,
  SignIn,
  Banner,
  identity: ({ key }) => html`<bdi>${key.name}</bdi> · ${key.keyPrefix}…`,
  sections: [
    { group: "Buying", name: "Wallet", isAllowed: readsLedger, pages: { wallet: Overview } },
    {
      group: "Buying",
      name: "Orders",
      isAllowed: needs("order:read"),
      pages: { orders: Orders, "orders/*": OrderPage },
    },
    {
      group: "Buying",
      name: "Add money",
      isAllowed: needs("wallet:read", "wallet:deposit"),
      pages: { deposits: Deposits },
    },
    { group: "Buying", name: "Statements", isAllowed: readsLedger, pages: { statements: Statements } },
    {
      group: "Selling",
      name: "Listings",
      isAllowed: needs("listing:read", "provider:read"),
      pages: {
        listings: Listings,
        "listings/new": NewListing,
        "(listings|providers)/*": ListingPage,
        "(listings|providers)/*/edit": EditListing,
        "sales/*/*": SalePage,
      },
    },
    {
      group: "Selling",
      name: "Sources",
      isAllowed: needs("provider:read"),
      pages: { sources: Sources, "sources/new": NewSource, "sources/*": SourcePage, "sources/*/edit": EditSource },
    },
    { group: "Selling", name: "Origins", isAllowed: needs("provider:read"), pages: { origins: Origins } },
    { group: "Selling", name: "Earnings", isAllowed: readsLedger, pages: { earnings: Earnings } },
    {
      group: "Selling",
      name: "Payouts",
      isAllowed: (session) => session.info.payouts !== "off" && needs("wallet:read", "wallet:payout")(session),
      pages: { payouts: Payouts },
    },
    { group: "Access", name: "This key", pages: { key: OwnKey } },
    {
      group: "Access",
      name: "Keys",
      isAllowed: needs("api_key:read"),
      pages: { keys: Keys, "keys/new": NewKey, "keys/*": KeyPage },
    },
    { group: "Access", name: "Connected apps", isAllowed: needs("api_key:read"), pages: { apps: Apps } },
    {
      group: "Access",
      name: "Webhooks",
      isAllowed: needs("webhook:read"),
      pages: { webhooks: Webhooks, "webhooks/*": WebhookPage },
    },
    {
      group: "Access",
      name: "Settings",
      isAllowed: ({ can }) => can("wallet:read") && can("wallet:write"),
      pages: { settings: Settings },
    },
  ],
});
