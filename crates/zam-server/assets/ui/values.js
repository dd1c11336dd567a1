// Reads what was typed into a form. A field is named by its JSON Pointer in the request, and a blank one reads as null.

import { Refusal } from "../lib/api.js";
import { millicents } from "../lib/format.js";
import { parseExact } from "../lib/json.js";

export class Values {
  /** @param {HTMLFormElement} form @param {HTMLElement | null} [submitter] */
  constructor(form, submitter) {
    this.data = new FormData(form, submitter);
  }

  /** @param {string} name */
  text(name) {
    return String(this.data.get(name) ?? "").trim() || null;
  }

  /** @param {string} name */
  has(name) {
    return this.data.has(name);
  }

  /** The boxes that are ticked. @param {string} name */
  all(name) {
    return this.data.getAll(name).map(String);
  }

  /** @param {string} name @param {RegExp} [separator] */
  list(name, separator = /\n/) {
    return (this.text(name) ?? "")
      .split(separator)
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** @param {string} name */
  money(name) {
    return this.#read(name, millicents, "Write an amount in dollars, such as 5 or 0.25, with at most five decimals.");
  }

  /** @param {string} name */
  integer(name) {
    return this.#read(name, (text) => (/^\d{1,15}$/.test(text) ? Number(text) : null), "Write a whole number.");
  }

  /** @param {string} name */
  time(name) {
    return this.#read(name, (text) => new Date(text).toJSON(), "Write a date and a time.");
  }

  /** @param {string} name */
  json(name) {
    const text = this.text(name);
    return text && readJson(name, text);
  }

  /** Lines such as `Name: value`. @param {string} name @param {string} separator */
  pairs(name, separator) {
    const pairs = this.list(name).map((line) => {
      const at = line.indexOf(separator);
      if (at < 1) throw Refusal.at(name, `Write each line as name${separator}value.`);
      return [line.slice(0, at).trim(), line.slice(at + 1).trim()];
    });
    return pairs.length ? Object.fromEntries(pairs) : null;
  }

  /** @param {string} name */
  file(name) {
    const file = this.data.get(name);
    return file instanceof File && file.name ? file : null;
  }

  /** @template T @param {string} name @param {(text: string) => T | null} parse @param {string} advice */
  #read(name, parse, advice) {
    const text = this.text(name);
    const value = text === null ? null : parse(text);
    if (text !== null && value === null) throw Refusal.at(name, advice);
    return value;
  }
}

/** @param {string} name @param {string} text */
export function readJson(name, text) {
  try {
    return parseExact(text);
  } catch (error) {
    throw Refusal.at(name, `This is not JSON: ${Refusal.from(error).message}`);
  }
}
