// The fields that make or change a key.

import { html } from "../lib/preact.js";
import { Checkbox, Checkboxes, Field, MoneyField, TimeField } from "../ui/fields.js";
import { SCOPES, SPEND_PERIODS } from "./key-terms.js";

const BUYING_SCOPES = ["order:create", "order:read"];

/** @param {{session: import("./session.js").Session, terms?: Api["ApiKey"]}} props */
export function KeyFields({ session, terms }) {
  const scopes = Object.entries(SCOPES).filter(([scope]) =>
    [...session.key.scopes, ...(terms?.scopes ?? [])].some((own) => own === scope),
  );
  return html`<${Field} label="Name" name="/name" initial=${terms?.name} required />
    <div class="fields">
      <${MoneyField} label="Spend limit" name="/spendLimit" initial=${terms?.spendLimit?.amountMillicents} isOptional />
      <${Field} label="Period" name="/spendLimit/period" options=${SPEND_PERIODS}
        initial=${terms?.spendLimit?.period} />
      <${MoneyField} label="Most for one call" name="/maxPriceMillicents" initial=${terms?.maxPriceMillicents}
        isOptional />
      <${TimeField} label="Expires" name="/expiresAt" initial=${terms?.expiresAt} isOptional />
    </div>
    <div class="fields">
      <${Field} label="Only these listings" name="/allowedListings" rows="2"
        initial=${terms?.allowedListings?.join("\n")} isOptional
        hint="An id or a ZID on each line." />
      <${Field} label="Or these sellers" name="/allowedSellers" rows="2" initial=${terms?.allowedSellers?.join("\n")}
        isOptional hint="A wallet's address on each line." />
    </div>
    <${Checkbox} label="It sees only the orders that it has placed" name="/ownOrdersOnly"
      initial=${terms?.ownOrdersOnly} />
    <${Checkboxes} label="It may" name="/scopes" initial=${terms?.scopes ?? BUYING_SCOPES}
      hint="A key with a limit cannot make or change keys."
      options=${scopes.map(([scope, text]) => [scope, html`<span>${text} <code
        class="hint">${scope}</code></span>`])} />`;
}

/** @param {import("../ui/values.js").Values} values */
export function readKey(values) {
  const allowed = (/** @type {string} */ name) => (values.text(name) ? values.list(name, /[\s,]+/) : null);
  const limit = values.money("/spendLimit");
  return {
    name: values.text("/name"),
    scopes: values.all("/scopes"),
    spendLimit: limit === null ? null : { amountMillicents: limit, period: values.text("/spendLimit/period") },
    maxPriceMillicents: values.money("/maxPriceMillicents"),
    allowedListings: allowed("/allowedListings"),
    allowedSellers: allowed("/allowedSellers"),
    ownOrdersOnly: values.has("/ownOrdersOnly"),
    expiresAt: values.time("/expiresAt"),
  };
}
