// Shows and reads money, times and JSON, all without rounding.

import { block, el } from "./dom.js";

const SHOWN_CHARS = 100_000;

/** @param {number} millicents */
export function money(millicents) {
  const digits = String(Math.abs(millicents)).padStart(6, "0");
  const dollars = Number(digits.slice(0, -5)).toLocaleString("en-US");
  return `${millicents < 0 ? "−" : ""}$${dollars}.${digits.slice(-5).replace(/0{1,3}$/, "")}`;
}

/** @param {string} dollars As typed. @returns {number | null} Null for a blank field. */
export function millicents(dollars) {
  if (!dollars.trim()) return null;
  const [, whole = "", fraction = ""] = dollars.trim().match(/^\$?\s*(\d*)(?:(?:\.|,(?!\d{3}$))(\d{0,5}))?$/) ?? [];
  if (!whole && !fraction) throw new Error(`“${dollars}” is not an amount. Write dollars, such as 5 or 0.25.`);
  return Number(whole + fraction.padEnd(5, "0"));
}

/** @param {string | null} time */
export function when(time) {
  return time ? new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : "Never";
}

/**
 * JSON text, or one field of it, indented. Numbers keep their digits where the browser can.
 * @param {string} text @param {string} [field]
 */
export function pretty(text, field) {
  const raw = /** @type {any} */ (JSON).rawJSON;
  /** @type {(name: string, value: unknown, context?: {source: string}) => unknown} */
  const exact = (_, value, context) => (typeof value === "number" && raw && context ? raw(context.source) : value);
  const value = JSON.parse(text, exact);
  return JSON.stringify(field ? value[field] : value, null, 2);
}

/**
 * An order's result, or why it has none.
 * @param {any} order @param {string} text The order as it was sent.
 */
export function result(order, text) {
  if (order.errorCode)
    return block([order.errorMessage, order.failureDetail ?? order.upstream?.body].filter(Boolean).join("\n\n"));
  if (order.resultEncoding === "base64") {
    const bytes = Uint8Array.from(atob(order.result), (character) => character.charCodeAt(0));
    return download(bytes, `Save the result (${bytes.length} bytes)`);
  }
  const shown = order.resultEncoding === "text" ? order.result : pretty(text, "result");
  if (shown.length <= SHOWN_CHARS) return block(shown);
  return el("div", {}, block(`${shown.slice(0, SHOWN_CHARS)}…`), download(shown, "Save the whole result"));
}

/**
 * The type is never the seller's, so that the file cannot run as a page of ours.
 * @param {BlobPart} content @param {string} label
 */
function download(content, label) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  return el("p", {}, el("a", { href, download: "result" }, label));
}
