// A seller's providers: import, review, health, sales, test calls, pausing, and the signing secret.

import { api, request } from "../api.js";
import { block, el, hint, status } from "../dom.js";
import { money, pretty, when } from "../format.js";
import { orderTable } from "./orders.js";
import { action, actions, checkbox, field, form, panel, reveal, table } from "./widgets.js";

/** @typedef {import("./widgets.js").Row} Row */

export async function providers() {
  const list = await table(
    "/v1/providers",
    {
      Title: ({ title, zid, providerState }) =>
        providerState === "published" ? el("a", { href: `/listings/${zid}` }, title) : title,
      Price: (provider) => money(provider.priceMillicents),
      State: (provider) => {
        const reason = provider.suspendedReason ?? provider.reviewRejectionReason;
        return el(
          "div",
          {},
          status(provider.reviewRejectionReason ? "rejected" : provider.providerState),
          reason && hint(reason),
        );
      },
      Health: ({ health }) => el("div", {}, status(health.status), health.reason && hint(health.reason)),
      Actions: buttons,
    },
    "You sell nothing yet.",
  );
  const fields = [
    field("Service URL", "url", { required: true, inputmode: "url", placeholder: "https://your-service.example" }),
    checkbox("Keep it paused until I have deployed its signing secret", "paused", true),
  ];
  const importer = form("Import", fields, async (values) => {
    const listing = await api("POST", "/v1/listings/from-service", {
      serviceUrl: values.get("url"),
      startPaused: values.has("paused"),
    });
    await list.reload();
    const summary = el(
      "p",
      {},
      el("bdi", {}, listing.title),
      ` is imported, and ${listing.listingState === "draft" ? "a draft" : listing.listingState}.`,
    );
    return el(
      "div",
      { class: "reveal" },
      summary,
      ...listing.warnings.map((/** @type {string} */ warning) => hint(warning)),
    );
  });
  const about = hint(
    "Your service describes itself at ",
    el("code", {}, "/contract"),
    ", in ",
    el("a", { href: "/v1/zam-schema" }, "this form"),
    ".",
  );
  return [panel("Providers", list.element), panel("Sell a service", about, importer)];
}

/** @param {any} provider @param {Row} row */
function buttons(provider, row) {
  const [path, state] = [`/v1/providers/${provider.id}`, provider.providerState];
  /** @param {string} label @param {() => Promise<unknown>} work */
  const button = (label, work) => action(label, work, row);
  /** @param {string} label @param {object} change */
  const patch = (label, change) => button(label, () => api("PATCH", path, change).then(row.reload));
  const isLive = state !== "archived";
  return actions(
    button("Review", async () => row.show(...review(await api("GET", path)))),
    button("Sales", async () => row.show(await orderTable(`${path}/orders`, "No sales yet."))),
    isLive && button("Test call", async () => row.show(...(await testCall(path)))),
    isLive && button("Signing secret", () => signingSecret(provider, row)),
    state === "published" && patch("Pause", { providerState: "paused" }),
    state === "paused" && patch("Resume", { providerState: "published" }),
    provider.reviewRejectionReason && isLive && patch("Submit again", {}),
  );
}

/** @param {any} provider */
function review({ reviewChecks, health }) {
  const checks = reviewChecks.map((/** @type {any} */ check) =>
    el("p", {}, status(check.status, `${check.name} ${check.status}`), ` · ${check.message}`),
  );
  return [
    ...(checks.length ? checks : [hint("Review is under way.")]),
    hint(`Last health probe: ${when(health.checkedAt)}`),
  ];
}

/** @param {string} path */
async function testCall(path) {
  const { data: call, text } = await request("POST", `${path}/test`);
  const signed = call.signed ? "signed" : "not signed";
  const facts = ` · status ${call.status ?? "none"} · ${call.durationMs} ms · ${signed}`;
  return [
    el("p", {}, status(call.ok ? "passed" : "failed"), facts),
    block((call.failureDetail ?? pretty(text, "body")).slice(0, 10_000)),
    ...call.findings.map((/** @type {any} */ finding) =>
      hint(el("code", {}, finding.path || "output"), ` ${finding.message}`),
    ),
  ];
}

/** @param {any} provider @param {Row} row */
async function signingSecret(provider, row) {
  const path = `/v1/providers/${provider.id}/signing-secret`;
  if (!provider.hasSigningSecret) {
    row.show(reveal("signing secret", (await api("POST", path)).secret));
    provider.hasSigningSecret = true;
    return;
  }
  /** @param {string} label @param {number} activateAfterSeconds */
  const rotate = (label, activateAfterSeconds) =>
    action(
      label,
      async () =>
        row.show(reveal("signing secret", (await api("POST", `${path}/rotate`, { activateAfterSeconds })).secret)),
      row,
    );
  row.show(
    hint("It has a secret, which cannot be shown again. A new one can take over:"),
    el("p", {}, actions(rotate("In an hour", 3600), rotate("At once", 0))),
  );
}
