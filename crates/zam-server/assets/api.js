// Calls the marketplace's API. The key lives in this tab's session storage, and travels only in a header.

const KEY = "zam-api-key";

export const key = {
  get: () => sessionStorage.getItem(KEY),
  /** @param {string} text */
  set: (text) => sessionStorage.setItem(KEY, text),
  forget: () => sessionStorage.removeItem(KEY),
};

/** @typedef {{body?: unknown, headers?: Record<string, string>}} Options A string is sent as it is. */

/**
 * @param {string} method @param {string} path @param {Options} [options]
 * @returns {Promise<{data: any, text: string, next: string | undefined}>} With the path of a list's next page.
 */
export async function request(method, path, { body, headers } = {}) {
  const token = key.get();
  const reply = await fetch(path, {
    method,
    headers: { ...(token && { "x-zam-api-key": token }), ...headers },
    body: typeof body === "string" ? body : JSON.stringify(body),
  }).catch(() => {
    throw new Error("The marketplace did not answer. Try again.");
  });
  const text = await reply.text();
  const data = reply.headers.get("content-type")?.includes("json") ? JSON.parse(text) : null;
  if (!reply.ok) throw Object.assign(new Error(`The marketplace answered ${reply.status}.`), data);
  return { data, text, next: reply.headers.get("link")?.match(/(\/v1\/[^>]*)>/)?.[1] };
}

/** @param {string} method @param {string} path @param {unknown} [body] @returns {Promise<any>} */
export async function api(method, path, body) {
  return (await request(method, path, { body })).data;
}
