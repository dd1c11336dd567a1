// An operator's action that goes into the log with its reason.

import { api } from "../lib/api.js";
import { html } from "../lib/preact.js";
import { DialogAction } from "../ui/actions.js";
import { Field } from "../ui/fields.js";

/**
 * @param {object} props Any others are those of `DialogAction`.
 * @param {string} props.label
 * @param {string} props.path
 * @param {string} props.effect
 * @param {boolean} [props.tellsSeller] Whether the reason is required, and the seller reads it.
 */
export function Justified({ path, effect, tellsSeller, ...action }) {
  /** @type {import("../ui/form.js").Submit} */
  const submit = (values) => api("POST", path, { reason: values.text("/reason") });
  return html`<${DialogAction} class="quiet" ...${action} submit=${action.label} onSubmit=${submit} done="Done.">
    <p>${effect}</p>
    <${Field} label="Reason" name="/reason" required=${tellsSeller} isOptional=${!tellsSeller}
      hint=${tellsSeller ? "The seller reads this." : "Only operators read this, in the log."} />
  <//>`;
}
