// The fields that make or change a key.

import { html } from "../lib/preact.js";
import { Checkboxes, Field, MoneyField, TimeField } from "../ui/fields.js";
import { SCOPES, SPEND_PERIODS } from "./key-terms.js";

const BUYING_SCOPES = ["order:create", "order:read"];

/** @param {{session: import("./session.js").Session, terms?: Api["ApiKey"]}} props */
export function KeyFields({ session, terms }) {
  const scopes = Object.entries(SCOPES).filter(([scope]) => [...session.key.scopes, ...(terms?.scopes ?? [])].some((own) => own === scope));
  return html`<${Field} label="Name" name="/name" initial=${terms?.name} required />
    <div class="fields">
      <${MoneyField} label="Spend limit" name="/spendLimit" initial=${terms?.spendLimit?.amountMillicents} isOptional />
      <${Field} label="Period" name="/spendLimit/period" options=${SPEND_PERIODS} initial=${terms?.spendLimit?.period} />
      <${MoneyField} label="Most for one call" name="/maxPriceMillicents" initial=${terms?.maxPriceMillicents} isOptional />
      <${TimeField} label="Expires" name="/expiresAt" initial=${terms?.expiresAt} isOptional />
    </div>
    <${Checkboxes} label="It may" name="/scopes" initial=${terms?.scopes ?? BUYING_SCOPES}
      hint="A key with a limit cannot make or change keys."
      options=${scopes.map(([scope, text]) => [scope, html`<span>${text} <code class="hint">${scope}</code></span>`])} />`;
}

/** @param {import("../ui/values.js").Values} values */
export function readKey(values) {
  const limit = values.money("/spendLimit");
  return {
    name: values.text("/name"),
    scopes: values.all("/scopes"),
    spendLimit: limit === null ? null : { amountMillicents: limit, period: values.text("/spendLimit/period") },
    maxPriceMillicents: values.money("/maxPriceMillicents"),
    expiresAt: values.time("/expiresAt"),
  };
}
