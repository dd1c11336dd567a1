// Signs in with a key, makes a wallet, or recovers one.

import { api, key, request } from "../api.js";
import { copyButton, el, fill, hint } from "../dom.js";
import { field, form, panel, reveal } from "./widgets.js";

/** @param {() => Promise<void>} done */
export function signIn(done) {
  const signup = document.querySelector("#account")?.getAttribute("data-signup");
  const choices = el("div", { class: "choices" });
  const progress = el("progress", { max: "1", value: "0", hidden: true, "aria-label": "Proof of work" });

  /** @param {string} heading @param {string} apiKey @param {...Node} rest */
  function showSecrets(heading, apiKey, ...rest) {
    key.set(apiKey);
    const secrets = panel(heading, ...rest, reveal("API key", apiKey), form("I have saved this", [], done));
    fill(choices, secrets);
    // The button does not get the focus, since a held Enter key would press it before anything was saved.
    secrets.tabIndex = -1;
    secrets.focus();
  }

  const inviteFields = signup === "invite" ? [field("Invite code", "invite", { required: true })] : [];
  const create = form("Make a wallet", [...inviteFields, progress], async (values) => {
    const { challengeId, challenge, difficulty } = await api("GET", "/v1/wallets/challenge");
    progress.hidden = false;
    const nonce = await solve(challenge, difficulty, progress).finally(() => (progress.hidden = true));
    const invite = values.get("invite") ?? undefined;
    const { apiKey, recoveryPhrase } = await api("POST", "/v1/wallets", { challengeId, nonce, invite });
    const words = el(
      "ol",
      { class: "phrase" },
      ...recoveryPhrase.split(" ").map((/** @type {string} */ word) => el("li", {}, word)),
    );
    const advice = el("p", {}, "Write these 12 words down. They are shown once, and only they bring the wallet back.");
    showSecrets(
      "Your wallet is ready",
      apiKey,
      el("div", { class: "reveal" }, advice, words, copyButton(recoveryPhrase, "the phrase")),
    );
  });

  const paste = form("Sign in", [field("API key", "key", { type: "password", required: true })], async (values) => {
    const typed = String(values.get("key")).match(/zam_[0-9a-f]{40}/)?.[0];
    if (!typed) throw new Error("An API key is zam_ and 40 hex digits.");
    await request("GET", "/v1/api-keys/current", { headers: { "x-zam-api-key": typed } });
    key.set(typed);
    await done();
  });

  const phrase = el("textarea", {
    name: "phrase",
    rows: "2",
    required: true,
    autocomplete: "off",
    spellcheck: "false",
  });
  const recover = form("Recover", [el("label", {}, "Recovery phrase", phrase)], async () => {
    const { apiKey } = await api("POST", "/v1/wallets/recover", { recoveryPhrase: phrase.value });
    showSecrets("Your wallet is back", apiKey, hint("Every other key is revoked, and its webhooks are disabled."));
  });

  fill(
    choices,
    signup === "closed"
      ? panel("New here", hint("Sign-up is closed. Ask the operator for a wallet."))
      : panel("New here", hint("No email and no password. Your browser does a moment of work instead."), create),
    panel("I have a key", hint("It stays in this tab, and is forgotten when you close it."), paste),
    panel("I lost my key", hint("Your 12 words revoke every key, and give you a new one."), recover),
  );
  return [el("div", { class: "heading" }, el("h1", {}, "Account")), choices];
}

/** Finds the nonce. @param {string} challenge @param {number} difficulty @param {HTMLProgressElement} progress */
function solve(challenge, difficulty, progress) {
  const solver = new Worker("/assets/account/solver.js", { type: "module" });
  /** @type {Promise<string>} */
  const solving = new Promise((resolve, reject) => {
    solver.onerror = () => reject(new Error("This browser could not run the proof of work."));
    solver.onmessage = ({ data }) => {
      // The bar shows the probability that this many hashes would have found a nonce.
      progress.value = 1 - Math.exp(-data.tried / 2 ** difficulty);
      if (data.nonce) resolve(data.nonce);
      if (data.expired) reject(new Error("The proof of work took too long. Try again."));
    };
    solver.postMessage({ challenge, difficulty });
  });
  return solving.finally(() => solver.terminate());
}
