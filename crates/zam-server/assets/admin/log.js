// The log of what operators have done.

import { getPage, withQuery } from "../lib/api.js";
import { dayAfter, money, short, when, words } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { code, Heading, link, Panel } from "../ui/layout.js";
import { Filter, List } from "../ui/table.js";

/** `lastAction` looks through this many of the newest actions. */
const SEARCHED = 200;
/** The page of an action's subject, by the kinds of action. */
const SUBJECTS = {
  wallets: ["deposit", "withdrawal", "freeze", "unfreeze", "create_wallet"],
  listings: ["suspend", "reinstate", "approve", "reject"],
  orders: ["refund", "resolve_dispute"],
};

/** @param {Api["ActionKind"]} kind @param {string} subject @returns {Promise<Api["Action"] | undefined>} */
export async function lastAction(kind, subject) {
  const { items } = await getPage("/v1/admin/actions", SEARCHED);
  return items.find((action) => action.kind === kind && action.subject === subject);
}

/** @param {Api["Action"]} action */
function subject({ kind, subject }) {
  const page = Object.entries(SUBJECTS).find(([, kinds]) => kinds.includes(kind))?.[0];
  return page && subject !== "fees"
    ? link(`#${page}/${subject}`, `${words(page.slice(0, -1))} ${short(subject)}`)
    : shortened(subject);
}

/** @param {string} subject A host's name, or an id. */
function shortened(subject) {
  return code(/^[\da-f-]{36}$/.test(subject) ? short(subject) : subject);
}

/** @param {import("./session.js").PageProps} props */
export function Log({ query: { actor, from, to } }) {
  const period = { from: from && `${from}T00:00:00Z`, to: to && Date.parse(to) ? dayAfter(to) : null };
  /** @type {import("../ui/table.js").Columns<Api["Action"]>} */
  const columns = {
    Action: (action) => words(action.kind),
    Subject: subject,
    By: (action) => action.actor,
    Reason: (action) => action.reason ?? "–",
    Time: (action) => when(action.createdAt),
    Amount: ({ amountMillicents: amount }) => (amount === null ? "–" : money(amount)),
  };
  return html`<${Heading} title="Log" about="Every change that an operator has made. The filter's days are in UTC." />
    <div class="filters">
      <${Filter} label="By" name="actor" placeholder="A token's name" />
      <${Filter} label="From" name="from" type="date" min="2000-01-01" />
        <${Filter} label="To" name="to" type="date" min="2000-01-01" />
    </div>
    <${Panel}><${List} path=${withQuery("/v1/admin/actions", { actor, ...period })} columns=${columns}
      empty="There are no such actions." /><//>`;
}
