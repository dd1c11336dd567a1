// Adding money to the wallet, in each way that this market takes it.

import { api } from "../lib/api.js";
import { money } from "../lib/format.js";
import { refresh, useLoad } from "../lib/load.js";
import { html, useEffect } from "../lib/preact.js";
import { DEPOSIT_COLUMNS, isPending } from "../money/payments.js";
import { postOnce } from "../money/repeatable.js";
import { MoneyField } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { block, Copy, figures, Heading, hint, link, loaded, notice, Panel } from "../ui/layout.js";
import { List } from "../ui/table.js";

/** @param {import("./session.js").PageProps} props */
export function Deposits({ session: { info, wallet, can }, query: { deposit } }) {
  const methods = info.depositMethods ?? [];
  /** @type {import("../ui/form.js").Submit} */
  async function pay(values) {
    const { checkoutUrl } = await postOnce("/v1/deposits", {
      method: "card",
      amountMillicents: values.money("/amountMillicents"),
    });
    if (checkoutUrl) location.assign(checkoutUrl);
  }
  /** @type {import("../ui/table.js").Columns<Api["Deposit"]>} */
  const columns = { ...DEPOSIT_COLUMNS, Actions: ({ checkoutUrl }) => checkoutUrl && link(checkoutUrl, "Pay") };
  return html`<${Heading} title="Add money" />
    ${deposit && html`<${Returned} id=${deposit} />`}
    ${wallet && figures({ Available: money(wallet.availableMillicents), Debt: wallet.debtMillicents > 0 &&
      money(wallet.debtMillicents) })}
    ${methods.includes("card") && html`<${Panel} title="By card">
      ${can("wallet:deposit")
        ? html`<${Form} submit="Continue to Stripe" onSubmit=${pay} fieldOf=${{ stripe_refused: "/amountMillicents" }}>
            <${MoneyField} label="Amount" name="/amountMillicents" initial=${1_000_000}
              hint="In whole cents, from $0.50." required />
          <//>`
        : hint("This key may not add money.")}
    <//>`}
    ${methods.includes("x402") && html`<${Panel} title="By x402">
      <p>An agent with USDC pays by itself: its x402 client answers the 402 of an order or of a deposit.</p>
    <//>`}
    ${wallet && html`<${Panel} title="Through the operator" actions=${html`<${Copy} text=${wallet.address}
      what="the address" />`}>
      ${hint(info.depositUrl
        ? html`Deposit to this address at <a href=${info.depositUrl} rel="noreferrer">the operator's own page</a>.`
        : `Give the operator${info.contact ? ` (${info.contact})` : ""} this address.`)}
      ${block(wallet.address)}
    <//>`}
    ${methods.length > 0 && html`<${Panel} title="Deposits">
      <${List} path="/v1/deposits" columns=${columns} isChanging=${isPending}
        empty="You have made no deposit here yet." />
    <//>`}`;
}

/** Stripe sends the buyer back whether or not it was paid. @param {{id: string}} props */
function Returned({ id }) {
  /** @type {import("../lib/load.js").Loading<Api["Deposit"]>} */
  const loading = useLoad(() => api("GET", `/v1/deposits/${encodeURIComponent(id)}`), id, {
    isChanging: (deposit) => isPending(deposit),
  });
  const state = loading.data?.status;
  useEffect(() => void (state === "completed" && refresh()), [state]);
  return html`<div role="status">
    ${loaded(loading, ({ status, amountMillicents, failureReason }) => {
      const amount = money(amountMillicents);
      if (status === "completed") return notice(`${amount} has been added to your wallet.`);
      const waiting = `Stripe has not confirmed your ${amount}. If you have paid, it will show here.`;
      if (status === "pending") return notice(waiting, "warn");
      return notice(`The deposit of ${amount} is ${status}. ${failureReason ?? ""}`, "bad");
    })}
  </div>`;
}
