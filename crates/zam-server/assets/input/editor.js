// A call's input, as a form made from its schema or as JSON. Both edit the same text.

import { indented, isObject, parseExact } from "../lib/json.js";
import { html, useMemo, useState } from "../lib/preact.js";
import { Field } from "../ui/fields.js";
import { readJson } from "../ui/values.js";
import { SchemaField } from "./schema-field.js";
import { kindOf, resolve } from "./schema.js";

const JSON_FIELD = "input";

/** For the form around the editor: faults that have no field of their own go to the JSON. */
export const INPUT_FAULTS = { invalid_input: JSON_FIELD, payload_too_large: JSON_FIELD };

/** The input as compact JSON. @param {string} text */
export function readInput(text) {
  return JSON.stringify(readJson(JSON_FIELD, text.trim() || "{}"));
}

/** @param {{schema: unknown, text: string, onChange: (text: string) => void}} props */
export function InputEditor({ schema, text, onChange }) {
  const hasForm = useMemo(() => kindOf(resolve(schema, schema)) === "object", [schema]);
  const value = useMemo(() => objectIn(text), [text]);
  const [wantsJson, setWantsJson] = useState(!value);
  const isJson = wantsJson || !hasForm || !value;
  /** @param {string} label @param {boolean} json */
  const tab = (label, json) => html`<button type="button" aria-pressed=${isJson === json} disabled=${!json && !value}
    onClick=${() => setWantsJson(json)}>${label}</button>`;
  const type = (/** @type {{currentTarget: HTMLTextAreaElement}} */ event) => onChange(event.currentTarget.value);
  return html`${hasForm && html`<div class="switch" role="group"
    aria-label="Editor">${tab("Form", false)}${tab("JSON", true)}</div>`}
    ${isJson
      ? html`<${Field} label="Input as JSON" name=${JSON_FIELD} rows="7" value=${text} onInput=${type} />`
      : html`<${SchemaField} schema=${schema} root=${schema} name="" label="Input" isRequired depth=${0} value=${value}
          onChange=${(/** @type {unknown} */ next) => onChange(indented(next ?? {}))} />`}`;
}

/** Null unless the text is a JSON object, which is all that the form can edit. @param {string} text */
function objectIn(text) {
  try {
    const value = parseExact(text.trim() || "{}");
    return isObject(value) ? value : null;
  } catch {
    return null;
  }
}
