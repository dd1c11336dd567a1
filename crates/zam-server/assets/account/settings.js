// The wallet's public profile, what it stores, and closing it.

import { api } from "../lib/api.js";
import { count, money, size, when } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { forgetKey } from "../lib/session.js";
import { DialogAction } from "../ui/actions.js";
import { Checkbox, Field } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { code, facts, Heading, hint, link, Panel } from "../ui/layout.js";
import { toast } from "../ui/toast.js";

/** @param {import("./session.js").PageProps} props */
export function Settings({ session: { wallet, info } }) {
  if (!wallet) return null;
  /** @type {import("../ui/form.js").Submit} */
  async function update(values) {
    await api("PATCH", "/v1/wallets/me", {
      displayName: values.text("/displayName"),
      website: values.text("/website"),
    });
    toast("Your profile is saved.");
  }
  /** @type {import("../ui/form.js").Submit} */
  async function close(values) {
    await api("POST", "/v1/wallets/me/close", {
      recoveryPhrase: values.text("/recoveryPhrase"),
      forfeit: values.has("/forfeit"),
    });
    forgetKey();
  }
  return html`<${Heading} title="Settings" />
    <${Panel}>
      ${facts({
        Address: code(wallet.address),
        Made: when(wallet.createdAt),
        Stored: size(wallet.storedBytes) + (info.walletStorageBytes ? ` of ${size(info.walletStorageBytes)}` : ""),
        "Results are kept": info.retentionDays ? `For ${count(info.retentionDays, "day")}` : "Until you erase them",
      })}
    <//>
    <${Panel} title="How your listings name you">
      <${Form} submit="Save" onSubmit=${update} fieldOf=${{ origin_not_verified: "/website" }}>
        <div class="fields">
          <${Field} label="Display name" name="/displayName" initial=${wallet.displayName} isOptional />
          <${Field} label="Website" name="/website" initial=${wallet.website} isOptional
            hint=${html`One of the ${link("#origins", "origins")} that you have proved.`} />
        </div>
      <//>
    <//>
    <${Panel} title="Close the wallet">
      ${hint("Its keys, secrets and purchases are erased, and its listings are archived. This cannot be undone.")}
      <${DialogAction} label="Close the wallet" title="Close this wallet for good?" submit="Close for good" isDangerous
        onSubmit=${close} done="The wallet is closed." fieldOf=${{ unauthorized: "/recoveryPhrase" }}>
        <${Field} label="Recovery phrase" name="/recoveryPhrase" rows="2" required />
        ${wallet.availableMillicents > 0 &&
        html`<${Checkbox} label="Give up the ${money(wallet.availableMillicents)} that is in it" name="/forfeit"
          required />`}
      <//>
    <//>`;
}
