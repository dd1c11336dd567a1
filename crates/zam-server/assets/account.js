// The account page: signs in, and shows the tab that the URL names.

import { keys } from "./account/keys.js";
import { orders } from "./account/orders.js";
import { overview } from "./account/overview.js";
import { providers } from "./account/providers.js";
import { signIn } from "./account/sign-in.js";
import { webhooks } from "./account/webhooks.js";
import { action } from "./account/widgets.js";
import { api, key } from "./api.js";
import { el, fill, hint, problem } from "./dom.js";

/** @type {{name: string, scope: string, render: (ownKey: any) => Promise<Node[]>}[]} */
const TABS = [
  { name: "Wallet", scope: "wallet:read", render: overview },
  { name: "Orders", scope: "order:read", render: orders },
  { name: "Keys", scope: "api_key:read", render: keys },
  { name: "Providers", scope: "provider:read", render: providers },
  { name: "Webhooks", scope: "webhook:read", render: webhooks },
];

const root = document.querySelector("#account") ?? document.body;
let latest = 0;

async function show() {
  const turn = ++latest;
  const parts = await page().catch((error) => {
    if (error.code !== "unauthorized") return [el("h1", {}, "Account"), problem(error)];
    key.forget();
    return [problem(error), ...signIn(show)];
  });
  // A slow tab must not replace one that was opened after it.
  if (turn !== latest) return;
  const hadFocus = root.contains(document.activeElement);
  fill(root, ...parts);
  if (hadFocus) /** @type {HTMLElement | null} */ (root.querySelector("[aria-current]"))?.focus();
}

/** @returns {Promise<Node[]>} */
async function page() {
  if (!key.get()) return signIn(show);
  const own = await api("GET", "/v1/api-keys/current");
  const allowed = TABS.filter(({ scope }) => own.scopes.includes(scope));
  const hash = (/** @type {{name: string}} */ { name }) => `#${name.toLowerCase()}`;
  const open = allowed.find((tab) => hash(tab) === location.hash) ?? allowed[0];
  const links = allowed.map((tab) => el("a", { href: hash(tab), "aria-current": tab === open && "page" }, tab.name));
  const signOut = action("Sign out", async () => {
    key.forget();
    await show();
  });
  const identity = el(
    "div",
    { class: "actions" },
    el("span", { class: "hint" }, el("bdi", {}, own.name), ` · ${own.keyPrefix}…`),
    signOut,
  );
  return [
    el("div", { class: "heading" }, el("h1", {}, "Account"), identity),
    el("nav", { class: "chips tabs", "aria-label": "Account" }, ...links),
    ...(open ? await open.render(own) : [hint("This key has no scope that reads, so there is nothing to show.")]),
  ];
}

// Following the skip link must not redraw the page, which may hold a secret that is shown once.
document.querySelector(".skip")?.addEventListener("click", (click) => {
  click.preventDefault();
  /** @type {HTMLElement | null} */ (root.querySelector("a, button"))?.focus();
});
addEventListener("hashchange", show);
await show();
