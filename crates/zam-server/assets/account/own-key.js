// What the key that is signed in may do. Every key can see this page.

import { money } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { siteUrl } from "../lib/site.js";
import { facts, Heading, Panel } from "../ui/layout.js";
import { keyFacts, SCOPES } from "./key-terms.js";

/** @param {import("./session.js").PageProps} props */
export function OwnKey({ session: { key, can, wallet } }) {
  const scopes = Object.entries(SCOPES).filter(([scope]) => can(/** @type {Api["Scope"]} */ (scope)));
  return html`<${Heading} title="This key" about="The menu has only the pages that it may see.">
      ${can("order:create") && html`<a class="button" href=${siteUrl("/")}>Browse the market</a>`}
    <//>
    <${Panel}>${facts({ Name: key.name, ...keyFacts(key), "In the wallet": wallet &&
      money(wallet.availableMillicents) })}<//>
    <${Panel} title="It may">
      <ul class="checks">${scopes.map(([scope, text]) =>
        html`<li>${text} <code class="hint">${scope}</code></li>`)}</ul>
    <//>`;
}
