// Webhook endpoints, their secrets and their deliveries.

import { api } from "../lib/api.js";
import { count, isFuture, when } from "../lib/format.js";
import { changes } from "../lib/json.js";
import { refresh, useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { Action, DialogAction } from "../ui/actions.js";
import { Checkboxes, Field } from "../ui/fields.js";
import { code, facts, Heading, hint, link, loaded, Panel, status } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";
import { List } from "../ui/table.js";

/** @typedef {import("./session.js").PageProps} PageProps */
/** @typedef {import("../ui/form.js").Submit} Submit */

/** @type {Api["EventType"][]} */
const EVENTS = [
  "order.completed",
  "order.failed",
  "order.refunded",
  "sale.completed",
  "sale.failed",
  "sale.refunded",
  "dispute.opened",
  "dispute.resolved",
  "provider.published",
  "provider.rejected",
  "provider.health_changed",
  "wallet.credited",
  "deposit.reversed",
  "payout.paid",
  "payout.failed",
];
const SCHEMES = { standard: "Standard Webhooks", timestamped: "Timestamped, as Stripe", body: "Body only, as GitHub" };
const OVERLAPS = [
  ["86400", "For one more day"],
  ["3600", "For one more hour"],
  ["0", "No longer: stop at once"],
];

/** @param {Api["Webhook"]} endpoint */
function state({ enabled, disabledReason, failingSince }) {
  const reason = disabledReason ?? (failingSince && `Since ${when(failingSince)}`);
  return html`${enabled && failingSince ? status("warning", "Failing") : status(enabled ? "enabled" : "disabled")}
    ${hint(reason)}`;
}

/** @param {Api["Webhook"]} [endpoint] */
function fields(endpoint) {
  return html`<${Field} label="Endpoint URL" name="/url" type="url" initial=${endpoint?.url} required />
    <${Field} label="Signature" name="/scheme" options=${SCHEMES} initial=${endpoint?.scheme} />
    <${Checkboxes} label="Events" name="/events" initial=${endpoint?.events ?? EVENTS.slice(0, 2)}
      options=${[...new Set([...EVENTS, ...(endpoint?.events ?? [])])].map((event) => [event, event])} />
    <details>
      <summary>Header names</summary>
      <div class="fields">
        <${Field} label="Signature header" name="/signatureHeader" initial=${endpoint?.signatureHeader} isOptional />
        <${Field} label="Event header" name="/eventHeader" initial=${endpoint?.eventHeader} isOptional />
      </div>
    </details>`;
}

/** @param {import("../ui/values.js").Values} values */
function read(values) {
  const texts = ["url", "scheme", "signatureHeader", "eventHeader"].map((name) => [name, values.text(`/${name}`)]);
  return { ...Object.fromEntries(texts), events: values.all("/events") };
}

/** @param {Api["WebhookWithSecret"]} endpoint */
function revealSecret({ url, secret }) {
  reveal({ title: `The secret of the endpoint at ${new URL(url).host}`, values: { "Webhook secret": secret } });
}

/** @param {PageProps} props */
export function Webhooks({ session }) {
  /** @type {Submit} */
  async function create(values) {
    const made = await api("POST", "/v1/webhooks", read(values));
    revealSecret(made);
    navigate(`#webhooks/${made.id}`);
  }
  /** @type {import("../ui/table.js").Columns<Api["Webhook"]>} */
  const columns = {
    URL: ({ id, url }) => link(`#webhooks/${id}`, url),
    State: state,
    Events: ({ events }) => (events.length > 2 ? count(events.length, "event") : events.join(", ")),
  };
  return html`<${Heading} title="Webhooks" about="Hear of orders, sales, disputes and outages.">
      ${session.can("webhook:write") &&
      html`<${DialogAction} label="New endpoint" class="" title="New endpoint" submit="Add the endpoint"
        onSubmit=${create}>${fields()}<//>`}
    <//>
    <${Panel}><${List} path="/v1/webhooks" columns=${columns} empty="You have no endpoints yet." /><//>`;
}

/** @param {PageProps} props */
export function WebhookPage({ session, ids: [id] }) {
  const [path, canWrite] = [`/v1/webhooks/${id}`, session.can("webhook:write")];
  /** @type {import("../lib/load.js").Loading<Api["Webhook"]>} */
  const loading = useLoad(() => api("GET", path), path);
  return loaded(
    loading,
    (endpoint) => html`<${Heading} title="Webhook endpoint" back=${["#webhooks", "Webhooks"]}>
      ${canWrite && actions(endpoint, path)}
    <//>
    <${Panel}>
      ${facts({
        URL: code(endpoint.url),
        State: state(endpoint),
        Events: endpoint.events.join(", "),
        Signature: SCHEMES[endpoint.scheme],
        Rotation: isFuture(endpoint.overlapEndsAt) && `The old secret signs too until ${when(endpoint.overlapEndsAt)}`,
      })}
    <//>
    <${Panel} title="Deliveries" actions=${html`<button type="button" class="small" onClick=${refresh}>Refresh</button>
      ${canWrite && endpoint.enabled &&
        html`<${Action} label="Send a test" run=${() => api("POST", `${path}/test`)} />`}`}>
      <${List} path="${path}/deliveries" columns=${deliveryColumns(path, canWrite)} empty="Nothing has been sent yet."
        isChanging=${(/** @type {Api["Delivery"]} */ delivery) => delivery.state === "pending"} />
    <//>`,
  );
}

/** @param {Api["Webhook"]} endpoint @param {string} path */
function actions(endpoint, path) {
  /** @type {Submit} */
  const update = (values, initial) => api("PATCH", path, changes(read(initial), read(values)));
  /** @type {Submit} */
  const rotate = (values) =>
    api("POST", `${path}/rotate-secret`, { overlapSeconds: values.integer("/overlapSeconds") }).then(revealSecret);
  return html`<${DialogAction} label="Edit" class="quiet" title="Edit the endpoint" submit="Save"
    onSubmit=${update}>${fields(endpoint)}<//>
    <${Action} label=${endpoint.enabled ? "Disable" : "Enable"} class="quiet"
      run=${() => api("PATCH", path, { enabled: !endpoint.enabled })} />
    <${DialogAction} label="Rotate the secret" class="quiet" title="Rotate the secret?" submit="Rotate" isDangerous
      onSubmit=${rotate}>
      <${Field} label="The old secret signs too" name="/overlapSeconds" options=${OVERLAPS}
        hint="Once it stops, a receiver that has only the old secret refuses every event." />
    <//>
    <${DialogAction} label="Delete" class="quiet" title="Delete this endpoint?" submit="Delete for good" isDangerous
      done="The endpoint is deleted." onSubmit=${() => api("DELETE", path).then(() => navigate("#webhooks"))}>
      <p>Events that have not reached it yet are dropped.</p>
    <//>`;
}

/** @param {string} path @param {boolean} canWrite @returns {import("../ui/table.js").Columns<Api["Delivery"]>} */
function deliveryColumns(path, canWrite) {
  /** @param {Api["Attempt"]} attempt */
  const line = ({ startedAt, status, error, durationMs, responseBody }) =>
    hint(html`${when(startedAt)} · ${status ?? error} · ${durationMs} ms ${code(responseBody)}`);
  return {
    Event: (delivery) => delivery.eventType,
    State: ({ state, nextAttemptAt }) =>
      html`${status(state)}${isFuture(nextAttemptAt) && hint(`Next try: ${when(nextAttemptAt)}`)}`,
    Attempts: (delivery) => delivery.attempts.map(line),
    Actions:
      canWrite &&
      (({ id }) => html`<${Action} label="Send again" run=${() => api("POST", `${path}/deliveries/${id}/retry`)} />`),
  };
}
