// Connected apps. Each is a key that an app has got by OAuth.

import { getPage } from "../lib/api.js";
import { when } from "../lib/format.js";
import { useLoad } from "../lib/load.js";
import { html } from "../lib/preact.js";
import { Heading, hint, link, loaded, Panel } from "../ui/layout.js";
import { Table } from "../ui/table.js";
import { budget, keyStatus } from "./key-terms.js";
import { Revoke } from "./keys.js";

/** Together these cover the 1,000 keys that a wallet may have. */
const [PAGES, KEYS_A_PAGE] = [5, 200];

async function loadApps() {
  /** @type {Api["ApiKey"][]} */
  const apps = [];
  for (let pages = 0, cursor = null; pages < PAGES && (pages === 0 || cursor); pages++) {
    const { items, next } = await getPage("/v1/api-keys", KEYS_A_PAGE, cursor);
    apps.push(...items.filter((key) => key.oauthClient));
    cursor = next;
  }
  return apps;
}

/** @param {import("./session.js").PageProps} props */
export function Apps({ session }) {
  /** @type {import("../ui/table.js").Columns<Api["ApiKey"]>} */
  const columns = {
    App: (key) => html`${link(`#keys/${key.id}`, key.oauthClient?.name)}${hint(`Since ${when(key.createdAt)}`)}`,
    State: keyStatus,
    Budget: budget,
    "Last used": (key) => when(key.lastUsedAt),
    Actions:
      session.can("api_key:delete") &&
      ((key) => html`<${Revoke} label="Disconnect" terms=${key} session=${session} />`),
  };
  return html`<${Heading} title="Connected apps" about="Each has a key of its own, with the limits that you gave it." />
    <${Panel}>
      ${loaded(useLoad(loadApps, "apps"), (apps) =>
        html`<${Table} items=${apps} columns=${columns} empty="No app is connected." />`)}
    <//>`;
}
