// Who is signed in to the account's pages.

import { api } from "../lib/api.js";

/**
 * @typedef {object} Session
 * @property {Api["ApiKey"]} key
 * @property {Api["MarketInfo"]} info
 * @property {Api["Wallet"] | null} wallet Null if the key may not read it.
 * @property {(scope: Api["Scope"]) => boolean} can
 */
/** @typedef {import("../ui/dashboard.js").PageProps<Session>} PageProps */

/** @returns {Promise<Session>} */
export async function loadSession() {
  const [key, info] = await Promise.all([api("GET", "/v1/api-keys/current"), api("GET", "/v1/marketplace/info")]);
  const can = (/** @type {Api["Scope"]} */ scope) => key.scopes.includes(scope);
  return { key, info, can, wallet: can("wallet:read") ? await api("GET", "/v1/wallets/me") : null };
}
