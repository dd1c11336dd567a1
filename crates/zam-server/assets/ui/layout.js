// The parts that every page is made of.

import { capitalized, words } from "../lib/format.js";
import { pointerSteps } from "../lib/json.js";
import { html, useState } from "../lib/preact.js";

const SHOWN_CHARS = 100_000;

/** @param {{title: string, back?: [string, string], about?: View, children?: View}} props The children are actions. */
export function Heading({ title, back, about, children }) {
  return html`<header class="heading">
    ${back && html`<a class="back" href=${back[0]}>${back[1]}</a>`}
    <div class="heading-row"><h1><bdi>${title}</bdi></h1><div class="actions">${children}</div></div>
    ${about && html`<p class="hint">${about}</p>`}
  </header>`;
}

/** @param {{title?: string, actions?: View, children: View}} props */
export function Panel({ title, actions, children }) {
  return html`<section class="panel">
    ${title && html`<div class="heading-row"><h2>${title}</h2><div class="actions">${actions}</div></div>`}
    ${children}
  </section>`;
}

/** @param {string} state Its class gives the colour. @param {string} [label] */
export function status(state, label = words(state)) {
  return html`<span class="status ${state}">${label}</span>`;
}

/** @param {View} content */
export function hint(content) {
  return content && html`<p class="hint">${content}</p>`;
}

/** @param {View} content @param {"" | "warn" | "bad"} [tone] */
export function notice(content, tone = "") {
  return content && html`<div class="notice ${tone}">${content}</div>`;
}

/** @param {string | null | undefined} text */
export function code(text) {
  return text && html`<code>${text}</code>`;
}

/** @param {string} href @param {View} text */
export function link(href, text) {
  return html`<a href=${href}><bdi>${text}</bdi></a>`;
}

/** @param {string} text */
export function block(text) {
  return html`<pre tabindex="0">${text.slice(0, SHOWN_CHARS)}</pre>
    ${text.length > SHOWN_CHARS && hint("This is only its start.")}`;
}

/** A list of names and values, less those without a value. @param {Record<string, View>} values */
export function facts(values, className = "facts") {
  const given = Object.entries(values).filter(([, value]) => value || value === 0);
  return html`<dl class=${className}>
    ${given.map(([name, value]) => html`<div key=${name}><dt>${name}</dt><dd>${value}</dd></div>`)}
  </dl>`;
}

/** @param {Record<string, View>} values */
export function figures(values) {
  return facts(values, "figures");
}

/** A fault in a request, with its place in words. @param {Api["Detail"]} detail */
export function describe({ path, message }) {
  const steps = pointerSteps(path);
  const place = steps.map((step) => (/^\d+$/.test(step) ? `item ${Number(step) + 1}` : step)).join(" › ");
  return place ? `${place}: ${message}` : capitalized(message);
}

/** @param {{message: string, details?: Api["Detail"][]}} error @param {View} [remedy] */
export function problem({ message, details = [] }, remedy) {
  // The message of an error with details repeats them, by their JSON Pointers.
  const lead = details.length ? `${message.split(":")[0]?.replace(/\.$/, "")}:` : message;
  return html`<div class="notice bad" role="alert">
    <p>${lead}</p>
    ${details.length > 0 && html`<ul>${details.map((detail) => html`<li>${describe(detail)}</li>`)}</ul>`} ${remedy}
  </div>`;
}

/** @template T @param {import("../lib/load.js").Loading<T>} loading @param {(data: T) => View} draw */
export function loaded({ data, error, reload }, draw) {
  const retry = html`<button type="button" class="small" onClick=${reload}>Try again</button>`;
  const waiting = !error && html`<p class="hint" aria-busy="true">Loading…</p>`;
  return html`${error && problem(error, retry)}${data === undefined ? waiting : draw(data)}`;
}

/** @param {{text: string, what: string}} props */
export function Copy({ text, what }) {
  const [label, setLabel] = useState("Copy");
  const copy = () =>
    navigator.clipboard
      .writeText(text)
      .then(
        () => "Copied",
        () => "Not allowed",
      )
      .then(setLabel);
  // Browsers offer the clipboard only over HTTPS and on localhost.
  if (!navigator.clipboard) return null;
  return html`<button type="button" class="small" aria-label="Copy ${what}" onClick=${copy}>${label}</button>`;
}
