// Every seller's listings, the queue of those to review, and the actions on one.

import { api, withQuery } from "../lib/api.js";
import { price, short, when } from "../lib/format.js";
import { indented, pretty } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { healthStatus, recordFacts, recordStatus, reviewChecks, useRecord } from "../sell/record.js";
import { block, code, facts, Heading, hint, link, loaded, Panel } from "../ui/layout.js";
import { List } from "../ui/table.js";
import { Justified } from "./justified.js";
import { Lookup } from "./lookup.js";

/** @typedef {import("./session.js").PageProps} PageProps */
/** @typedef {import("../ui/table.js").Columns<Api["Provider"]>} Columns */

/** @param {Api["Provider"]} provider */
const title = ({ id, title }) => link(`#listings/${id}`, title);

/** @param {PageProps} props */
export function Reviews({ session }) {
  /** @type {Columns} */
  const columns = {
    Listing: (provider) => html`${title(provider)}${hint(code(provider.runContract?.endpointPath))}`,
    Price: price,
    Submitted: (provider) => when(provider.updatedAt),
    Actions: session.has("support") && ((provider) => html`<div class="actions">${verdicts(provider, "small")}</div>`),
  };
  return html`<${Heading} title="Reviews"
    about="These have passed their checks, and stay off the market until they are approved." />
    <${Panel}><${List} path="/v1/admin/providers?awaitingApproval=true" columns=${columns}
      empty="No listing awaits approval." /><//>`;
}

/** @param {{wallet?: Api["Wallet"]}} props Without a wallet, those of all. */
export function ListingTable({ wallet }) {
  /** @type {Columns} */
  const columns = {
    Title: title,
    State: (provider) => recordStatus(provider, wallet?.frozen),
    Health: healthStatus,
    Seller: !wallet && (({ walletId }) => link(`#wallets/${walletId}`, short(walletId))),
    Price: price,
  };
  return html`<${List} path=${withQuery("/v1/admin/providers", { walletId: wallet?.id })} columns=${columns}
    empty="There are no listings." />`;
}

export function Listings() {
  return html`<${Heading} title="Listings" />
    <${Lookup} label="A listing's id or ZID" path="/v1/admin/providers" page="#listings" />
    <${Panel}><${ListingTable} /><//>`;
}

/** @param {PageProps} props */
export function ListingPage({ session, ids: [id] }) {
  const loading = useRecord(`/v1/admin/providers/${id}`);
  const walletId = loading.data?.record.walletId ?? "";
  /** @type {Api["Wallet"] | null | undefined} */
  const seller = useLoad(async () => (walletId ? api("GET", `/v1/admin/wallets/${walletId}`) : null), walletId).data;
  return loaded(
    loading,
    ({ record, exact }) => html`<${Heading} title=${record.title} back=${["#listings", "Listings"]}>
      <a class="button quiet" href="#orders?listing=${record.id}">Its orders</a>
      ${session.has("support") && html`${sanction(record)}${record.awaitingApproval && verdicts(record, "quiet")}`}
    <//>
    <${Panel}>
      ${facts({
        State: recordStatus(record, seller?.frozen),
        Seller: link(`#wallets/${walletId}`, seller?.label ?? seller?.displayName ?? short(walletId)),
        ...recordFacts(record),
        Tags: record.tags.join(", "),
      })}
    <//>
    ${record.reviewChecks.length > 0 && html`<${Panel} title="Review">${reviewChecks(record)}<//>`}
    ${exact.runContract?.inputSchema &&
      html`<${Panel} title="Input schema">${block(indented(exact.runContract.inputSchema))}<//>`}
    ${record.runContract?.requestExampleJson &&
    html`<${Panel} title="Example input">${block(pretty(record.runContract.requestExampleJson))}<//>`}`,
  );
}

/** @param {import("../sell/record.js").SellerRecord} record @param {string} className */
function verdicts({ id, title }, className) {
  const path = `/v1/admin/providers/${id}`;
  return html`<${Justified} label="Approve" class=${className} title="Approve “${title}”?" path="${path}/approve"
      effect="This vouches for its seller and its origin. Later changes of its text or price need no approval." />
    <${Justified} label="Reject" class=${className} title="Reject “${title}”?" path="${path}/reject" tellsSeller
      isDangerous effect="Its seller may change it, and submit it again." />`;
}

/** @param {import("../sell/record.js").SellerRecord} record */
function sanction({ id, title, suspendedReason }) {
  const path = `/v1/admin/providers/${id}`;
  return suspendedReason
    ? html`<${Justified} label="Reinstate" title="Reinstate “${title}”?" path="${path}/reinstate"
      effect="It goes back to the state that it had." />`
    : html`<${Justified} label="Suspend" title="Suspend “${title}”?" path="${path}/suspend" tellsSeller isDangerous
        effect="It leaves the market, and its seller cannot resume it." />`;
}
