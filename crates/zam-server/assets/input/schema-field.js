// The field for one value of a call's input, made from its schema. Objects and arrays have fields within them.

import { Refusal } from "../lib/api.js";
import { toBase64 } from "../lib/files.js";
import { size } from "../lib/format.js";
import { isObject, parseExact, pointerTo } from "../lib/json.js";
import { html, useState } from "../lib/preact.js";
import { Field, Group } from "../ui/fields.js";
import { allowsNull, choices, kindOf, resolve } from "./schema.js";

const MAX_DEPTH = 5;
/** An object or an array with more members than this is edited as JSON. */
const MAX_MEMBERS = 100;
/** The largest request that a market can be set to take, less what base64 adds. */
const MAX_FILE_BYTES = 24 << 20;
const LONGEST_LINE = 200;
const NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;

/**
 * @typedef {object} Props
 * @property {import("./schema.js").Schema} schema
 * @property {unknown} root The whole schema, for its `$ref`s.
 * @property {string} name The value's JSON Pointer.
 * @property {string} label
 * @property {boolean} isRequired
 * @property {number} depth
 * @property {any} value Undefined if it is left out.
 * @property {(value: unknown) => void} onChange
 */
/** @typedef {{currentTarget: HTMLInputElement}} Edit */

/** @param {Props} props */
export function SchemaField(props) {
  const schema = resolve(props.schema, props.root);
  const kind = kindOf(schema);
  const Control = fits(kind, schema, props) ? CONTROLS[kind] : JsonField;
  // A required value that is cleared becomes null where null is allowed.
  const cleared = props.isRequired && allowsNull(schema) ? null : undefined;
  const onChange = (/** @type {unknown} */ value) => props.onChange(value === undefined ? cleared : value);
  return html`<${Control} ...${{ ...props, schema, onChange }} />`;
}

/**
 * Whether the control can show the value, which may have been typed as JSON.
 * @param {string} kind
 * @param {Props["schema"]} schema
 * @param {Props} props
 */
function fits(kind, schema, { value, depth }) {
  const isUnset = value === undefined || value === null;
  const members = kind === "object" ? Object.keys(schema.properties).length : value?.length;
  if (kind === "object" || kind === "array") {
    const hasShape = kind === "object" ? isObject(value) : Array.isArray(value);
    return depth < MAX_DEPTH && !(members > MAX_MEMBERS) && (isUnset || hasShape);
  }
  if (kind === "string") return isUnset || typeof value === "string";
  return kind !== "number" || !(isObject(value) || Array.isArray(value));
}

/** @param {Props} props */
function common({ schema, name, label, isRequired }) {
  const hint = typeof schema.description === "string" ? schema.description : undefined;
  const preset = schema.default ?? "";
  const placeholder = typeof preset === "string" ? preset : JSON.stringify(preset);
  return { name, label, hint, placeholder, isOptional: !isRequired, "aria-required": isRequired };
}

/** @param {Props} props */
function StringField(props) {
  const { schema, value, onChange } = props;
  const isLine = (schema.format || schema.pattern || schema.maxLength <= LONGEST_LINE) && !value?.includes("\n");
  return html`<${Field} ...${common(props)} class="plain" rows=${isLine ? undefined : 1} value=${value ?? ""}
    onInput=${(/** @type {Edit} */ { currentTarget }) => onChange(currentTarget.value || undefined)} />`;
}

/** What is no number is sent as text, so that the marketplace says what is wrong with it. @param {Props} props */
function NumberField(props) {
  const { value, onChange } = props;
  /** @param {Edit} edit */
  const change = ({ currentTarget: { value: text } }) =>
    onChange(NUMBER.test(text) ? parseExact(text) : text || undefined);
  const text = typeof value === "string" ? value : JSON.stringify(value ?? undefined);
  return html`<${Field} ...${common(props)} value=${text ?? ""} onInput=${change} />`;
}

/** @param {Props} props */
function ChoiceField(props) {
  const { schema, value, onChange } = props;
  const current = JSON.stringify(value ?? undefined) ?? "";
  const texts = new Set([...(choices(schema) ?? []).map((choice) => JSON.stringify(choice)), current]);
  const options = [...texts].filter(Boolean).map((text) => [text, text.startsWith('"') ? JSON.parse(text) : text]);
  /** @param {Edit} edit */
  const change = ({ currentTarget }) => onChange(currentTarget.value ? parseExact(currentTarget.value) : undefined);
  return html`<${Field} ...${common(props)} placeholder=${null} options=${[["", "Not set"], ...options]}
    value=${current} onChange=${change} />`;
}

