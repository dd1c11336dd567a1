// The wallet: its balance, a chart of recent days, and its ledger.

import { api, withQuery } from "../lib/api.js";
import { money, when } from "../lib/format.js";
import { refresh, useLoad } from "../lib/load.js";
import { html, useEffect, useRef } from "../lib/preact.js";
import { earned, kindName, signed, spent } from "../money/lines.js";
import { chart, periodStart, total } from "../ui/chart.js";
import { figures, Heading, link, loaded, Panel } from "../ui/layout.js";
import { List } from "../ui/table.js";

const DAYS = 30;

/** @param {import("./session.js").PageProps} props */
export function Overview({ session }) {
  const path = withQuery("/v1/wallets/me/statement", { groupBy: "day", from: periodStart(DAYS) });
  /** @type {import("../lib/load.js").Loading<Api["Statement"]>} */
  const recent = useLoad(() => api("GET", path), path);
  // A hold that ends adds an entry to the ledger.
  const lastHeld = useRef(session.wallet?.heldMillicents);
  useEffect(() => {
    if (lastHeld.current !== session.wallet?.heldMillicents) refresh();
    lastHeld.current = session.wallet?.heldMillicents;
  });
  const sum = (/** @type {typeof spent} */ amount) => (recent.data ? money(total(recent.data.lines, amount)) : "…");
  return html`<${Heading} title="Wallet"><a class="button" href="#deposits">Add money</a><//>
    ${figures({
      Available: money(session.wallet?.availableMillicents ?? 0),
      "Held for open orders": money(session.wallet?.heldMillicents ?? 0),
      [`Spent in ${DAYS} days`]: sum(spent),
      [`Earned in ${DAYS} days`]: sum(earned),
    })}
    <${Panel} title="Spending and earnings">
      ${loaded(recent, ({ lines }) => chart(lines, DAYS, { Spent: spent, Earned: earned }))}<//>
    <${Panel} title="Ledger"><${List} path="/v1/wallets/me/ledger" columns=${columns(session)}
      empty="No money has moved yet." /><//>`;
}

/** @param {import("./session.js").Session} session @returns {import("../ui/table.js").Columns<Api["LedgerEntry"]>} */
function columns({ can }) {
  return {
    Kind: (entry) => kindName(entry.kind),
    For: ({ kind, amountMillicents, orderId, listingId, listingTitle, reference }) => {
      // The reference of a card payment or a payout is only its id.
      if (!orderId) return kind === "deposit" || kind === "withdrawal" ? reference : "–";
      const isSold = kind === "sale" || (kind === "refund" && amountMillicents < 0);
      if (!can(isSold ? "provider:read" : "order:read")) return listingTitle;
      return link(isSold ? `#sales/${listingId}/${orderId}` : `#orders/${orderId}`, listingTitle);
    },
    Time: (entry) => when(entry.createdAt),
    Fee: (entry) => (entry.feeMillicents ? money(entry.feeMillicents) : "–"),
    Amount: (entry) => signed(entry.amountMillicents),
  };
}
