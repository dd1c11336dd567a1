// Secrets that the marketplace shows once. Each stays on the page, through reloads too, until it is dismissed.

import { html, useEffect, useRef } from "../lib/preact.js";
import { sessionItem } from "../lib/session.js";
import { createStore } from "../lib/store.js";
import { block, Copy } from "./layout.js";

/** @typedef {{title: string, advice?: string, values: Record<string, string>}} Secret `values` are by their names. */

const saved = sessionItem("zam-secrets");

export const secrets = createStore(/** @type {Secret[]} */ (JSON.parse(saved.get() ?? "[]")));

/** @param {Secret[]} next */
function keep(next) {
  secrets.set(next);
  try {
    saved.set(next.length ? JSON.stringify(next) : null);
  } catch {
    // The tab's storage is full. The secrets are still on the page, and leaving it still warns.
  }
}

/** @param {Secret} secret */
export function reveal(secret) {
  keep([secret, ...secrets.get()]);
}

export function forgetSecrets() {
  keep([]);
}

// Closing the tab would lose them for good.
addEventListener("beforeunload", (event) => secrets.get().length > 0 && event.preventDefault());

export function Secrets() {
  return secrets.use().map((secret) => html`<${Revealed} key=${secret} secret=${secret} />`);
}

/** @param {{secret: Secret}} props */
function Revealed({ secret }) {
  const element = useRef(/** @type {HTMLElement | null} */ (null));
  // The button does not get the focus, since a held Enter key would press it before anything was saved.
  useEffect(() => {
    element.current?.focus();
    element.current?.scrollIntoView({ block: "nearest" });
  }, []);
  /** @param {[string, string]} entry */
  const value = ([
    name,
    text,
  ]) => html`<div class="heading-row"><h3>${name}</h3><${Copy} text=${text} what=${name} /></div>
    ${text.includes(" ") ? html`<ol class="phrase">${text.split(" ").map((word) =>
      html`<li>${word}</li>`)}</ol>` : block(text)}`;
  const dismiss = (/** @type {MouseEvent} */ click) =>
    click.detail < 2 && keep(secrets.get().filter((other) => other !== secret));
  return html`<section class="panel secret" tabindex="-1" aria-label=${secret.title} ref=${element}>
    <h2><bdi>${secret.title}</bdi></h2>
    <p>Save this now: the marketplace cannot show it again. ${secret.advice}</p>
    ${Object.entries(secret.values).map(value)}
    <button type="button" onClick=${dismiss}>I have saved this</button>
  </section>`;
}
