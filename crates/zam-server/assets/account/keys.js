// API keys: what each may do and has left, making one, changing its limits, and revoking it.

import { api } from "../lib/api.js";
import { isPast, when } from "../lib/format.js";
import { changes } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { forgetKey } from "../lib/session.js";
import { DialogAction } from "../ui/actions.js";
import { Form } from "../ui/form.js";
import { facts, Heading, hint, link, loaded, Panel } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";
import { List } from "../ui/table.js";
import { toast } from "../ui/toast.js";
import { KeyFields, readKey } from "./key-fields.js";
import { budget, keyFacts, keyStatus } from "./key-terms.js";

/** @typedef {import("./session.js").PageProps} PageProps */

/** @param {PageProps} props */
export function Keys({ session }) {
  /** @type {import("../ui/table.js").Columns<Api["ApiKey"]>} */
  const columns = {
    Name: (key) =>
      html`${link(`#keys/${key.id}`, key.name)}
        ${hint([key.oauthClient ? "A connected app" : `${key.keyPrefix}…`, key.id === session.key.id && " · signed in"])}`,
    State: (key) =>
      html`${keyStatus(key)}${key.expiresAt &&
        hint(`${isPast(key.expiresAt) ? "Since" : "Until"} ${when(key.expiresAt)}`)}`,
    Budget: budget,
    "Last used": (key) => when(key.lastUsedAt),
  };
  return html`<${Heading} title="Keys" about="Give each agent or program a key of its own, with a budget.">
      ${session.can("api_key:create") && html`<a class="button" href="#keys/new">New key</a>`}
    <//>
    <${Panel}><${List} path="/v1/api-keys" columns=${columns} empty="There are no keys." /><//>`;
}

/** @param {PageProps} props */
export function NewKey({ session }) {
  /** @type {import("../ui/form.js").Submit} */
  async function create(values) {
    const terms = readKey(values);
    const made = await api("POST", "/v1/api-keys", { ...terms, expiresAt: terms.expiresAt ?? session.key.expiresAt });
    reveal({ title: `The key “${made.name}”`, values: { "API key": made.plaintextKey } });
    navigate("#keys");
  }
  return html`<${Heading} title="New key" back=${["#keys", "Keys"]} />
    <${Panel}><${Form} submit="Make the key" onSubmit=${create}><${KeyFields} session=${session} /><//><//>`;
}

/** @param {PageProps} props */
export function KeyPage({ session, ids: [id] }) {
  const path = `/v1/api-keys/${id}`;
  /** @type {import("../lib/load.js").Loading<Api["ApiKey"]>} */
  const loading = useLoad(() => api("GET", path), path);
  /** @type {import("../ui/form.js").Submit} */
  async function update(values, initial) {
    await api("PATCH", path, changes(readKey(initial), readKey(values)));
    toast("The key is changed.");
    navigate("#keys");
  }
  return loaded(
    loading,
    (key) => html`<${Heading} title=${key.name} back=${["#keys", "Keys"]}>
      ${session.can("order:read") && html`<a class="button quiet" href="#orders?key=${id}">Its orders</a>`}
      ${session.can("api_key:delete") &&
      html`<${Revoke} label="Revoke" class="quiet" terms=${key} session=${session} leadsTo="#keys" />`}
    <//>
    <${Panel}>${facts({ ...keyFacts(key), Scopes: !session.can("api_key:update") && key.scopes.join(", ") })}<//>
    ${session.can("api_key:update") &&
    html`<${Panel} title="Change it"><${Form} submit="Save" onSubmit=${update}><${KeyFields} session=${session}
      terms=${key} /><//><//>`}`,
  );
}

/**
 * @param {{label: string, terms: Api["ApiKey"], session: PageProps["session"], leadsTo?: string, class?: string}} props
 */
export function Revoke({ terms, session, leadsTo, ...button }) {
  const isOwn = terms.id === session.key.id;
  async function revoke() {
    await api("DELETE", `/v1/api-keys/${terms.id}`);
    if (isOwn) forgetKey();
    if (leadsTo) navigate(leadsTo);
  }
  return html`<${DialogAction} ...${button} title="${button.label} “${terms.name}”?"
    submit="${button.label} for good" isDangerous
    onSubmit=${revoke} done="The key is revoked.">
    <p>It stops working at once. ${isOwn &&
      "You are signed in with it, and will need another key or the recovery phrase."}</p>
  <//>`;
}
