// Loads data for a component, and keeps it fresh.

import { Refusal } from "./api.js";
import { useEffect, useState } from "./preact.js";
import { createStore } from "./store.js";

const FIRST_POLL_MS = 400;
const SLOWEST_POLL_MS = 15_000;
const POLL_GROWTH = 1.3;

const changes = createStore(0);

/** Loads all that is on the page again. */
export function refresh() {
  changes.set(changes.get() + 1);
}

document.addEventListener("visibilitychange", () => document.hidden || refresh());

/** @template T @typedef {{data?: T, error?: Refusal, reload: () => void}} Loading `data` outlasts a failed reload. */

/**
 * Loads again after each action, when the tab comes back into view, and for as long as `isChanging` holds.
 * @template T
 * @param {() => Promise<T>} load
 * @param {string} subject What is loaded. Another subject's data is never shown.
 * @param {{isChanging?: (data: T) => unknown, isCostly?: boolean}} [options] What is costly reloads only on request.
 * @returns {Loading<T>}
 */
export function useLoad(load, subject, { isChanging, isCostly = false } = {}) {
  const [state, setState] = useState(/** @type {{subject?: string, data?: T, error?: Refusal}} */ ({}));
  const [reloads, setReloads] = useState(0);
  const change = changes.use();
  useEffect(() => {
    let [isWanted, timer] = [true, 0];
    /** @param {number} pause */
    async function run(pause) {
      try {
        const data = await load();
        if (!isWanted) return;
        setState({ subject, data });
        if (!isChanging?.(data) || document.hidden) return;
        timer = window.setTimeout(() => run(Math.min(pause * POLL_GROWTH, SLOWEST_POLL_MS)), pause);
      } catch (error) {
        if (!isWanted) return;
        setState((last) => ({ ...(last.subject === subject && last), subject, error: Refusal.from(error) }));
      }
    }
    void run(FIRST_POLL_MS);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [subject, reloads, isCostly || change]);
  return { ...(state.subject === subject && state), reload: () => setReloads((count) => count + 1) };
}
