// The secret that signs the calls to a listing, or to all of a source's.

import { api } from "../lib/api.js";
import { isFuture, when } from "../lib/format.js";
import { html, useState } from "../lib/preact.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Field } from "../ui/fields.js";
import { hint, notice, Panel } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";

const DELAYS = [
  ["3600", "In an hour"],
  ["86400", "In a day"],
  ["604800", "In a week"],
  ["0", "At once"],
];

/** @param {{owner: {title: string, hasSigningSecret: boolean, nextSecretAt: string | null}, path: string}} props */
export function SigningSecret({ owner, path }) {
  /** @param {Api["SigningSecret"]} made */
  function show({ secret, activatesAt }) {
    const advice = isFuture(activatesAt)
      ? `It starts to sign on ${when(activatesAt)}.`
      : "It signs every call from now on.";
    reveal({ title: `The signing secret of “${owner.title}”`, advice, values: { "Signing secret": secret } });
  }
  /** @type {import("../ui/form.js").Submit} */
  const rotate = (values) =>
    api("POST", `${path}/signing-secret/rotate`, {
      activateAfterSeconds: values.integer("/activateAfterSeconds"),
    }).then(show);
  const isWaiting = isFuture(owner.nextSecretAt);
  const button = owner.hasSigningSecret
    ? html`<${DialogAction} label="Rotate the secret" title="Rotate the signing secret?" submit="Rotate" isDangerous
      onSubmit=${rotate}>
        <${Delay} />${notice(isWaiting && "This cancels the rotation that is waiting, and its secret.", "warn")}
      <//>`
    : html`<${Action} label="Make a signing secret" run=${() => api("POST", `${path}/signing-secret`).then(show)} />`;
  return html`<${Panel} title="Signing secret" actions=${button}>
    ${hint(owner.hasSigningSecret ? "A signature shows that each call is paid for." : "Calls are not signed yet.")}
    ${notice(isWaiting && `A rotation is waiting: the new secret takes over on ${when(owner.nextSecretAt)}.`, "warn")}
  <//>`;
}

function Delay() {
  const [isAtOnce, setAtOnce] = useState(false);
  const change = (/** @type {{currentTarget: HTMLSelectElement}} */ event) =>
    setAtOnce(event.currentTarget.value === "0");
  return html`<${Field} label="The new secret takes over" name="/activateAfterSeconds" options=${DELAYS}
    onChange=${change} hint="Until then, have your service accept both." />
    ${notice(isAtOnce && "Every order will fail until your service has the new secret.", "bad")}`;
}