/** @param {Props} props */
function FileField(props) {
  const { schema, value, onChange } = props;
  /** @param {Edit} edit */
  async function change({ currentTarget: input }) {
    const file = input.files?.[0];
    input.setCustomValidity("");
    if (!file) return onChange(undefined);
    try {
      if (file.size > MAX_FILE_BYTES) throw new Error(`Choose a file of at most ${size(MAX_FILE_BYTES)}.`);
      // Until it has been read, the form would send the file before it.
      input.setCustomValidity("This file is still being read. Try again.");
      const parts = { filename: file.name, contentType: file.type, base64: await toBase64(file) };
      const wanted = Object.entries(parts).filter(
        ([name, text]) => name in schema.properties && (text || name === "base64"),
      );
      input.setCustomValidity("");
      onChange(kindOf(schema) === "file" ? Object.fromEntries(wanted) : parts.base64);
    } catch (error) {
      input.setCustomValidity(Refusal.from(error).message);
    }
  }
  const base64 = isObject(value) ? value.base64 : value;
  const held =
    typeof base64 === "string" &&
    `Sends ${value.filename ?? "a file"} (${size(Math.floor(base64.replace(/=+$/, "").length * 0.75))}).`;
  const { name, label, hint, isOptional } = common(props);
  return html`<${Field} type="file" ...${{ name, label, isOptional }} hint=${[hint, held].filter(Boolean).join(" ")}
    onChange=${change} />`;
}

/** @param {Props} props */
function JsonField(props) {
  const [text, setText] = useState(() => JSON.stringify(props.value) ?? "");
  /** @param {Edit} edit */
  function change({ currentTarget: input }) {
    setText(input.value);
    try {
      props.onChange(input.value.trim() ? parseExact(input.value) : undefined);
      input.setCustomValidity("");
    } catch {
      input.setCustomValidity('Write this as JSON, such as 5, "text" or {"a": 1}.');
    }
  }
  const { hint, ...field } = common(props);
  return html`<${Field} ...${field} rows="2" hint=${`${hint ?? ""} As JSON.`} value=${text} onInput=${change} />`;
}

/** @param {Props} props */
function ObjectField(props) {
  const { schema, root, name, label, isRequired, depth, value, onChange } = props;
  /** @param {[string, unknown]} property */
  const member = ([
    key,
    inner,
  ]) => html`<${SchemaField} key=${key} schema=${inner} root=${root} label=${key} depth=${depth + 1}
    name=${pointerTo(name, key)} isRequired=${schema.required.includes(key)}
    value=${value && Object.hasOwn(value, key) ? value[key] : undefined}
    onChange=${(/** @type {unknown} */ next) => onChange({ ...value, [key]: next })} />`;
  if (depth === 0) return Object.entries(schema.properties).map(member);
  // An inner object shows its fields only once it is there, since a schema may refer to itself.
  const isShown = isObject(value) || (isRequired && depth === 1);
  const toggle = html`<button type="button" class="small" onClick=${() => onChange(isShown ? undefined : {})}>
    ${isShown ? "Remove" : "Add"} ${label}
  </button>`;
  return html`<${Group} class="nested" ...${{ name, label }} hint=${common(props).hint}>
    ${isShown && Object.entries(schema.properties).map(member)} ${(!isRequired || !isShown) && toggle}
  <//>`;
}

/** @param {Props} props */
function ArrayField(props) {
  const { schema, root, name, label, isRequired, depth, value, onChange } = props;
  /** @type {unknown[]} */
  const items = value ?? [];
  // A removal moves the later items up, so their fields are made anew.
  const [removals, setRemovals] = useState(0);
  /** @param {number} index */
  function remove(index) {
    setRemovals(removals + 1);
    onChange(items.length > 1 || isRequired ? items.toSpliced(index, 1) : undefined);
  }
  /** @param {unknown} item @param {number} index */
  const member = (item, index) => html`<div class="item" key="${removals}-${index}">
    <${SchemaField} schema=${schema.items} root=${root} name="${name}/${index}" label="${label} ${index + 1}" isRequired
      depth=${depth + 1} value=${item ?? undefined}
        onChange=${(/** @type {unknown} */ next) => onChange(items.with(index, next ?? null))} />
    <button type="button" class="small" aria-label="Remove ${label} ${index + 1}"
      onClick=${() => remove(index)}>Remove</button>
  </div>`;
  const blank = kindOf(resolve(schema.items, root)) === "object" ? {} : null;
  return html`<${Group} class="nested" ...${{ name, label }} hint=${common(props).hint}>
    ${items.map(member)}
    <button type="button" class="small" onClick=${() => onChange([...items, blank])}>Add to ${label}</button>
  <//>`;
}

/** @type {Record<import("./schema.js").Kind, (props: Props) => View>} */
const CONTROLS = {
  string: StringField,
  number: NumberField,
  choice: ChoiceField,
  file: FileField,
  base64: FileField,
  object: ObjectField,
  array: ArrayField,
  json: JsonField,
};
