// The parts that the account's tabs are made of.

import { request } from "../api.js";
import { block, copyButton, el, fill, hint, problem } from "../dom.js";

/** @typedef {import("../dom.js").Child} Child */
/** @typedef {{show: (...content: Child[]) => void, reload: () => Promise<void>}} Row `show` writes under the row. */
/** @typedef {Record<string, (item: any, row: Row) => Child>} Columns */

const PAGE_ITEMS = 20;

/** @param {string} heading @param {...Child} children */
export function panel(heading, ...children) {
  return el("section", { class: "panel" }, el("h2", {}, heading), ...children);
}

/**
 * Runs `work` once at a time. The button keeps its focus, which `disabled` would take.
 * @param {Element} button @param {() => Promise<unknown>} work @param {(content: Node) => void} report
 */
async function once(button, work, report) {
  if (button.hasAttribute("aria-disabled")) return;
  button.setAttribute("aria-disabled", "true");
  await work().catch((error) => report(problem(error)));
  button.removeAttribute("aria-disabled");
}

/** @param {string} label @param {() => Promise<unknown>} work @param {Row} [row] Where an error is shown. */
export function action(label, work, row) {
  const button = el("button", { type: "button", class: "small" }, label);
  button.addEventListener(
    "click",
    (click) => click.detail < 2 && once(button, work, (error) => (row ? row.show(error) : button.after(error))),
  );
  return button;
}

/** @param {...Child} buttons */
export function actions(...buttons) {
  return el("div", { class: "actions" }, ...buttons);
}

/**
 * `submit` gets the fields, and gives what to show under the form.
 * @param {string} label @param {Child[]} fields @param {(values: FormData) => Promise<Child | void>} submit
 */
export function form(label, fields, submit) {
  const [button, outcome] = [el("button", {}, label), el("div", { "aria-live": "polite" })];
  // The browser never submits this form. If it did, POST would still keep a key out of the URL.
  const element = el("form", { class: "form", method: "post" }, ...fields, button, outcome);
  element.addEventListener("submit", async (event) => {
    event.preventDefault();
    const work = async () => {
      fill(outcome, (await submit(new FormData(element))) ?? null);
      element.reset();
    };
    await once(button, work, (error) => fill(outcome, error));
  });
  return element;
}

/** @param {string} label @param {string} name @param {Record<string, string | boolean>} [attributes] */
export function field(label, name, attributes = {}) {
  return el("label", {}, label, el("input", { name, autocomplete: "off", spellcheck: "false", ...attributes }));
}

/** @param {string} label @param {string} name @param {Record<string, string>} options Labels by value. */
export function menu(label, name, options) {
  return el(
    "label",
    {},
    label,
    el("select", { name }, ...Object.entries(options).map(([value, text]) => el("option", { value }, text))),
  );
}

/** @param {string} label @param {string} name @param {boolean} checked */
export function checkbox(label, name, checked) {
  return el("label", { class: "check" }, el("input", { type: "checkbox", name, value: label, checked }), label);
}

/** @param {string} legend @param {string} name @param {string[]} values @param {string[]} checked */
export function checkboxes(legend, name, values, checked) {
  return el(
    "fieldset",
    {},
    el("legend", {}, legend),
    ...values.map((value) => checkbox(value, name, checked.includes(value))),
  );
}

/** A secret that the marketplace will not show again. @param {string} what @param {string} secret */
export function reveal(what, secret) {
  return el(
    "div",
    { class: "reveal" },
    el("p", {}, `Save this ${what} now. It is not shown again.`),
    block(secret),
    copyButton(secret, `the ${what}`),
  );
}

/** @param {Record<string, Child>} values */
export function figures(values) {
  return el(
    "dl",
    { class: "figures" },
    ...Object.entries(values).map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value))),
  );
}

/**
 * A list of the API's as a table that loads more on request.
 * @param {string} path @param {Columns} columns @param {string} whenEmpty
 */
export async function table(path, columns, whenEmpty) {
  const [element, body] = [el("div"), el("tbody")];
  const head = el("thead", {}, el("tr", {}, ...Object.keys(columns).map((name) => el("th", {}, name))));
  const grid = el("div", { class: "scroll records", tabindex: "0" }, el("table", {}, head, body));

  /** @param {any} item */
  function rows(item) {
    const cell = el("td", { colspan: String(Object.keys(columns).length) });
    const detail = el("tr", { class: "detail", hidden: true }, cell);
    const close = action("Close", async () => {
      detail.hidden = true;
      line.querySelector("button")?.focus();
    });
    /** @type {Row["show"]} */
    const show = (...content) => {
      const hadFocus = cell.contains(document.activeElement);
      fill(cell, ...content, close);
      detail.hidden = false;
      if (hadFocus) cell.querySelector("button")?.focus();
    };
    const cells = Object.entries(columns).map(([name, render]) =>
      el("td", { "data-name": name }, render(item, { show, reload })),
    );
    const line = el("tr", {}, ...cells);
    return [line, detail];
  }

  /** @param {string} page @param {boolean} isFirst */
  async function load(page, isFirst) {
    const { data, next } = await request("GET", page);
    const hadFocus = element.contains(document.activeElement);
    if (isFirst) fill(body);
    body.append(...data.flatMap(rows));
    const more =
      next &&
      el(
        "div",
        { class: "more" },
        action("Show more", () => load(next, false)),
      );
    fill(element, body.childElementCount ? grid : hint(whenEmpty), more);
    if (hadFocus) grid.focus();
  }

  const reload = () => load(`${path}?limit=${PAGE_ITEMS}`, true);
  await reload();
  return { element, reload };
}
