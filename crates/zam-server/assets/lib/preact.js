// Preact and htm, with the types of the parts that the storefront uses. In an `html` template a value only ever becomes
// text or an attribute, so nothing that a user wrote can become markup.

import htm from "../vendor/htm.module.js";

// `templates/preact.html` loads these two.
const { preact, preactHooks } = /** @type {any} */ (globalThis);

/** @template T @typedef {{Provider: unknown, value?: T}} Context */
/** @typedef {(effect: () => void | (() => void), inputs?: unknown[]) => void} EffectHook */

/** @type {(strings: TemplateStringsArray, ...values: unknown[]) => View} */
export const html = htm.bind(preact.h);
/** @type {(view: View, parent: Element) => void} */
export const render = preact.render;
/** @type {<T>(value: T) => Context<T>} */
export const createContext = preact.createContext;
/** @type {<T>(context: Context<T>) => T} */
export const useContext = preactHooks.useContext;
/** @type {<T>(initial: T | (() => T)) => [T, (next: T | ((last: T) => T)) => void]} */
export const useState = preactHooks.useState;
/** @type {<T>(initial: T) => {current: T}} */
export const useRef = preactHooks.useRef;
/** @type {<T>(compute: () => T, inputs: unknown[]) => T} */
export const useMemo = preactHooks.useMemo;
/** @type {() => string} */
export const useId = preactHooks.useId;
/** @type {EffectHook} */
export const useEffect = preactHooks.useEffect;
/** @type {EffectHook} */
export const useLayoutEffect = preactHooks.useLayoutEffect;
