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

/** @type {Set<() => boolean>} */
const editChecks = new Set();
const hasEdits = () => [...editChecks].some((isEdited) => isEdited());

addEventListener("beforeunload", (event) => hasEdits() && event.preventDefault());
addEventListener("hashchange", ({ oldURL }) => {
  // Back cannot be prevented, so the address is put back instead.
  if (hasEdits() && !confirm("Leave, and lose what you have typed?")) history.pushState(null, "", oldURL);
  else route.set(read());
});

/** Asks before the page is left while `isEdited` holds. Gives the function that ends that. @param {() => boolean} isEdited */
export function warnOnLeave(isEdited) {
  editChecks.add(isEdited);
  return () => void editChecks.delete(isEdited);
}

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
