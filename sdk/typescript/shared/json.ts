// Writes JSON without rounding a number.

import { randomHex } from "./bytes.js";

/** JSON text that is sent byte for byte, wherever it stands in a body. */
export class RawJson {
  constructor(readonly text: string) {
    try {
      JSON.parse(text);
    } catch (cause) {
      throw new TypeError("RawJson takes the text of one JSON value", { cause });
    }
  }
}

/** As `JSON.stringify`, and also writes a `bigint` and a `RawJson`. */
export function stringify(value: unknown): string {
  // `JSON.rawJSON` is not in every runtime, so exact texts take the place of a marker that no input can guess.
  const marker = randomHex();
  const exact: string[] = [];
  const json = JSON.stringify(value ?? null, (name, member: unknown) => {
    if (typeof member === "number" && !Number.isFinite(member)) {
      throw new TypeError(`"${name}" is ${member}, which JSON cannot hold`);
    }
    if (typeof member !== "bigint" && !(member instanceof RawJson)) return member;
    exact.push(member instanceof RawJson ? member.text : member.toString());
    return marker;
  });
  let next = 0;
  return json.replaceAll(`"${marker}"`, () => exact[next++]!);
}
