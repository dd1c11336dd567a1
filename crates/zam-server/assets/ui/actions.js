// Buttons that do something: at once, or after a dialog.

import { Refusal } from "../lib/api.js";
import { refresh } from "../lib/load.js";
import { html, useId, useLayoutEffect, useRef, useState } from "../lib/preact.js";
import { Form } from "./form.js";
import { problem } from "./layout.js";
import { toast } from "./toast.js";

/** @typedef {import("./form.js").FormProps} FormProps */

/**
 * Runs once at a time. It keeps its focus meanwhile, which `disabled` would take.
 * @param {{label: string, run: () => Promise<unknown>, done?: string, class?: string}} props
 */
export function Action({ label, run, done, class: className = "small" }) {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState(/** @type {Refusal | null} */ (null));
  /** @param {MouseEvent} click */
  async function press(click) {
    if (isBusy || click.detail > 1) return;
    setBusy(true);
    setError(null);
    await run().then(
      () => done && toast(done),
      (error) => setError(Refusal.from(error)),
    );
    setBusy(false);
    refresh();
  }
  return html`<button type="button" class=${className} aria-disabled=${isBusy} onClick=${press}>${label}</button>
    ${error && problem(error)}`;
}

/**
 * A form in a modal dialog, which closes when it has been submitted.
 * @param {FormProps & {title: string, onClose: () => void}} props
 */
export function Dialog({ title, onClose, onSubmit, ...form }) {
  const [element, id] = [useRef(/** @type {HTMLDialogElement | null} */ (null)), useId()];
  useLayoutEffect(() => element.current?.showModal(), []);
  const close = () => element.current?.close();
  /** @type {import("./form.js").Submit} */
  const submit = (values, initial) =>
    onSubmit(values, initial).then(close, (error) => {
      // A dialog that was closed meanwhile cannot show the error itself.
      if (!element.current) toast(Refusal.from(error).message);
      throw error;
    });
  return html`<dialog ref=${element} aria-labelledby=${id} onClose=${onClose}>
    <h2 id=${id} tabindex="-1" ref=${focusUnlessFields}><bdi>${title}</bdi></h2>
    <${Form} ...${form} onSubmit=${submit}
      buttons=${html`<button type="button" class="quiet" onClick=${close}>Go back</button>`} />
  </dialog>`;
}

/**
 * Without a field the heading takes the focus, so that a held Enter key confirms nothing.
 * @param {HTMLElement | null} heading
 */
function focusUnlessFields(heading) {
  if (heading?.parentElement?.querySelector("input, select, textarea")) heading.removeAttribute("tabindex");
}

/**
 * A button that opens a `Dialog`.
 * @param {FormProps & {label: string, title: string, done?: string, class?: string}} props
 */
export function DialogAction({ label, done, onSubmit, class: className = "small", ...dialog }) {
  const [isOpen, setOpen] = useState(false);
  /** @type {import("./form.js").Submit} */
  const submit = (values, initial) => onSubmit(values, initial).then(() => done && toast(done));
  return html`<button type="button" class=${className} aria-haspopup="dialog"
    onClick=${() => setOpen(true)}>${label}</button>
    ${isOpen && html`<${Dialog} ...${dialog} onSubmit=${submit} onClose=${() => setOpen(false)} />`}`;
}
