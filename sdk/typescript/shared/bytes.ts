// Bytes and their encodings, with only what every JavaScript runtime has.

/** Text stands for its bytes in UTF-8. */
export type Bytes = string | Uint8Array | ArrayBuffer;

const encoder = new TextEncoder();
/** A function takes only so many arguments. */
const BASE64_SLICE_BYTES = 8192;

export function isBytes(value: unknown): value is Bytes {
  return typeof value === "string" || ArrayBuffer.isView(value) || value instanceof ArrayBuffer;
}

export function toBytes(data: Bytes): Uint8Array {
  if (typeof data === "string") return encoder.encode(data);
  return ArrayBuffer.isView(data) ? data : new Uint8Array(data);
}

export function toText(data: Bytes): string {
  return typeof data === "string" ? data : new TextDecoder().decode(data);
}

export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export function toHex(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function fromHex(text: string): Uint8Array | undefined {
  if (text.length % 2 !== 0 || /[^0-9a-f]/i.test(text)) return undefined;
  return Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

export function toBase64(bytes: Uint8Array): string {
  let binary = "";
  for (let start = 0; start < bytes.length; start += BASE64_SLICE_BYTES) {
    binary += String.fromCharCode(...bytes.subarray(start, start + BASE64_SLICE_BYTES));
  }
  return btoa(binary);
}

/** Takes only padded standard base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  if (text.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(text)) return undefined;
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

/** `crypto.randomUUID` is missing from a page that is not served over HTTPS. */
export function randomHex(): string {
  return toHex(crypto.getRandomValues(new Uint8Array(16)));
}

/** Reads a body to its end, or cancels it and gives nothing once it is over the limit. */
export async function readAtMost(
  body: ReadableStream<Uint8Array> | null,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  if (!body) return new Uint8Array();
  const reader = body.getReader();
  const parts: Uint8Array[] = [];
  for (let size = 0; size <= maxBytes; ) {
    const { done, value } = await reader.read();
    if (done) return concat(parts);
    parts.push(value);
    size += value.length;
  }
  reader.cancel().catch(() => {});
  return undefined;
}
