// Signs an operator in with a token.

import { api, Refusal, send } from "../lib/api.js";
import { html } from "../lib/preact.js";
import { operatorToken } from "../lib/session.js";
import { Field } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { Heading, hint, Panel } from "../ui/layout.js";

/**
 * @typedef {object} Session
 * @property {Api["CurrentToken"]} token
 * @property {Api["MarketInfo"]} info
 * @property {(role: Api["Role"]) => boolean} has `admin` has every role.
 */
/** @typedef {import("../ui/dashboard.js").PageProps<Session>} PageProps */

/** @returns {Promise<Session>} */
export async function loadSession() {
  const [token, info] = await Promise.all([api("GET", "/v1/admin/tokens/current"), api("GET", "/v1/marketplace/info")]);
  return { token, info, has: (role) => token.role === role || token.role === "admin" };
}

/** @param {{onSignedIn: () => void}} props */
export function SignIn({ onSignedIn }) {
  /** @type {import("../ui/form.js").Submit} */
  async function signIn(values) {
    const typed = values.text("token");
    await send("GET", "/v1/admin/tokens/current", { credential: typed }).catch((error) => {
      throw error.status === 401 && !/expired/.test(error.message)
        ? Refusal.at("token", "This token is not known here.")
        : error;
    });
    operatorToken.set(typed);
    onSignedIn();
  }
  return html`<div class="narrow">
    <${Heading} title="Operator" />
    <${Panel}>
      ${hint(html`Use <code>ZAM_ADMIN_TOKEN</code>, or a named token. It is forgotten when you close this tab.`)}
      <${Form} submit="Sign in" onSubmit=${signIn} fieldOf=${{ unauthorized: "token" }}>
        <${Field} label="Token" name="token" type="password" pattern="[ -~]+" required />
      <//>
    <//>
  </div>`;
}
