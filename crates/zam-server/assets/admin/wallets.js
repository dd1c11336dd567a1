// Every wallet, making one for someone, and the actions on one.

import { api } from "../lib/api.js";
import { money, short, size, when } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { DialogAction } from "../ui/actions.js";
import { Field } from "../ui/fields.js";
import { code, facts, figures, Heading, hint, link, loaded, Panel, status } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";
import { List } from "../ui/table.js";
import { Justified } from "./justified.js";
import { ListingTable } from "./listings.js";
import { lastAction } from "./log.js";
import { Lookup } from "./lookup.js";
import { OrderTable } from "./orders.js";
import { Transfers } from "./transfers.js";

/** @typedef {import("./session.js").PageProps} PageProps */

/** @param {Api["Wallet"]} wallet */
function nameOf({ label, displayName, id }) {
  return label ?? displayName ?? `Wallet ${short(id)}`;
}

/** @param {Api["Wallet"]} wallet */
function walletStatus({ closedAt, frozen, debtMillicents }) {
  if (closedAt || frozen) return status(closedAt ? "closed" : "frozen");
  return debtMillicents > 0 ? status("warning", "In debt") : status("active");
}

/** @param {PageProps} props */
export function Wallets({ session }) {
  /** @type {import("../ui/form.js").Submit} */
  async function create(values) {
    const label = values.text("/label");
    const made = await api("POST", "/v1/admin/wallets", { label });
    reveal({
      title: `The wallet “${label ?? short(made.id)}”`,
      advice: "Give both to its owner.",
      values: { "Recovery phrase": made.recoveryPhrase, "API key": made.apiKey },
    });
  }
  /** @type {import("../ui/table.js").Columns<Api["Wallet"]>} */
  const columns = {
    Wallet: (wallet) => html`${link(`#wallets/${wallet.id}`, nameOf(wallet))}${hint(code(wallet.address))}`,
    State: walletStatus,
    Made: (wallet) => when(wallet.createdAt),
    Available: (wallet) => money(wallet.availableMillicents),
  };
  return html`<${Heading} title="Wallets">
      ${session.has("admin") &&
      html`<${DialogAction} label="New wallet" class="" title="Make a wallet for someone" submit="Make the wallet"
        onSubmit=${create}>
        <${Field} label="Label" name="/label" hint="Whom it is for. Only operators see this." isOptional />
      <//>`}
    <//>
    <${Lookup} label="A wallet's address or id" path="/v1/admin/wallets" page="#wallets" />
    <${Panel}><${List} path="/v1/admin/wallets" columns=${columns} empty="There are no wallets yet." /><//>`;
}

/** @param {PageProps} props */
export function WalletPage({ session, ids: [id] }) {
  const path = `/v1/admin/wallets/${id}`;
  async function load() {
    /** @type {Api["Wallet"]} */
    const wallet = await api("GET", path);
    return { wallet, freeze: wallet.frozen && !wallet.closedAt ? await lastAction("freeze", wallet.id) : undefined };
  }
  return loaded(useLoad(load, path), ({ wallet, freeze }) => {
    const name = nameOf(wallet);
    const sanction = wallet.frozen
      ? html`<${Justified} label="Unfreeze" title="Unfreeze ${name}?" path="${path}/unfreeze"
        effect="Its published listings come back." />`
      : html`<${Justified} label="Freeze" title="Freeze ${name}?" path="${path}/freeze" isDangerous
          effect="It can read, but not buy or sell. Its listings leave the market, and its queued orders fail free." />`;
    return html`<${Heading} title=${name} back=${["#wallets", "Wallets"]}>
        <a class="button quiet" href="#statements?account=${wallet.id}">Statement</a>
        ${!wallet.closedAt && session.has("finance") && html`<${Transfers} address=${wallet.address} name=${name} />`}
        ${!wallet.closedAt && session.has("support") && sanction}
      <//>
      ${figures({
        Available: money(wallet.availableMillicents),
        "Held for open orders": money(wallet.heldMillicents),
        Payable: money(wallet.payableMillicents),
        Debt: wallet.debtMillicents > 0 && money(wallet.debtMillicents),
        Stored: size(wallet.storedBytes),
      })}
      <${Panel}>
        ${facts({
          State: html`${walletStatus(wallet)}${freeze &&
            hint(`By ${freeze.actor}, ${when(freeze.createdAt)}: ${freeze.reason ?? "no reason given"}`)}`,
          Address: code(wallet.address),
          "Display name": wallet.displayName,
          Website: wallet.website,
          Made: when(wallet.createdAt),
          Closed: wallet.closedAt && when(wallet.closedAt),
        })}
      <//>
      <${Panel} title="Listings"><${ListingTable} wallet=${wallet} /><//>
      <${Panel} title="Purchases"><${OrderTable} filter=${{ userId: wallet.id }} /><//>`;
  });
}
