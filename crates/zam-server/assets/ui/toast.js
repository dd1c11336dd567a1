// Says for a moment what an action has done.

import { html } from "../lib/preact.js";
import { createStore } from "../lib/store.js";

const SHOWN_MS = 5000;

const message = createStore("");
let timer = 0;

/** @param {string} text */
export function toast(text) {
  message.set(text);
  clearTimeout(timer);
  timer = window.setTimeout(() => message.set(""), SHOWN_MS);
}

export function Toast() {
  const text = message.use();
  return html`<div class="toast" role="status">${text && html`<p>${text}</p>`}</div>`;
}
