// Proof that a seller controls the origins that it sells.

import { api } from "../lib/api.js";
import { when } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Checkbox, Field } from "../ui/fields.js";
import { code, Copy, Heading, hint, Panel, status } from "../ui/layout.js";
import { List } from "../ui/table.js";

/** @param {import("../account/session.js").PageProps} props */
export function Origins({ session: { can, info } }) {
  /** @type {import("../ui/form.js").Submit} */
  const add = (values) =>
    api("POST", "/v1/origins", { origin: values.text("/origin"), exclusive: values.has("/exclusive") });
  /** @type {import("../ui/table.js").Columns<Api["Origin"]>} */
  const columns = {
    Origin: ({ origin, exclusive, token }) =>
      html`${origin}${hint(exclusive && "No other wallet may list it.")}${hint(code(token))}`,
    State: ({ verified, verifiedAt, failure }) =>
      html`${verified ? status("verified") : status("pending", "Not proved")}${hint(failure ?? (verifiedAt &&
        `Found ${when(verifiedAt)}`))}`,
    Actions: ({ id, origin, token }) => html`<div class="actions">
      <${Copy} text=${token} what="the token of ${origin}" />
      ${can("provider:update") &&
        html`<${Action} label="Verify" run=${() => api("POST", `/v1/origins/${id}/verify`)} />`}
      ${can("provider:delete") &&
      html`<${DialogAction} label="Delete" title="Give up ${origin}?" submit="Delete for good" isDangerous
        onSubmit=${() => api("DELETE", `/v1/origins/${id}`)}>
        <p>Your listings there lose their proof${info.requireOriginProof && ", and are paused"}.</p>
      <//>`}
    </div>`,
  };
  const why = info.requireOriginProof
    ? "This market lists only origins that are proved."
    : "A proof shows buyers who you are.";
  return html`<${Heading} title="Origins" about=${why}>
      ${can("provider:create") &&
      html`<${DialogAction} label="New origin" class="" title="New origin" submit="Get its token" onSubmit=${add}>
        <${Field} label="Origin" name="/origin" inputmode="url" placeholder="https://your-service.example" required />
        <${Checkbox} label="Keep other wallets from listing it" name="/exclusive" />
      <//>`}
    <//>
    <${Panel}><${List} path="/v1/origins" columns=${columns} empty="You have no origins yet." /><//>
    <${Panel} title="How to prove one">
      <p>
        Serve its token as a line of <code>/.well-known/zam-verification</code>, without a redirect, or put it in a TXT
        record at <code>_zam.</code> and your host. Then press Verify, and leave the token there: it is
        looked for daily.
      </p>
    <//>`;
}
