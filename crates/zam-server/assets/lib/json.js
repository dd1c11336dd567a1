// Reads and writes JSON without rounding its numbers, where the browser can.

/** A number that would change becomes raw JSON, which `JSON.stringify` writes as it was. @param {string} text */
export function parseExact(text) {
  /** @type {(name: string, value: unknown, context?: {source: string}) => unknown} */
  const keep = (_, value, context) =>
    typeof value === "number" && context && String(value) !== context.source
      ? (JSON.rawJSON?.(context.source) ?? value)
      : value;
  return JSON.parse(text, keep);
}

/** @param {unknown} value */
export function indented(value) {
  return JSON.stringify(value, null, 2);
}

/** Text that is not JSON stays as it is. @param {string} text */
export function pretty(text) {
  try {
    return indented(parseExact(text));
  } catch {
    return text;
  }
}

/** @param {unknown} value @returns {value is Record<string, any>} */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !JSON.isRawJSON?.(value);
}

/** The JSON Pointer of a member. @param {string} parent @param {string} name */
export function pointerTo(parent, name) {
  return `${parent}/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/** The names in a JSON Pointer. @param {string} pointer */
export function pointerSteps(pointer) {
  return pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/**
 * The fields of `after` that differ from `before`.
 * @param {Record<string, any>} before
 * @param {Record<string, any>} after
 */
export function changes(before, after) {
  const differs = (/** @type {string} */ name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]);
  return Object.fromEntries(Object.entries(after).filter(([name]) => differs(name)));
}

/** @template T @typedef {{record: T, exact: any}} Exact `exact` is the same record, with its JSON's own digits. */

/** @param {Response} reply @returns {Promise<Exact<any>>} */
export async function readExact(reply) {
  const text = await reply.text();
  return { record: JSON.parse(text), exact: parseExact(text) };
}
