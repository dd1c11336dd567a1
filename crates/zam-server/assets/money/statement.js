// A statement for a period: its sums on the page, and all its entries as a file.

import { api, send, withQuery } from "../lib/api.js";
import { save } from "../lib/files.js";
import { day, dayAfter, money } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { Action } from "../ui/actions.js";
import { figures, loaded, Panel } from "../ui/layout.js";
import { Filter, Table } from "../ui/table.js";
import { kindName, signed } from "./lines.js";

/** @type {Record<string, string>} */
const GROUPS = { day: "Day", listing: "Listing", apiKey: "Key" };

/** @param {{path: string, query: Record<string, string>, children?: View}} props The children are more filters. */
export function Statement({ path, query, children }) {
  const today = day(Date.now());
  const date = (/** @type {string | undefined} */ text) =>
    /^\d{4}-\d\d-\d\d$/.test(text ?? "") && Date.parse(text ?? "") ? text : null;
  const [from, to] = [date(query.from) ?? `${today.slice(0, 8)}01`, date(query.to) ?? today];
  const groupBy = query.groupBy ?? "day";
  const period = withQuery(path, { from: `${from}T00:00:00Z`, to: dayAfter(to) });
  const summed = withQuery(period, { groupBy });
  /** @type {import("../lib/load.js").Loading<Api["Statement"]>} */
  const loading = useLoad(() => api("GET", summed), summed);
  /** @param {string} format */
  const download = (format) => async () =>
    save(await (await send("GET", withQuery(period, { format }))).blob(), `statement-${from}-to-${to}.${format}`);

  /** @type {import("../ui/table.js").Columns<Api["StatementLine"]>} */
  const columns = {
    [GROUPS[groupBy] ?? "Group"]: (line) =>
      line.time ? day(line.time) : (line.listingTitle ?? line.apiKeyName ?? "–"),
    Kind: (line) => kindName(line.kind),
    Entries: (line) => line.count,
    Gross: (line) => money(line.grossMillicents),
    Fee: (line) => (line.feeMillicents ? money(line.feeMillicents) : "–"),
    Amount: (line) => signed(line.amountMillicents),
  };
  const files = html`<${Action} label="Save as CSV" run=${download("csv")} />
    <${Action} label="Save as JSON" run=${download("json")} />`;
  return html`<div class="filters">
      ${children}
      <${Filter} label="From" name="from" type="date" initial=${from} min="2000-01-01" />
      <${Filter} label="To" name="to" type="date" initial=${to} min="2000-01-01" />
      <${Filter} label="Sum by" name="groupBy" options=${GROUPS} initial="day" />
    </div>
    ${loaded(loading, (statement) => html`
      ${figures({
        "Opening balance": money(statement.openingBalanceMillicents),
        Change: signed(statement.closingBalanceMillicents - statement.openingBalanceMillicents),
        "Closing balance": money(statement.closingBalanceMillicents),
      })}
      <${Panel} title="Sums" actions=${files}>
        <${Table} items=${statement.lines} columns=${columns} empty="No money moved in this period." />
      <//>`)}`;
}
