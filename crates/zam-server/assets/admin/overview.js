// The market at a glance: its volume and fees, its queues, the audit's verdict and unsafe settings.

import { api, getPage, withQuery } from "../lib/api.js";
import { money } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { chosenDays, fees, PERIODS, sales } from "../money/lines.js";
import { chart, periodStart, total } from "../ui/chart.js";
import { code, facts, figures, Heading, hint, link, loaded, notice, Panel, status } from "../ui/layout.js";
import { Filter } from "../ui/table.js";

/** A longer queue is counted only so far. */
const COUNTED = 50;
const QUEUES = [
  { name: "Listings to review", page: "#reviews", path: "/v1/admin/providers?awaitingApproval=true" },
  { name: "Open disputes", page: "#disputes", path: "/v1/admin/disputes?status=open" },
  { name: "Pending payouts", page: "#payouts", path: "/v1/admin/payouts?status=pending" },
];

/** @type {import("../money/lines.js").Amount} */
const volume = ({ kind, grossMillicents: gross }) => (kind === "sale" ? gross : kind === "refund" ? -gross : 0);

/** @param {import("./session.js").PageProps} props */
export function Overview({ query }) {
  const days = chosenDays(query);
  const path = withQuery("/v1/admin/statement", { groupBy: "day", from: periodStart(days) });
  /** @type {import("../lib/load.js").Loading<Api["Statement"]>} */
  const statement = useLoad(() => api("GET", path), path, { isCostly: true });
  return html`<${Heading} title="Overview" about="Volume and fees are after refunds." />
    <div class="filters"><${Filter} label="Period" name="days" options=${PERIODS} initial=${String(days)} /></div>
    ${loaded(statement, ({ lines, closingBalanceMillicents: all }) => html`
      ${figures({
        Volume: money(total(lines, volume)),
        Fees: money(total(lines, fees)),
        Sales: total(lines, sales),
        "Money in the market": money(all),
      })}
      <${Panel} title="Volume and fees">${chart(lines, days, { Volume: volume, Fees: fees })}<//>`)}
    <${Queues} /><${Audit} /><${Warnings} />`;
}

function Queues() {
  /** @param {(typeof QUEUES)[number]} queue */
  async function length({ name, page, path }) {
    const { items, next } = await getPage(path, COUNTED);
    return [name, link(page, `${items.length}${next ? "+" : ""}`)];
  }
  return loaded(
    useLoad(() => Promise.all(QUEUES.map(length)), "queues"),
    (lengths) => figures(Object.fromEntries(lengths)),
  );
}

function Audit() {
  /** @type {import("../lib/load.js").Loading<Api["Audit"]>} */
  const loading = useLoad(() => api("GET", "/v1/admin/audit"), "audit", { isCostly: true });
  return html`<${Panel} title="Audit" actions=${html`<button type="button" class="small"
    onClick=${loading.reload}>Run it again</button>`}>
    ${loaded(loading, (audit) => html`
      ${facts({
        Verdict: audit.ok ? status("passed", "The books balance") : status("failed", "The books do not balance"),
        Deposited: money(audit.depositedMillicents),
        "Sign-up credit": money(audit.creditedMillicents),
        Withdrawn: money(audit.withdrawnMillicents),
        "Of that, paid out": audit.paidOutMillicents > 0 && money(audit.paidOutMillicents),
        "Of that, on its way": audit.inTransitMillicents > 0 && money(audit.inTransitMillicents),
        "Of that, charged back": audit.reversedMillicents > 0 && money(audit.reversedMillicents),
        "Owed by wallets": audit.debtMillicents > 0 && money(audit.debtMillicents),
        "In wallets": money(audit.availableMillicents),
        "Held for open orders": money(audit.heldMillicents),
        "Fees not withdrawn": money(audit.feesMillicents),
      })}
      ${audit.problems.map((text) => notice(text, "bad"))}`)}
  <//>`;
}

function Warnings() {
  /** @type {import("../lib/load.js").Loading<Api["SettingWarning"][]>} */
  const loading = useLoad(() => api("GET", "/v1/admin/warnings"), "warnings");
  return html`<${Panel} title="Settings">
    ${loaded(loading, (warnings) =>
      warnings.length
        ? warnings.map(({ setting, problem, remedy }) => notice(html`${code(setting)} ${problem}
          ${hint(remedy)}`, "warn"))
        : hint("This node has no setting that is unsafe for a public market."),
    )}
  <//>`;
}
