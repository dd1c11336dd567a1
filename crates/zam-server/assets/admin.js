// The operator's pages, for whoever has a token. Its role decides which actions they offer.

import { BlockedHosts, Invites, Tokens } from "./admin/access.js";
import { ListingPage, Listings, Reviews } from "./admin/listings.js";
import { Log } from "./admin/log.js";
import { Disputes, OrderPage, Orders } from "./admin/orders.js";
import { Overview } from "./admin/overview.js";
import { Deposits, Payouts } from "./admin/payments.js";
import { loadSession, SignIn } from "./admin/session.js";
import { Statements } from "./admin/statements.js";
import { WalletPage, Wallets } from "./admin/wallets.js";
import { html } from "./lib/preact.js";
import { operatorToken } from "./lib/session.js";
import { showDashboard } from "./ui/dashboard.js";

showDashboard({
  credential: operatorToken,
  forget: () => operatorToken.set(null),
  loadSession,
  SignIn,
  identity: ({ token }) => html`<bdi>${token.name}</bdi> · ${token.role}`,
  sections: [
    { group: "Market", name: "Overview", pages: { overview: Overview } },
    { group: "Market", name: "Statements", pages: { statements: Statements } },
    { group: "Market", name: "Log", pages: { log: Log } },
    { group: "Queues", name: "Reviews", pages: { reviews: Reviews } },
    { group: "Queues", name: "Disputes", pages: { disputes: Disputes } },
    { group: "Queues", name: "Payouts", pages: { payouts: Payouts } },
    { group: "Records", name: "Wallets", pages: { wallets: Wallets, "wallets/*": WalletPage } },
    { group: "Records", name: "Listings", pages: { listings: Listings, "listings/*": ListingPage } },
    { group: "Records", name: "Orders", pages: { orders: Orders, "orders/*": OrderPage } },
    { group: "Records", name: "Deposits", pages: { deposits: Deposits } },
    { group: "Access", name: "Invites", pages: { invites: Invites } },
    { group: "Access", name: "Blocked hosts", pages: { "blocked-hosts": BlockedHosts } },
    { group: "Access", name: "Tokens", pages: { tokens: Tokens } },
  ],
});
