// A form's fields, each with its label, its hint and its fault.

import { dollars } from "../lib/format.js";
import { html, useContext, useId } from "../lib/preact.js";
import { FieldFaults } from "./form.js";

/** @typedef {{label: View, name: string, hint?: View, [attribute: string]: unknown}} FieldProps */

/**
 * The attributes that tie a control to its hint and its fault, and those two.
 * @param {string} name
 * @param {View} hint
 */
function useNotes(name, hint) {
  const [id, fault] = [useId(), useContext(FieldFaults).get(name)];
  const notes = html`<div id="${id}-notes" class="notes">
    ${fault && html`<p class="fault" role="alert">${fault}</p>`} ${hint && html`<p class="hint">${hint}</p>`}
  </div>`;
  return { notes, tie: { id, name, "aria-describedby": `${id}-notes`, "aria-invalid": fault && "true" } };
}

/**
 * A line of text; with `rows` several lines; with `options`, which are labels by value, a menu.
 * @param {FieldProps} props
 */
export function Field({ label, name, hint, options, initial, isOptional, ...attributes }) {
  const { notes, tie } = useNotes(name, hint);
  const text = {
    autocomplete: "off",
    spellcheck: false,
    ...(!("value" in attributes) && { defaultValue: initial ?? "" }),
  };
  /** @param {[string, string]} option */
  const option = ([value, text]) => html`<option value=${value} defaultSelected=${value === initial}>${text}</option>`;
  const control = options
    ? html`<select ...${tie} ...${attributes}>
      ${(Array.isArray(options) ? options : Object.entries(options)).map(option)}</select>`
    : html`<${attributes.rows ? "textarea" : "input"} ...${tie} ...${text} ...${attributes} />`;
  return html`<div class="field">
    <div class="label"><label for=${tie.id}>${label}</label>${isOptional &&
      html`<span class="hint">optional</span>`}</div>
    ${control}${notes}
  </div>`;
}

/** @param {FieldProps & {initial?: number | null}} props `initial` is in millicents. */
export function MoneyField({ initial, ...props }) {
  const text = typeof initial === "number" ? dollars(initial) : "";
  return html`<div class="money"><${Field} inputmode="decimal" initial=${text} ...${props} /></div>`;
}

/** A time in the browser's own zone. @param {FieldProps & {initial?: string | null}} props */
export function TimeField({ initial, ...props }) {
  const time = new Date(initial ?? NaN);
  const local = new Date(time.getTime() - time.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 16);
  return html`<${Field} type="datetime-local" initial=${local} ...${props} />`;
}

/** @param {FieldProps} props */
export function Checkbox({ label, name, hint, initial, ...attributes }) {
  const { notes, tie } = useNotes(name, hint);
  return html`<div class="field">
    <label class="check"><input type="checkbox" defaultChecked=${Boolean(initial)} ...${tie}
      ...${attributes} />${label}</label>
    ${notes}
  </div>`;
}

/** @param {{label: View, name: string, hint?: View, children: View, class?: string}} props */
export function Group({ label, name, hint, children, ...attributes }) {
  const { notes, tie } = useNotes(name, hint);
  return html`<fieldset tabindex="-1" ...${tie}
    ...${attributes}><legend>${label}</legend>${notes}${children}</fieldset>`;
}

/** @param {{label: string, name: string, hint?: View, options: [string, View][], initial: string[]}} props */
export function Checkboxes({ options, initial, ...props }) {
  /** @param {[string, View]} option */
  const box = ([value, text]) => html`<label class="check" key=${value}>
    <input type="checkbox" name=${props.name} value=${value} defaultChecked=${initial.includes(value)} />${text}
  </label>`;
  return html`<${Group} ...${props}><div class="checks">${options.map(box)}</div><//>`;
}
