// Who and what gets in: invites, blocked hosts and operators' tokens.

import { api } from "../lib/api.js";
import { isPast, money, when, words } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { DialogAction } from "../ui/actions.js";
import { Field, MoneyField, TimeField } from "../ui/fields.js";
import { Heading, Panel, status } from "../ui/layout.js";
import { reveal } from "../ui/secrets.js";
import { List } from "../ui/table.js";

/** @typedef {import("./session.js").PageProps} PageProps */
/** @typedef {import("../ui/form.js").Submit} Submit */

const ROLES = {
  viewer: "Viewer: reads all but inputs and results",
  support: "Support: reviews, sanctions and disputes",
  finance: "Finance: moves money",
  admin: "Admin: everything",
};

/** @param {string} label @param {string} name @param {string} path @param {string} effect */
function removal(label, name, path, effect) {
  return html`<${DialogAction} label=${label} title="${label} “${name}”?" submit=${label} isDangerous done="Done."
    onSubmit=${() => api("DELETE", path)}><p>${effect}</p><//>`;
}

/** @param {PageProps} props */
export function Invites({ session }) {
  /** @type {Submit} */
  async function create(values) {
    const { label, code } = await api("POST", "/v1/admin/invites", {
      label: values.text("/label"),
      uses: values.integer("/uses"),
      creditMillicents: values.money("/creditMillicents"),
      expiresAt: values.time("/expiresAt"),
    });
    reveal({ title: label ? `The invite for “${label}”` : "The invite", values: { "Invite code": code } });
  }
  /** @type {import("../ui/table.js").Columns<Api["Invite"]>} */
  const columns = {
    Label: (invite) => invite.label ?? "–",
    State: ({ expiresAt, used, uses }) =>
      isPast(expiresAt) ? status("expired") : status(used < uses ? "active" : "used_up"),
    Used: ({ used, uses }) => `${used} of ${uses}`,
    Credit: ({ creditMillicents: credit }) => (credit === null ? "The usual" : money(credit)),
    Expires: (invite) => when(invite.expiresAt),
    Actions:
      session.has("admin") &&
      (({ id, label }) =>
        removal(
          "Delete",
          label ?? "invite",
          `/v1/admin/invites/${id}`,
          "Its code stops working. The wallets that it made stay.",
        )),
  };
  return html`<${Heading} title="Invites" about="A code lets people sign up where sign-up is by invite.">
      ${session.has("admin") &&
      html`<${DialogAction} label="New invite" class="" title="New invite" submit="Make the invite" onSubmit=${create}>
        <${Field} label="Label" name="/label" hint="Each of its wallets gets this label." isOptional />
        <div class="fields">
          <${Field} label="Number of wallets" name="/uses" initial="1" required />
          <${MoneyField} label="Credit for each" name="/creditMillicents" isOptional />
        </div>
        <${TimeField} label="Expires" name="/expiresAt" isOptional />
      <//>`}
    <//>
    <${Panel}><${List} path="/v1/admin/invites" columns=${columns} empty="There are no invites." /><//>`;
}

/** @param {PageProps} props */
export function BlockedHosts({ session }) {
  /** @type {Submit} */
  const block = (values) =>
    api("POST", "/v1/admin/blocked-hosts", { host: values.text("/host"), reason: values.text("/reason") });
  /** @type {import("../ui/table.js").Columns<Api["BlockedHost"]>} */
  const columns = {
    Host: (blocked) => blocked.host,
    Reason: (blocked) => blocked.reason ?? "–",
    Since: (blocked) => when(blocked.createdAt),
    Actions:
      session.has("support") &&
      (({ host }) =>
        removal(
          "Unblock",
          host,
          `/v1/admin/blocked-hosts/${encodeURIComponent(host)}`,
          "The listings that it suspended stay suspended.",
        )),
  };
  return html`<${Heading} title="Blocked hosts"
    about="No listing or webhook may be at these hosts, or at their subdomains.">
      ${session.has("support") &&
      html`<${DialogAction} label="Block a host" class="" title="Block a host" submit="Block" isDangerous
        onSubmit=${block}>
        <${Field} label="Host" name="/host" placeholder="scam.example"
          hint="Whatever is listed there is suspended at once." required />
        <${Field} label="Reason" name="/reason" isOptional />
      <//>`}
    <//>
    <${Panel}><${List} path="/v1/admin/blocked-hosts" columns=${columns} empty="No host is blocked." /><//>`;
}

/** @param {PageProps} props */
export function Tokens({ session }) {
  /** @type {Submit} */
  async function create(values) {
    const terms = { name: values.text("/name"), role: values.text("/role"), expiresAt: values.time("/expiresAt") };
    const { name, token } = await api("POST", "/v1/admin/tokens", terms);
    reveal({ title: `The token “${name}”`, values: { Token: token } });
  }
  /** @param {Api["OperatorToken"]} token */
  const effect = ({ id }) => `It stops working at once.${id === session.token.id ? " You are signed in with it." : ""}`;
  /** @type {import("../ui/table.js").Columns<Api["OperatorToken"]>} */
  const columns = {
    Name: (token) => token.name,
    Role: (token) => words(token.role),
    State: (token) => status(isPast(token.expiresAt) ? "expired" : "active"),
    Expires: (token) => when(token.expiresAt),
    Actions:
      session.has("admin") && ((token) => removal("Delete", token.name, `/v1/admin/tokens/${token.id}`, effect(token))),
  };
  return html`<${Heading} title="Tokens"
    about="Give each operator a token of their own, so that the log says who did what.">
      ${session.has("admin") &&
      html`<${DialogAction} label="New token" class="" title="New token" submit="Make the token" onSubmit=${create}>
        <${Field} label="Name" name="/name" required /><${Field} label="Role" name="/role" options=${ROLES} />
        <${TimeField} label="Expires" name="/expiresAt" isOptional />
      <//>`}
    <//>
    <${Panel}><${List} path="/v1/admin/tokens" columns=${columns} empty="There are no named tokens." /><//>`;
}
