// API keys: what each may do and has left, making one, and revoking one.

import { api } from "../api.js";
import { el } from "../dom.js";
import { millicents, money, when } from "../format.js";
import { action, checkboxes, field, form, menu, panel, reveal, table } from "./widgets.js";

const PERIODS = { day: "a day", month: "a month", total: "in total" };
const SCOPES_NAMED = 3;

/** @param {any} own The key that is signed in. */
export async function keys(own) {
  /** @param {any} key @param {import("./widgets.js").Row} row */
  async function revoke(key, row) {
    const isOwn = key.id === own.id;
    if (!confirm(`Revoke “${key.name}”? Whatever uses it stops working${isOwn ? ", this tab too" : ""}.`)) return;
    await api("DELETE", `/v1/api-keys/${key.id}`);
    await (isOwn ? location.reload() : row.reload());
  }
  const list = await table(
    "/v1/api-keys",
    {
      Name: (key) => el("div", {}, key.name, el("br"), el("code", { class: "hint" }, `${key.keyPrefix}…`)),
      Scopes: ({ scopes }) =>
        scopes.length > SCOPES_NAMED
          ? el("details", {}, el("summary", {}, `${scopes.length} scopes`), scopes.join(", "))
          : scopes.join(", "),
      Budget: budget,
      "Last used": (key) => when(key.lastUsedAt),
      Expires: (key) => when(key.expiresAt),
      Actions: (key, row) => action("Revoke", () => revoke(key, row), row),
    },
    "",
  );
  const fields = el(
    "div",
    { class: "fields" },
    field("Name", "name", { required: true, maxlength: "255" }),
    field("Spend limit in dollars", "limit", { inputmode: "decimal", placeholder: "No limit" }),
    menu("Period", "period", PERIODS),
    field("Highest price in dollars", "ceiling", { inputmode: "decimal", placeholder: "Any price" }),
  );
  const create = form(
    "Make the key",
    [fields, checkboxes("Scopes", "scopes", own.scopes, ["order:create", "order:read"])],
    async (values) => {
      const limit = millicents(String(values.get("limit")));
      const made = await api("POST", "/v1/api-keys", {
        name: values.get("name"),
        scopes: values.getAll("scopes"),
        spendLimit: limit === null ? null : { amountMillicents: limit, period: values.get("period") },
        maxPriceMillicents: millicents(String(values.get("ceiling"))),
        expiresAt: own.expiresAt,
      });
      await list.reload();
      return reveal("API key", made.plaintextKey);
    },
  );
  return [
    panel("Keys", list.element),
    ...(own.scopes.includes("api_key:create") ? [panel("A key for an agent", create)] : []),
  ];
}

/** @param {any} key */
function budget({ spendLimit: limit, remainingMillicents: left, maxPriceMillicents: ceiling }) {
  const spend = limit
    ? `${money(left)} left of ${money(limit.amountMillicents)} ${PERIODS[/** @type {keyof PERIODS} */ (limit.period)]}`
    : "No limit";
  return ceiling === null ? spend : `${spend}; at most ${money(ceiling)} a call`;
}
