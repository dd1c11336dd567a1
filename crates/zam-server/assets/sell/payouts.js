// Where a seller's payouts go, and asking for one.

import { api } from "../lib/api.js";
import { count, isFuture, money, when } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { isPending, PAYOUT_COLUMNS } from "../money/payments.js";
import { postOnce } from "../money/repeatable.js";
import { DialogAction } from "../ui/actions.js";
import { Field, MoneyField } from "../ui/fields.js";
import { facts, figures, Heading, hint, loaded, notice, Panel, status } from "../ui/layout.js";
import { List } from "../ui/table.js";

const CENT = 1000;

/** @type {Record<Api["PayoutAccountStatus"], View>} */
const STATES = {
  none: status("none", "Not set"),
  pending: status("pending", "Stripe is checking it"),
  restricted: status("warning", "Stripe needs more from you"),
  active: status("active"),
};

/** @param {import("../account/session.js").PageProps} props */
export function Payouts({ session: { info, wallet, can }, query }) {
  /** @type {import("../lib/load.js").Loading<Api["PayoutAccount"] | null>} */
  const loading = useLoad(async () => (can("wallet:payout") ? api("GET", "/v1/payout-account") : null), "account", {
    isChanging: (account) => account?.status === "pending",
  });
  const isReady = loading.data?.status === "active";
  const payable =
    wallet && wallet.payableMillicents - (info.payouts === "stripe" ? wallet.payableMillicents % CENT : 0);
  /** @type {import("../ui/form.js").Submit} */
  const request = (values) => postOnce("/v1/payouts", { amountMillicents: values.money("/amountMillicents") });
  const wait = info.payoutHoldDays ? ` after ${count(info.payoutHoldDays, "day")}` : "";
  return html`<${Heading} title="Payouts" about="Earnings can be paid out${wait}. Deposits and credit cannot.">
      ${isReady && payable !== 0 && html`<${DialogAction} label="Pay out" class="" title="Pay out" submit="Pay out" onSubmit=${request}
        done="The payout is on its way." fieldOf=${{ insufficient_funds: "/amountMillicents" }}>
        <${MoneyField} label="Amount" name="/amountMillicents" initial=${payable || null} required
          hint="It leaves your wallet at once, and comes back if the payout fails." />
      <//>`}
    <//>
    ${notice(query.payoutAccount === "expired" && !isReady &&
      "That link to Stripe has expired. Continue at Stripe for a new one.", "warn")}
    ${wallet && figures({ Payable: money(wallet.payableMillicents), Available: money(wallet.availableMillicents) })}
    ${loaded(loading, (account) => account &&
      html`<${Panel} title="Payout account" actions=${accountActions(account, info)}>
      ${facts({
        State: STATES[account.status],
        Details: account.details,
        "No payout before": isFuture(account.heldUntil) && when(account.heldUntil),
      })}
    <//>`)}
    <${Panel} title="Payouts"><${List} path="/v1/payouts" columns=${PAYOUT_COLUMNS} isChanging=${isPending}
      empty="No payouts yet." /><//>`;
}

/** @param {Api["PayoutAccount"]} account @param {Api["MarketInfo"]} info */
function accountActions({ method, status }, { payoutHoldDays }) {
  /** @type {import("../ui/form.js").Submit} */
  async function submit(values) {
    const fields = ["recoveryPhrase", "details", "email", "country"].map((name) => [name, values.text(`/${name}`)]);
    const { onboardingUrl, dashboardUrl } = await api("POST", "/v1/payout-account", Object.fromEntries(fields));
    if (onboardingUrl ?? dashboardUrl) location.assign(onboardingUrl ?? dashboardUrl);
  }
  /** @param {string} label @param {View} fields */
  const dialog = (label, fields) => html`<${DialogAction} key=${label} label=${label} title=${label} onSubmit=${submit}
    submit=${method === "stripe" ? "Continue to Stripe" : "Save"} fieldOf=${{ unauthorized: "/recoveryPhrase" }}>
    ${fields}
    <${Field} label="Recovery phrase" name="/recoveryPhrase" rows="2"
      hint="A stolen key alone cannot redirect your money." required />
  <//>`;
  const destination =
    method === "stripe"
      ? html`<${Field} label="Email" name="/email" type="email" required />
        <${Field} label="Country" name="/country" placeholder="US" hint="Its two-letter code." required />`
      : html`<${Field} label="How the operator can pay you" name="/details" rows="3" class="plain" required />`;
  const held = hint(payoutHoldDays > 0 && `Payouts then wait for ${count(payoutHoldDays, "day")}.`);
  return [
    method === "stripe" &&
      status !== "none" &&
      dialog(status === "active" ? "Open at Stripe" : "Continue at Stripe", null),
    dialog(status === "none" ? "Set the account" : "Change the account", [destination, held]),
  ];
}
