// Signs in with a key, makes a wallet, or recovers one.

import { api, Refusal, send } from "../lib/api.js";
import { useLoad } from "../lib/load.js";
import { html, useState } from "../lib/preact.js";
import { apiKey } from "../lib/session.js";
import { Field } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { Heading, hint, loaded, Panel } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";

/** @typedef {import("../ui/values.js").Values} Values */

/** @param {{onSignedIn: () => void}} props */
export function SignIn({ onSignedIn }) {
  const loading = useLoad(() => api("GET", "/v1/marketplace/info"), "info");
  const [progress, setProgress] = useState(/** @type {number | null} */ (null));
  /** @param {string} key */
  function enter(key) {
    apiKey.set(key);
    onSignedIn();
  }

  /** @param {Values} values */
  async function create(values) {
    const { challengeId, challenge, difficulty } = await api("GET", "/v1/wallets/challenge");
    const nonce = await solve(challenge, difficulty, setProgress).finally(() => setProgress(null));
    const made = await api("POST", "/v1/wallets", { challengeId, nonce, invite: values.text("/invite") });
    reveal({
      title: "Your wallet is ready",
      advice: "Only these 12 words bring the wallet back if you lose its key.",
      values: { "Recovery phrase": made.recoveryPhrase, "API key": made.apiKey },
    });
    enter(made.apiKey);
  }

  /** @param {Values} values */
  async function paste(values) {
    const typed = values.text("key")?.match(/zam_[0-9a-f]{40}/)?.[0];
    if (!typed) throw Refusal.at("key", "An API key is zam_ and 40 hex digits.");
    await send("GET", "/v1/api-keys/current", { credential: typed });
    enter(typed);
  }

  /** @param {Values} values */
  async function recover(values) {
    const found = await api("POST", "/v1/wallets/recover", { recoveryPhrase: values.text("/recoveryPhrase") });
    const advice = "Every other key is revoked, and the webhooks are disabled.";
    reveal({ title: "Your wallet is back", advice, values: { "API key": found.apiKey } });
    enter(found.apiKey);
  }

  return html`<${Heading} title="Account" />
    ${loaded(loading, ({ signup }) => html`<div class="choices">
      <${Panel} title="New here">
        ${signup === "closed"
          ? hint("Sign-up is closed. Ask the operator for a wallet.")
          : html`${hint("No email and no password. Your browser does a moment of work instead.")}
              <${Form} submit="Make a wallet" onSubmit=${create} fieldOf=${{ signup_closed: "/invite" }}>
                ${signup === "invite" && html`<${Field} label="Invite code" name="/invite" required />`}
                ${progress !== null && html`<progress max="1" value=${progress} aria-label="Proof of work" />`}
              <//>`}
      <//>
      <${Panel} title="I have a key">
        ${hint("It stays in this tab, and is forgotten when you close it.")}
        <${Form} submit="Sign in" onSubmit=${paste} fieldOf=${{ unauthorized: "key" }}>
          <${Field} label="API key" name="key" type="password" required />
        <//>
      <//>
      <${Panel} title="I lost my key">
        ${hint("Your 12 words revoke every key, and give you a new one.")}
        <${Form} submit="Recover" onSubmit=${recover} fieldOf=${{ unauthorized: "/recoveryPhrase" }}>
          <${Field} label="Recovery phrase" name="/recoveryPhrase" rows="2" required />
        <//>
      <//>
    </div>`)}`;
}

/**
 * Finds the nonce.
 * @param {string} challenge
 * @param {number} difficulty
 * @param {(fraction: number) => void} onProgress
 */
function solve(challenge, difficulty, onProgress) {
  const solver = new Worker(new URL("solver.js", import.meta.url), { type: "module" });
  /** @type {Promise<string>} */
  const solving = new Promise((resolve, reject) => {
    solver.onerror = () => reject(new Error("This browser could not run the proof of work."));
    solver.onmessage = ({ data }) => {
      // The bar shows the probability that this many hashes would have found a nonce.
      onProgress(1 - Math.exp(-data.tried / 2 ** difficulty));
      if (data.nonce) resolve(data.nonce);
      if (data.expired) reject(new Error("The proof of work took too long. Try again."));
    };
    solver.postMessage({ challenge, difficulty });
  });
  return solving.finally(() => solver.terminate());
}
