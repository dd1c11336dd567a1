// All that a wallet sells or has drafted, and the import of a service's `/contract`.

import { api, getPage } from "../lib/api.js";
import { price } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { siteUrl } from "../lib/site.js";
import { DialogAction } from "../ui/actions.js";
import { Checkbox, Field } from "../ui/fields.js";
import { Heading, link, Panel } from "../ui/layout.js";
import { List } from "../ui/table.js";
import { lastImport } from "./listing.js";
import { healthStatus, isInReview, recordStatus } from "./record.js";

/** @typedef {import("./record.js").SellerRecord} SellerRecord */

const IMPORT_FAULTS = ["network", "non_ok_status", "invalid_json", "invalid_contract", "review_failed"];

/** @param {import("../account/session.js").PageProps} props */
export function Listings({ session: { can, wallet } }) {
  const paths = [can("listing:read") && "/v1/listings", can("provider:read") && "/v1/providers"].filter(
    (path) => path !== false,
  );
  /** @type {import("../ui/table.js").Columns<SellerRecord>} */
  const columns = {
    Title: (record) => link(`#${"providerState" in record ? "providers" : "listings"}/${record.id}`, record.title),
    State: (record) => recordStatus(record, wallet?.frozen),
    Health: healthStatus,
    Price: price,
  };
  /** @type {typeof getPage} */
  const load = (_, limit, cursor) => mergedPage(paths, limit, cursor);
  const empty = html`You sell nothing yet. Describe one endpoint here, or ${link("#sources/new", "sell a whole API")}.`;
  return html`<${Heading} title="Listings">
      ${can("listing:create") && html`<${Import} />`}
      ${(can("listing:create") || can("provider:create")) &&
        html`<a class="button" href="#listings/new">New listing</a>`}
    <//>
    <${Panel}><${List} path="records" ...${{ load, columns, empty }} isChanging=${isInReview} /><//>`;
}

/**
 * Neither list has every record. Both are in the order of their ids, and take an id as their cursor.
 * @param {string[]} paths @param {number} limit @param {string | null} [cursor]
 */
async function mergedPage(paths, limit, cursor) {
  const pages = await Promise.all(paths.map((path) => getPage(path, limit, cursor)));
  const byId = new Map(pages.flatMap(({ items }) => items.map((record) => [record.id, record])));
  // Past the end of a list that goes on, records could be missing.
  const end =
    pages
      .map(({ next }) => next ?? "")
      .sort()
      .at(-1) ?? "";
  const ids = [...byId.keys()]
    .filter((id) => id >= end)
    .sort()
    .reverse();
  const items = ids.slice(0, limit).map((id) => byId.get(id));
  return { items, next: end || ids.length > limit ? items.at(-1).id : null };
}

function Import() {
  /** @type {import("../ui/form.js").Submit} */
  async function submit(values) {
    const body = { serviceUrl: values.text("/serviceUrl"), startPaused: values.has("/startPaused") };
    const listing = await api("POST", "/v1/listings/from-service", body);
    lastImport.set(listing);
    navigate(`#listings/${listing.id}`);
  }
  const about = html`It serves a <code>/contract</code> in ${link(siteUrl("/v1/zam-schema"), "this form")}.`;
  return html`<${DialogAction} label="Import a service" class="quiet" title="Import a service" submit="Import"
    onSubmit=${submit} fieldOf=${Object.fromEntries(IMPORT_FAULTS.map((code) => [code, "/serviceUrl"]))}>
    <${Field} label="Service URL" name="/serviceUrl" inputmode="url" placeholder="https://your-service.example"
      hint=${about} required />
    <${Checkbox} label="Keep it paused until I have deployed its signing secret" name="/startPaused" initial />
  <//>`;
}
