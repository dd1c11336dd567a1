// A value that several components watch.

import { useLayoutEffect, useState } from "./preact.js";

/** @template T @param {T} value */
export function createStore(value) {
  /** @type {Set<() => void>} */
  const watchers = new Set();
  return {
    get: () => value,
    /** @param {T} next */
    set(next) {
      value = next;
      for (const notify of watchers) notify();
    },
    /** Gives the value, and draws the calling component again when it changes. */
    use() {
      const [, setSeen] = useState(() => value);
      useLayoutEffect(() => {
        const notify = () => setSeen(() => value);
        watchers.add(notify);
        notify();
        return () => void watchers.delete(notify);
      }, []);
      return value;
    },
  };
}
