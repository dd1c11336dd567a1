// The fields for the credentials that the marketplace sends to a seller's API. They are never shown again.

import { html } from "../lib/preact.js";
import { Checkbox, Field } from "../ui/fields.js";

/** @typedef {{upstreamHeaderNames: string[], upstreamQueryNames: string[]}} Owner A listing or a source. */

/** @param {Owner} owner */
export function credentialNames({ upstreamHeaderNames, upstreamQueryNames }) {
  return [...upstreamHeaderNames, ...upstreamQueryNames].join(", ");
}

/** @param {{owner?: Owner}} props */
export function CredentialFields({ owner }) {
  const [headers, query] = [owner?.upstreamHeaderNames ?? [], owner?.upstreamQueryNames ?? []];
  const kept = (/** @type {string[]} */ names) =>
    names.length ? ` Leave this blank to keep ${names.join(", ")}.` : "";
  return html`<details>
    <summary>Credentials for your API</summary>
    <div class="fields">
      <${Field} label="Headers" name="/upstreamHeaders" rows="2" placeholder="X-Api-Key: …" isOptional
        hint="One on each line. Buyers never see them.${kept(headers)}" />
      <${Field} label="Query parameters" name="/upstreamQuery" rows="2" placeholder="api_key=…" isOptional
        hint="One on each line.${kept(query)}" />
    </div>
    ${headers.length + query.length > 0 &&
      html`<${Checkbox} label="Remove the stored credentials" name="removeCredentials" />`}
  </details>`;
}

/** What is left blank is left out, and so stays. @param {import("../ui/values.js").Values} values */
export function readCredentials(values) {
  const blank = values.has("removeCredentials") ? null : undefined;
  return {
    upstreamHeaders: values.pairs("/upstreamHeaders", ":") ?? blank,
    upstreamQuery: values.pairs("/upstreamQuery", "=") ?? blank,
  };
}
