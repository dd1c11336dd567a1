// The place within a dashboard, which is the URL's fragment, such as `#orders/ID?state=failed`.

import { withQuery } from "./api.js";
import { createStore } from "./store.js";

/** @typedef {{path: string, query: Record<string, string>}} Route */

/** @returns {Route} */
function read() {
  const [path = "", query] = location.hash.slice(1).split("?");
  return { path, query: Object.fromEntries(new URLSearchParams(query)) };
}

export const route = createStore(read());
addEventListener("hashchange", () => route.set(read()));

/** The page changes at once, so that a page whose record was deleted does not load it again. @param {string} hash */
export function navigate(hash) {
  history.pushState(null, "", hash);
  route.set(read());
}

/** Changes some filters, and keeps the others. @param {Record<string, string>} changed */
export function setFilters(changed) {
  const { path, query } = route.get();
  history.replaceState(null, "", withQuery(`#${path}`, { ...query, ...changed }));
  route.set(read());
}

/**
 * The parts of `path` that stand where `pattern` has a `*` or a choice such as `(a|b)`, or null if it does not fit.
 * They go into the API's paths, so only the characters of an id fit.
 * @param {string} pattern @param {string} path
 */
export function match(pattern, path) {
  return new RegExp(`^${pattern.replaceAll("*", "([\\w-]+)")}$`).exec(path)?.slice(1) ?? null;
}
