// Stripe sends people back to `/account` with a query. This turns that into the page that it is about.

import { withQuery } from "../lib/api.js";
import { route } from "../lib/router.js";

export function openStripeReturn() {
  const given = new URLSearchParams(location.search);
  const [name, path] = given.has("deposit") ? ["deposit", "deposits"] : ["payoutAccount", "payouts"];
  const value = given.get(name);
  if (!value) return;
  history.replaceState(null, "", location.pathname + withQuery(`#${path}`, { [name]: value }));
  route.set({ path, query: { [name]: value } });
}
