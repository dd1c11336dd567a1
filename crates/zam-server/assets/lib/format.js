// Shows and reads money, times, sizes and names.

/** @param {number} millicents */
export function dollars(millicents) {
  const digits = String(Math.abs(millicents)).padStart(6, "0");
  return `${digits.slice(0, -5)}.${digits.slice(-5).replace(/0{1,3}$/, "")}`;
}

/** Exact, down to the millicent. @param {number} millicents */
export function money(millicents) {
  return `${millicents < 0 ? "−" : ""}$${dollars(millicents).replace(/\B(?=(\d{3})+\.)/g, ",")}`;
}

/** @param {string} typed In dollars. @returns {number | null} Null if it is no amount. */
export function millicents(typed) {
  const [, whole = "", fraction = ""] = typed.trim().match(/^\$?\s*(\d{0,10})(?:(?:\.|,(?!\d{3}$))(\d{0,5}))?$/) ?? [];
  return whole || fraction ? Number(whole + fraction.padEnd(5, "0")) : null;
}

/** @param {{priceMillicents: number, metering?: object | null}} listing */
export function price({ priceMillicents, metering }) {
  return priceMillicents === 0 ? "Free" : `${metering ? "up to " : ""}${money(priceMillicents)}`;
}

/** @param {string | null | undefined} time */
export function when(time) {
  return time ? new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : "Never";
}

/** @param {string | null | undefined} time */
export function isPast(time) {
  return Date.parse(time ?? "") <= Date.now();
}

/** @param {string | null | undefined} time */
export function isFuture(time) {
  return Date.parse(time ?? "") > Date.now();
}

export const DAY_MS = 86_400_000;

/** The UTC date, such as `2030-01-31`. @param {string | number} time */
export function day(time) {
  return new Date(time).toISOString().slice(0, 10);
}

/** The start of the UTC day after a date, since the API leaves a period's end out. @param {string} date */
export function dayAfter(date) {
  return new Date(Date.parse(date) + DAY_MS).toISOString();
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) return count(bytes, "byte");
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** @param {number} number @param {string} noun */
export function count(number, noun) {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Writes `pending_review` as "Pending review", and `endpointPath` as "Endpoint path". @param {string} name */
export function words(name) {
  return capitalized(
    name
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .replaceAll("_", " ")
      .toLowerCase(),
  );
}

/** @param {string} text */
export function capitalized(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The end of an id or an address, which is the part that differs. @param {string} id */
export function short(id) {
  return `…${id.slice(-8)}`;
}
