// Sales and earnings over time, and by listing.

import { api, withQuery } from "../lib/api.js";
import { money } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { chosenDays, earned, fees, PERIODS, sales } from "../money/lines.js";
import { chart, periodStart, total } from "../ui/chart.js";
import { figures, Heading, link, loaded, Panel } from "../ui/layout.js";
import { Filter, Table } from "../ui/table.js";

/** @typedef {Api["StatementLine"][]} Lines */

/** @param {import("../account/session.js").PageProps} props */
export function Earnings({ session, query }) {
  const days = chosenDays(query);
  /** @param {string} groupBy @returns {Promise<Lines>} */
  const sums = async (groupBy) =>
    (await api("GET", withQuery("/v1/wallets/me/statement", { groupBy, from: periodStart(days) }))).lines;
  const loading = useLoad(() => Promise.all([sums("day"), sums("listing")]), String(days));
  /** @type {import("../ui/table.js").Columns<ReturnType<typeof perListing>[number]>} */
  const columns = {
    Listing: ({ id, title }) => (session.can("provider:read") ? link(`#providers/${id}`, title) : title),
    Sales: ({ lines }) => total(lines, sales),
    Fee: ({ lines }) => money(total(lines, fees)),
    Earned: ({ lines }) => money(total(lines, earned)),
  };
  return html`<${Heading} title="Earnings"
    about="After refunds, and the market's fee of ${session.info.feeBps / 100}%." />
    <div class="filters"><${Filter} label="Period" name="days" options=${PERIODS} initial=${String(days)} /></div>
    ${loaded(loading, ([byDay, byListing]) => html`
      ${figures({ Earned: money(total(byDay, earned)), Sales: total(byDay, sales), Fees: money(total(byDay, fees)) })}
      <${Panel} title="Over time">${chart(byDay, days, { Earned: earned })}<//>
      <${Panel} title="By listing"><${Table} items=${perListing(byListing)} columns=${columns}
        empty="No sales in this period." /><//>`)}`;
}

/** The listings that were sold, with the best first. @param {Lines} all */
function perListing(all) {
  /** @type {Map<string | null, Lines>} */
  const byId = new Map();
  for (const line of all.filter((line) => sales(line) || earned(line))) {
    byId.set(line.listingId, [...(byId.get(line.listingId) ?? []), line]);
  }
  const rows = [...byId].map(([id, lines]) => ({ id, title: lines[0]?.listingTitle, lines }));
  return rows.sort((one, other) => total(other.lines, earned) - total(one.lines, earned));
}
