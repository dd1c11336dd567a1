// Sources: the list, one source with its listings and its sync, and changing one.

import { api } from "../lib/api.js";
import { dollars, money, when, words } from "../lib/format.js";
import { changes } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html, useEffect, useState } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { createStore } from "../lib/store.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Form } from "../ui/form.js";
import { code, facts, Heading, hint, link, loaded, notice, Panel, status } from "../ui/layout.js";
import { List, Table } from "../ui/table.js";
import { CredentialFields, credentialNames, readCredentials } from "./credentials.js";
import { Operations, previewAll, previewed, readChoice } from "./operations.js";
import { SigningSecret } from "./signing-secret.js";
import * as fields from "./source-fields.js";

/** @typedef {import("../account/session.js").PageProps} PageProps */

/** Only the reply to a creation, a change or a sync says what it did. */
export const lastSync = createStore(/** @type {Api["Source"] | null} */ (null));

/** @param {string | undefined} id @returns {import("../lib/load.js").Loading<Api["Source"]>} */
function useSource(id) {
  return useLoad(() => api("GET", `/v1/sources/${id}`), String(id));
}

/** @param {Api["Source"]} source */
function synced({ syncedAt }) {
  return syncedAt ? when(syncedAt) : status("warning", "Cut off: sync again");
}

/** @param {PageProps} props */
export function Sources({ session }) {
  /** @type {import("../ui/table.js").Columns<Api["Source"]>} */
  const columns = {
    Title: ({ id, title, url }) => html`${link(`#sources/${id}`, title)}${hint(url)}`,
    Kind: ({ kind }) => fields.SOURCE_KINDS[kind],
    Listings: (source) => source.listingCount,
    Synced: synced,
  };
  return html`<${Heading} title="Sources" about="Sell a whole API, from its OpenAPI document or its MCP server.">
      ${session.can("provider:create") && html`<a class="button" href="#sources/new">New source</a>`}
    <//>
    <${Panel}><${List} path="/v1/sources" columns=${columns} empty="You have no sources yet." /><//>`;
}

/** @param {PageProps} props */
export function SourcePage({ session: { can, wallet }, ids: [id] }) {
  const [path, last] = [`/v1/sources/${id}`, lastSync.use()];
  const report = last?.id === id ? last : null;
  useEffect(() => () => lastSync.set(null), []);
  /** @type {import("../ui/table.js").Columns<Api["SourceListing"]>} */
  const columns = {
    Listing: ({ providerId, title }) => (providerId ? link(`#providers/${providerId}`, title) : "None"),
    Operation: ({ operationId }) => code(operationId),
    State: ({ providerState: state, reason }) => {
      const label = {
        published: wallet?.frozen ? "Wallet frozen" : "On sale",
        paused: "Not on sale",
        pending_review: "Not yet approved",
      };
      return html`${state && status(state, /** @type {Record<string, string>} */ (label)[state])}${hint(reason)}`;
    },
    "Last sync": Boolean(report) && (({ action }) => words(action)),
  };
  return loaded(
    useSource(id),
    (source) => html`<${Heading} title=${source.title} back=${["#sources", "Sources"]}>
      ${can("provider:delete") &&
      html`<${DialogAction} label="Delete" class="quiet" title="Delete this source?" submit="Delete for good"
        isDangerous
        done="The source is deleted." onSubmit=${() => api("DELETE", path).then(() => navigate("#sources"))}>
        <p>All its listings are archived, and cannot come back.</p>
      <//>`}
      ${can("provider:update") && html`<a class="button quiet" href="#sources/${id}/edit">Edit</a>
        ${source.url && html`<${Action} label="Sync" class="" done="The source is synced."
          run=${() => api("POST", `${path}/sync`).then(lastSync.set)} />`}`}
    <//>
    ${report?.warnings.map((warning) => notice(warning, "warn"))}
    <${Panel}>
      ${facts({
        Kind: fields.SOURCE_KINDS[source.kind],
        Document: code(source.url) ?? "An uploaded file",
        "Base URL": code(source.serverUrl),
        Price: source.price && money(fields.inMillicents(source.price)),
        Credentials: source.credentialOrigin && `${credentialNames(source)}, sent only to ${source.credentialOrigin}`,
        Synced: synced(source),
      })}
    <//>
    <${Panel} title="Listings"><${Table} items=${(report ?? source).listings} columns=${columns}
      empty="It has no listings." /><//>
    ${can("provider:update") && html`<${SigningSecret} owner=${source} path=${path} />`}`,
  );
}

/** @param {PageProps} props */
export function EditSource({ ids: [id] }) {
  return loaded(
    useSource(id),
    (source) => html`<${Heading} title="Edit the source" back=${[`#sources/${id}`, source.title]}
      about="A change reaches its listings at once, but for the fields that you have edited by hand." />
    <${SourceForm} source=${source} />`,
  );
}

/** @param {{source: Api["Source"]}} props */
function SourceForm({ source }) {
  const [original] = useState(() => chosen(source));
  const [choice, setChoice] = useState(original);
  const [unlisted, setUnlisted] = useState(/** @type {import("./operations.js").Operation[]} */ ([]));
  const listed = source.listings.map(({ operationId, title }) => ({ operationId, title, notes: [], isSellable: true }));
  const operations = [
    ...new Map([...listed, ...unlisted].map((operation) => [operation.operationId, operation])).values(),
  ];

  /** The source knows only the operations that it has listed, so the others come from a preview. */
  const look = async () => {
    const { kind, url, serverUrl } = source;
    setUnlisted((await previewAll({ kind, url, serverUrl })).operations.map(previewed));
  };
  /** @param {import("../ui/values.js").Values} values */
  const read = async (values) => ({
    ...(await fields.readDocument(values)),
    ...fields.readTerms(values),
    ...readCredentials(values),
  });
  /** @type {import("../ui/form.js").Submit} */
  async function update(values, initial) {
    const edits = changes(await read(initial), await read(values));
    const choices = choice === original ? {} : readChoice(choice);
    const isSameSet = choice.size === original.size && [...choice.keys()].every((id) => original.has(id));
    // A source that sells every operation goes on doing so when only its prices change.
    lastSync.set(
      await api("PATCH", `/v1/sources/${source.id}`, {
        ...edits,
        ...choices,
        ...(isSameSet && { operations: undefined }),
      }),
    );
    navigate(`#sources/${source.id}`);
  }
  return html`<${Form} submit="Save" onSubmit=${update} fieldOf=${fields.DOCUMENT_FAULTS}>
    <${Panel} title="Operations and prices" actions=${source.url &&
      html`<${Action} label="Look for other operations" run=${look} />`}>
      <${Operations} ...${{ operations, choice }} onChange=${setChoice} /><${fields.TermsFields} source=${source} />
    <//>
    <${Panel} title="Your API"><${fields.DocumentFields} source=${source} /><${CredentialFields} owner=${source} /><//>
  <//>`;
}

/** @param {Api["Source"]} source @returns {import("./operations.js").Choice} */
function chosen({ operations, listings, prices }) {
  const ids =
    operations?.length && !operations.includes("*") ? operations : listings.map(({ operationId }) => operationId);
  const own = new Map(Object.entries(prices).map(([id, price]) => [id, dollars(fields.inMillicents(price))]));
  return new Map(ids.map((id) => [id, own.get(id) ?? ""]));
}
