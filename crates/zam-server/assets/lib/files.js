// Reads, names and saves files.

/** @type {Record<string, string>} The types whose extension is not their subtype. */
const EXTENSIONS = {
  "application/gzip": "gz",
  "application/msword": "doc",
  "application/octet-stream": "bin",
  "application/vnd.ms-excel": "xls",
  "application/vnd.openxmlformats-officedocument.presentationml.presentation": "pptx",
  "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet": "xlsx",
  "application/vnd.openxmlformats-officedocument.wordprocessingml.document": "docx",
  "application/x-ndjson": "ndjson",
  "audio/mp4": "m4a",
  "audio/mpeg": "mp3",
  "audio/wave": "wav",
  "image/jpeg": "jpg",
  "image/svg+xml": "svg",
  "text/calendar": "ics",
  "text/markdown": "md",
  "text/plain": "txt",
  "text/tab-separated-values": "tsv",
  "video/quicktime": "mov",
};
/** The browser needs the URL until it has begun to save. */
const SAVE_TIME_MS = 60_000;

/** A media type without its parameters. @param {string | null | undefined} contentType */
export function essence(contentType) {
  return contentType?.split(";")[0]?.trim().toLowerCase() || "application/octet-stream";
}

/** @param {string} type An essence. */
export function extension(type) {
  return (
    (Object.hasOwn(EXTENSIONS, type) && EXTENSIONS[type]) || (type.match(/[/+](?:x-)?([a-z0-9]{2,4})$/)?.[1] ?? "bin")
  );
}

/** The name that a reply gives its file. @param {Response} reply */
export function attachmentName(reply) {
  const disposition = reply.headers.get("content-disposition") ?? "";
  const encoded = disposition.match(/filename\*=UTF-8''([^;]+)/i)?.[1];
  return encoded ? decodeURIComponent(encoded) : disposition.match(/filename="([^"]+)"/)?.[1];
}

/**
 * The type is never the seller's, so that the file cannot run as a page of ours.
 * @param {Blob} blob
 * @param {string} name
 */
export function save(blob, name) {
  const href = URL.createObjectURL(blob.slice(0, blob.size, "application/octet-stream"));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_TIME_MS);
}

/** @param {Blob} file @returns {Promise<string>} */
export function toBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).replace(/^.*,/, ""));
    reader.onerror = () => reject(new Error("This file cannot be read."));
    reader.readAsDataURL(file);
  });
}

/** @param {string} base64 */
export function fromBase64(base64) {
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}
