// Webhook endpoints, and their deliveries.

import { api } from "../api.js";
import { el, hint, status } from "../dom.js";
import { when } from "../format.js";
import { action, actions, checkboxes, field, form, menu, panel, reveal, table } from "./widgets.js";

/** @typedef {import("./widgets.js").Row} Row */

const EVENTS = [
  "order.completed",
  "order.failed",
  "sale.completed",
  "sale.failed",
  "provider.published",
  "provider.rejected",
  "provider.health_changed",
  "wallet.credited",
];
const SCHEMES = { standard: "Standard Webhooks", timestamped: "Timestamped, as Stripe", body: "Body only, as GitHub" };

export async function webhooks() {
  const list = await table(
    "/v1/webhooks",
    {
      URL: (endpoint) => el("code", {}, endpoint.url),
      Events: (endpoint) => endpoint.events.join(", "),
      State: ({ enabled, disabledReason, failingSince }) => {
        const reason = disabledReason ?? (failingSince && `Failing since ${when(failingSince)}`);
        return el("div", {}, status(enabled ? "enabled" : "disabled"), reason && hint(reason));
      },
      Actions: buttons,
    },
    "You have no endpoints yet.",
  );
  const fields = el(
    "div",
    { class: "fields" },
    field("Endpoint URL", "url", { type: "url", required: true }),
    menu("Signature", "scheme", SCHEMES),
  );
  const create = form(
    "Add the endpoint",
    [fields, checkboxes("Events", "events", EVENTS, EVENTS.slice(0, 2))],
    async (values) => {
      const made = await api("POST", "/v1/webhooks", {
        url: values.get("url"),
        scheme: values.get("scheme"),
        events: values.getAll("events"),
      });
      await list.reload();
      return reveal("webhook secret", made.secret);
    },
  );
  return [panel("Webhook endpoints", list.element), panel("Hear of events", create)];
}

/** @param {any} endpoint @param {Row} row */
function buttons(endpoint, row) {
  const path = `/v1/webhooks/${endpoint.id}`;
  /** @param {string} label @param {() => Promise<unknown>} work */
  const button = (label, work) => action(label, work, row);
  const showLog = async () => row.show(await deliveries(`${path}/deliveries`));
  const rotate = async () =>
    row.show(reveal("webhook secret", (await api("POST", `${path}/rotate-secret`, { overlapSeconds: 86_400 })).secret));
  return actions(
    button("Deliveries", showLog),
    endpoint.enabled && button("Send a test", () => api("POST", `${path}/test`).then(showLog)),
    button(endpoint.enabled ? "Disable" : "Enable", () =>
      api("PATCH", path, { enabled: !endpoint.enabled }).then(row.reload),
    ),
    button("New secret", async () => confirm("Make a new secret? The old one signs for one more day.") && rotate()),
    button("Delete", async () => confirm("Delete this endpoint?") && api("DELETE", path).then(row.reload)),
  );
}

/** @param {string} path */
async function deliveries(path) {
  /** @param {any} attempt */
  const line = (attempt) =>
    hint(
      `${when(attempt.startedAt)} · ${attempt.status ?? attempt.error} · ${attempt.durationMs} ms `,
      el("code", {}, attempt.responseBody),
    );
  const list = await table(
    path,
    {
      Event: (delivery) => delivery.eventType,
      State: (delivery) => status(delivery.state),
      Attempts: (delivery) => el("div", {}, ...delivery.attempts.map(line)),
      Actions: (delivery, row) =>
        action("Send again", () => api("POST", `${path}/${delivery.id}/retry`).then(row.reload), row),
    },
    "Nothing has been sent yet.",
  );
  return el(
    "div",
    {},
    el("div", { class: "axis" }, el("h3", {}, "Deliveries"), actions(action("Refresh", list.reload))),
    list.element,
  );
}
