// How a metered call reports its units.

/** The units of each meter, by its name. */
export type Usage = Record<string, number>;

/** The header for a reply, such as `{ "x-zam-usage": "pages=3, images=2" }`. */
export function usageHeader(usage: Usage): { "x-zam-usage": string } {
  // The marketplace charges the whole price for a reading that it cannot use, so a mistake must not pass in silence.
  const readings = Object.entries(usage).map(([meter, units]) => {
    if (!/^[!-~]+$/.test(meter) || /[,=]/.test(meter)) throw new TypeError(`"${meter}" is not a meter's name`);
    if (!Number.isFinite(units) || units < 0) throw new TypeError(`the units of ${meter} must be a number of at least 0`);
    return `${meter}=${units}`;
  });
  return { "x-zam-usage": readings.join(", ") };
}
