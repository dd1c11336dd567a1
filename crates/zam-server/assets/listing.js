// A listing's page: "Try it", and the buttons that copy.

import { BuyPanel } from "./buy/panel.js";
import { parseExact, pretty } from "./lib/json.js";
import { html, render } from "./lib/preact.js";
import { apiKey } from "./lib/session.js";
import { signInUrl } from "./lib/site.js";
import { Copy } from "./ui/layout.js";

for (const snippet of document.querySelectorAll(".snippet")) {
  const [name, text] = [...snippet.children].map((part) => part.textContent);
  render(html`<${Copy} text=${text} what="this for ${name}" />`, snippet.appendChild(document.createElement("div")));
}
for (const json of document.querySelectorAll("pre[data-json]")) json.textContent = pretty(json.textContent);
if (!apiKey.get()) document.querySelector(".top .button")?.setAttribute("href", signInUrl());

const panel = document.querySelector("#try");
const listing = panel?.getAttribute("data-listing");
if (panel && listing) {
  const schema = parseExact(listing).runContract.inputSchema;
  render(html`<${BuyPanel} listing=${JSON.parse(listing)} schema=${schema} />`, panel);
}
