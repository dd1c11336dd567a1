// What this tab remembers until it is closed. Nothing is kept in a cookie or in local storage.

/** @param {string} name */
export function sessionItem(name) {
  return {
    get: () => sessionStorage.getItem(name),
    /** @param {string | null} text Null forgets it. */
    set: (text) => (text === null ? sessionStorage.removeItem(name) : sessionStorage.setItem(name, text)),
  };
}

export const apiKey = sessionItem("zam-api-key");
export const operatorToken = sessionItem("zam-operator-token");

const OF_THE_KEY = "zam-key:";

/** An item that is forgotten when the key is. @param {string} name */
export function keyItem(name) {
  return sessionItem(OF_THE_KEY + name);
}

export function forgetKey() {
  apiKey.set(null);
  for (const name of Object.keys(sessionStorage)) if (name.startsWith(OF_THE_KEY)) sessionStorage.removeItem(name);
}
