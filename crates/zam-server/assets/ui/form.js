// A form that submits once at a time, and shows each fault at its field.

import { Refusal } from "../lib/api.js";
import { pointerTo } from "../lib/json.js";
import { refresh } from "../lib/load.js";
import { createContext, html, useLayoutEffect, useMemo, useRef, useState } from "../lib/preact.js";
import { warnOnLeave } from "../lib/router.js";
import { describe, problem } from "./layout.js";
import { Values } from "./values.js";

/** @typedef {{byField: Map<string, string>, rest?: {message: string, details: Api["Detail"][]}}} Faults */
/** @typedef {(values: Values, initial: Values) => Promise<any>} Submit `initial` is the form as it first was. */

/** @type {Faults} */
const NO_FAULTS = { byField: new Map() };

/** The message for each field that is at fault, by its name. */
export const FieldFaults = createContext(NO_FAULTS.byField);

/**
 * @typedef {object} FormProps
 * @property {string} submit The button's label.
 * @property {Submit} onSubmit
 * @property {Record<string, string>} [fieldOf] The field for an error without a place, by the error's code.
 * @property {boolean} [isDangerous]
 * @property {boolean} [isBlocked]
 * @property {boolean} [warnsOnLeave] Whether to ask before a link, Back or a reload drops what was typed.
 * @property {View} [buttons] They follow the first.
 * @property {View} [children]
 */

/** @param {FormProps} props */
export function Form({ submit, onSubmit, fieldOf = {}, isDangerous, isBlocked, warnsOnLeave, buttons, children }) {
  const element = useRef(/** @type {HTMLFormElement | null} */ (null));
  const initial = useRef(/** @type {Values | null} */ (null));
  const isRunning = useRef(false);
  const [isBusy, setBusy] = useState(false);
  const [faults, setFaults] = useState(NO_FAULTS);

  useLayoutEffect(() => {
    if (element.current) initial.current = new Values(element.current);
  }, []);
  useLayoutEffect(() => {
    const typed = (/** @type {Values} */ values) => JSON.stringify([...values.data]);
    const [form, first] = [element.current, initial.current];
    return warnsOnLeave && form && first ? warnOnLeave(() => typed(new Values(form)) !== typed(first)) : undefined;
  }, []);
  // Only a refusal moves the focus, and not the mending of one of its faults.
  useLayoutEffect(() => {
    const first = /** @type {HTMLElement | null | undefined} */ (element.current?.querySelector("[aria-invalid]"));
    first?.closest("details")?.setAttribute("open", "");
    first?.focus();
  }, [faults]);
  const [mended, setMended] = useState(/** @type {string[]} */ ([]));
  const shown = useMemo(() => new Map([...faults.byField].filter(([name]) => !mended.includes(name))), [faults, mended]);
  /** @param {{target: Element}} event */
  function mend({ target }) {
    const name = target.closest("[aria-invalid]")?.getAttribute("name");
    if (name) setMended([...mended, name]);
  }

  /** @param {SubmitEvent & {currentTarget: HTMLFormElement}} event */
  async function run(event) {
    event.preventDefault();
    if (isRunning.current || isBlocked) return;
    const [form, values] = [event.currentTarget, new Values(event.currentTarget, event.submitter)];
    isRunning.current = true;
    setBusy(true);
    setFaults(NO_FAULTS);
    setMended([]);
    try {
      checkValidity(form);
      await onSubmit(values, initial.current ?? values);
      refresh();
    } catch (error) {
      setFaults(place(Refusal.from(error), form, fieldOf));
    }
    isRunning.current = false;
    setBusy(false);
  }

  // The browser never submits this form. If it did, POST would still keep a key out of the URL.
  return html`<form class="form" method="post" novalidate ref=${element} onSubmit=${run} onInput=${mend}>
    <${FieldFaults.Provider} value=${shown}>${children}<//>
    ${faults.rest && problem(faults.rest)}
    <div class="actions">
      <button class=${isDangerous ? "danger" : ""} aria-disabled=${isBusy || Boolean(isBlocked)}>${submit}</button>
      ${buttons}
    </div>
  </form>`;
}

/** @param {HTMLFormElement} form */
function controls(form) {
  return /** @type {HTMLInputElement[]} */ ([...form.querySelectorAll("[name]:not(button)")]);
}

/** @param {HTMLFormElement} form */
function checkValidity(form) {
  const invalid = controls(form).filter((control) => control.willValidate && !control.validity.valid);
  const details = invalid.map(({ name, validity, validationMessage }) => ({
    path: name,
    message: validity.valueMissing ? "Fill this in." : validationMessage,
  }));
  if (details.length) throw new Refusal({ message: "Please mend this", details });
}

/**
 * A fault goes to the field that holds its place, or else to the first field within that place.
 * @param {Refusal} error @param {HTMLFormElement} form @param {Record<string, string>} fieldOf @returns {Faults}
 */
function place({ message, code, details }, form, fieldOf) {
  const names = controls(form).map(({ name }) => name);
  const isWithin = (/** @type {string} */ inner, /** @type {string} */ outer) => `${inner}/`.startsWith(`${outer}/`);
  const [byField, unplaced] = [new Map(), /** @type {Api["Detail"][]} */ ([])];
  const fallback = names.find((name) => name === fieldOf[code]);
  for (const detail of details.map((given) => atMissingField(given, names))) {
    const holder = names.filter((name) => isWithin(detail.path, name)).sort((a, b) => b.length - a.length)[0];
    const inside = detail.path ? names.find((name) => isWithin(name, detail.path)) : undefined;
    const name = holder ?? inside ?? fallback;
    const text = describe({ ...detail, path: inside && !holder ? "" : detail.path.slice(holder?.length) });
    if (name) byField.set(name, [byField.get(name), text].filter(Boolean).join("\n"));
    else unplaced.push(detail);
  }
  if (!details.length && fallback) byField.set(fallback, message);
  return { byField, rest: unplaced.length || !byField.size ? { message, details: unplaced } : undefined };
}

/**
 * The API reports a missing property at the object that lacks it.
 * @param {Api["Detail"]} detail
 * @param {string[]} names
 */
function atMissingField(detail, names) {
  const property = detail.message.match(/^the property "(.*)" is required/)?.[1];
  const path = property && pointerTo(detail.path, property);
  return path && names.includes(path) ? { path, message: "Fill this in." } : detail;
}
