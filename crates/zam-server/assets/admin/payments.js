// The queue of payouts, the deposits by card and x402, and their comparison with Stripe's records.

import { api, withQuery } from "../lib/api.js";
import { count, money, short } from "../lib/format.js";
import { html, useState } from "../lib/preact.js";
import { DEPOSIT_COLUMNS, PAYOUT_COLUMNS } from "../money/payments.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Field } from "../ui/fields.js";
import { block, code, Heading, hint, link, Panel, status } from "../ui/layout.js";
import { Filter, List, Table } from "../ui/table.js";
import { Justified } from "./justified.js";

/** @typedef {import("./session.js").PageProps} PageProps */
/** @typedef {import("../ui/form.js").Submit} Submit */

const PAYOUT_STATES = { pending: "Pending", paid: "Paid", failed: "Failed" };
const DEPOSIT_STATES = {
  "": "Any",
  ...Object.fromEntries(
    ["Pending", "Completed", "Failed", "Expired", "Reversed"].map((name) => [name.toLowerCase(), name]),
  ),
};

/** @param {{walletId: string}} payment */
const owner = ({ walletId }) => link(`#wallets/${walletId}`, `Wallet ${short(walletId)}`);

/** @param {PageProps} props */
export function Payouts({ session, query: { state = "pending" } }) {
  /** @type {import("../ui/table.js").Columns<Api["Payout"]>} */
  const columns = {
    To: (payout) => html`${owner(payout)}${hint(payout.destination)}`,
    ...PAYOUT_COLUMNS,
    Actions: state === "pending" && session.has("finance") && decisions,
  };
  return html`<${Heading} title="Payouts" about="Pay only those that wait for nothing, and then mark them as paid." />
    <div class="filters"><${Filter} label="State" name="state" options=${PAYOUT_STATES} initial="pending" /></div>
    <${Panel}><${List} path=${withQuery("/v1/admin/payouts", { status: state })} columns=${columns}
      empty="No payout is ${state}." /><//>`;
}

/** @param {Api["Payout"]} payout */
function decisions({ id, method, hold, amountMillicents, destination }) {
  const [path, amount] = [`/v1/admin/payouts/${id}`, money(amountMillicents)];
  /** @type {Submit} */
  const paid = (values) => api("POST", `${path}/paid`, { reference: values.text("/reference") });
  return html`<div class="actions">
    ${(hold === "unconfirmed" || (method === "manual" && !hold)) &&
    html`<${DialogAction} label="Mark as paid" title="Have you paid ${amount}?" submit="Mark as paid" onSubmit=${paid}
      done="Done.">
      ${destination && block(destination)}
      <${Field} label="Reference" name="/reference" hint="Your transfer's id. The seller sees it." required />
    <//>`}
    ${hold === "review" && html`<${Justified} label="Release" class="small" title="Release this wallet's payouts?"
      path="${path}/release"
      effect="A buyer who paid this seller has charged a card back. All the seller's waiting payouts go ahead." />`}
    ${(method === "manual" || hold) &&
      html`<${Justified} label="Fail" class="small" title="Fail this payout?" path="${path}/fail"
      tellsSeller isDangerous effect="The ${amount} goes back to the wallet." />`}
  </div>`;
}

/** @param {PageProps} props */
export function Deposits({ session, query: { state } }) {
  /** @type {import("../ui/table.js").Columns<Api["Deposit"]>} */
  const columns = { From: owner, ...DEPOSIT_COLUMNS, Actions: session.has("finance") && resolution };
  return html`<${Heading} title="Deposits" about="Those by card and by x402. Your own are in the log." />
    <div class="filters"><${Filter} label="State" name="state" options=${DEPOSIT_STATES} /></div>
    <${Panel}><${List} path=${withQuery("/v1/admin/deposits", { status: state })} columns=${columns}
      empty="There are no such deposits." /><//>
    ${session.info.depositMethods?.includes("card") && html`<${Reconciliation} />`}`;
}

/** @param {Api["Deposit"]} deposit */
function resolution({ id, method, status, authorization }) {
  /** @type {Submit} */
  const resolve = (values) =>
    api("POST", `/v1/admin/deposits/${id}/resolve`, {
      paid: values.text("/paid") === "yes",
      reference: values.text("/reference"),
    });
  return (
    method === "x402" &&
    status === "pending" &&
    html`<${DialogAction} label="Resolve" title="Has this payment arrived?" submit="Resolve" onSubmit=${resolve}
      done="Done.">
      <p>Look this authorization up on the chain first: ${code(authorization)}</p>
      <${Field} label="Outcome" name="/paid" options=${{ "": "Choose…", yes: "It has arrived", no: "It has failed" }}
        required />
      <${Field} label="Reference" name="/reference"
        hint="The transaction's hash if it has arrived, and else the reason." required />
    <//>`
  );
}

function Reconciliation() {
  const [report, setReport] = useState(/** @type {Api["Reconciliation"] | null} */ (null));
  /** @type {import("../ui/table.js").Columns<Api["Difference"]>} */
  const columns = {
    Subject: ({ subject }) => code(subject),
    Problem: ({ problem }) => problem,
    Here: ({ oursMillicents }) => money(oursMillicents),
    "At Stripe": ({ stripeMillicents }) => money(stripeMillicents),
  };
  const compare = () => api("GET", "/v1/admin/reconciliation").then(setReport);
  return html`<${Panel} title="Stripe's records" actions=${html`<${Action} label="Compare" run=${compare} />`}>
    ${report
      ? html`<p>${report.ok ? status("passed", "They agree") : status("failed", "They differ")}</p>
          ${hint(`${count(report.deposits, "deposit")} and ${count(report.payouts, "payout")} were compared.`)}
          ${!report.ok && html`<${Table} items=${report.differences} columns=${columns} />`}`
      : hint("Compares recent deposits and payouts with Stripe's, and changes nothing.")}
  <//>`;
}
