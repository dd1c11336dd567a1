// Builds elements. Strings only ever become text nodes, so nothing that a user wrote can become markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | boolean>} [attributes]
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function el(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  fill(element, ...children);
  return element;
}

/** @param {Element} parent @param {...Child} children */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/** @param {string} state @param {string} [label] */
export function status(state, label = state.replace("_", " ")) {
  return el("span", { class: `status ${state}` }, label.charAt(0).toUpperCase() + label.slice(1));
}

/** @param {...Child} children */
export function hint(...children) {
  return el("p", { class: "hint" }, ...children);
}

/** @param {string} text */
export function block(text) {
  return el("pre", { tabindex: "0" }, text);
}

/**
 * An error, with each field that is at fault.
 * @param {any} error
 */
export function problem(error) {
  /** @type {{path: string, message: string}[]} */
  const details = (error.details ?? []).filter(
    (/** @type {{path: string}} */ detail) => detail.path || error.code === "invalid_input",
  );
  const items = details.map(({ path, message }) => el("li", {}, el("code", {}, path || "input"), ` ${message}`));
  const lead = items.length ? "Please mend this:" : error.message;
  return el("div", { class: "problem", role: "alert" }, lead, items.length > 0 && el("ul", {}, ...items));
}

/** @param {string} text @param {string} what */
export function copyButton(text, what) {
  const button = el("button", { type: "button", class: "small", "aria-label": `Copy ${what}` }, "Copy");
  // Browsers offer the clipboard only over HTTPS and on localhost.
  button.hidden = !navigator.clipboard;
  button.addEventListener("click", () => {
    navigator.clipboard.writeText(text).then(
      () => fill(button, "Copied"),
      () => fill(button, "Not allowed"),
    );
  });
  return button;
}
