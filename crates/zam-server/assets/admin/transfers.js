// Records money that has entered or left the market by other means.

import { api } from "../lib/api.js";
import { html } from "../lib/preact.js";
import { DialogAction } from "../ui/actions.js";
import { Field, MoneyField } from "../ui/fields.js";

/** @param {{address: string, name: string}} props `address` is a wallet's, or `fees`. */
export function Transfers({ address, name }) {
  /** @param {string} label @param {string} title @param {string} path */
  function transfer(label, title, path) {
    /** @type {import("../ui/form.js").Submit} */
    const submit = (values) =>
      api("POST", path, {
        address,
        amountMillicents: values.money("/amountMillicents"),
        reference: values.text("/reference"),
      });
    return html`<${DialogAction} ...${{ label, title }} class="quiet" submit=${label} onSubmit=${submit}
      done="The transfer is recorded."
      fieldOf=${{ insufficient_funds: "/amountMillicents", idempotency_mismatch: "/reference" }}>
      <${MoneyField} label="Amount" name="/amountMillicents" required />
      <${Field} label="Reference" name="/reference" required
        hint="Such as an invoice's number. Sending one again moves no money." />
    <//>`;
  }
  return [
    transfer("Deposit", `Deposit to ${name}`, "/v1/admin/deposits"),
    transfer("Withdraw", `Withdraw from ${name}`, "/v1/admin/withdrawals"),
  ];
}
