// One of the seller's listings: its state, its review, its secret, a test call and its sales.

import { api } from "../lib/api.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { siteUrl } from "../lib/site.js";
import { createStore } from "../lib/store.js";
import { Action, DialogAction } from "../ui/actions.js";
import { facts, Heading, link, loaded, notice, Panel } from "../ui/layout.js";
import { recordFacts, recordStatus, reviewChecks, stateOf, useRecord } from "./record.js";
import { Sales } from "./sales.js";
import { SigningSecret } from "./signing-secret.js";
import { TestCall } from "./test-call.js";

/** @typedef {import("../account/session.js").Session} Session */

/** Only the reply to an import has its warnings. */
export const lastImport = createStore(/** @type {Api["Listing"] | null} */ (null));

/** @param {import("../account/session.js").PageProps} props `ids` has the API's view of the record, and its id. */
export function ListingPage({ session, ids: [view = "", id], query }) {
  const imported = lastImport.use();
  return loaded(useRecord(`/v1/${view}/${id}`), ({ record, exact }) => {
    const isLive = stateOf(record) !== "archived";
    const hasTools = isLive && session.can("provider:update");
    const warnings = imported?.id === record.id ? imported.warnings : [];
    return html`<${Heading} title=${record.title}
      back=${["#listings", "Listings"]}>${isLive && actions(record, view, session)}<//>
      ${warnings?.map((warning) => notice(warning, "warn"))}
      <${Panel}>
        ${facts({
          State: recordStatus(record, session.wallet?.frozen),
          ...recordFacts(record),
          Source: record.sourceId && link(`#sources/${record.sourceId}`, record.operationId),
        })}
      <//>
      ${record.reviewChecks.length > 0 && html`<${Panel} title="Review">${reviewChecks(record)}<//>`}
      ${hasTools && html`<${SigningSecret} owner=${record} path="/v1/providers/${record.id}" />`}
      ${hasTools && record.runContract && !record.suspendedReason &&
      html`<${TestCall} record=${record} schema=${exact.runContract.inputSchema} />`}
      ${session.can("provider:read") && !session.key.ownOrdersOnly && stateOf(record) !== "draft" &&
        html`<${Sales} id=${record.id} query=${query} />`}`;
  });
}

/** @param {import("./record.js").SellerRecord} record @param {string} view @param {Session} session */
function actions(record, view, { can, wallet }) {
  const [path, state] = [`/v1/${view}/${record.id}`, stateOf(record)];
  const kind = view === "providers" ? "provider" : "listing";
  /** @param {string} label @param {Api["ProviderState"]} [to] */
  const move = (label, to) =>
    html`<${Action} key="state" label=${label} class="" run=${() => api("PATCH", path, { [`${kind}State`]: to })} />`;
  const isFree = !record.suspendedReason && !record.awaitingApproval;
  const moves = {
    draft: move("Publish", "published"),
    pending_review: record.reviewRejectionReason && move("Submit again"),
    published: move("Pause", "paused"),
    paused: isFree && move("Resume", "published"),
    archived: null,
  };
  const archive = () => api("DELETE", path).then(() => navigate("#listings"));
  return html`${state === "published" && !wallet?.frozen &&
    html`<a class="button quiet" href=${siteUrl(`/listings/${record.zid}`)}>View on the market</a>`}
    ${can(`${kind}:delete`) &&
    html`<${DialogAction} label="Archive" class="quiet" title="Archive this listing?" submit="Archive for good"
      isDangerous onSubmit=${archive} done="The listing is archived.">
      <p>It leaves the market, and cannot come back. Its sales stay readable.</p>
    <//>`}
    ${can(`${kind}:update`) &&
      html`<a class="button quiet" href="#${view}/${record.id}/edit">Edit</a>${moves[state]}`}`;
}
