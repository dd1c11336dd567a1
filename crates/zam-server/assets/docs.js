// The API reference: Swagger UI, with the key from the top of the page, and examples that this market can run.

import { api } from "./lib/api.js";
import { apiKey } from "./lib/session.js";

const keyField = /** @type {HTMLInputElement} */ (document.querySelector("#key"));
keyField.value = apiKey.get() ?? "";

const spec = await api("GET", "/openapi.json");
const { apiKey: keyScheme, ...otherSchemes } = spec.components.securitySchemes;
spec.components.securitySchemes = { apiKey: keyScheme, ...otherSchemes };

// Swagger UI fills each parameter with its example, and a made-up id or cursor would spoil the request.
for (const operation of Object.values(spec.paths).flatMap((item) => Object.values(item))) {
  for (const parameter of operation.parameters ?? []) {
    if (parameter.required || parameter.name === "Prefer") continue;
    const { $ref, ...own } = parameter.schema ?? {};
    const shared = spec.components.schemas[$ref?.split("/").at(-1)];
    parameter.schema = { ...shared, ...own, example: undefined, examples: undefined };
    // Without an example of its own, an object gets made-up members.
    parameter.example = parameter.schema.type === "object" ? {} : undefined;
  }
}

const { catalog } = await api("GET", "/v1/marketplace/info");
if (catalog !== "members" || apiKey.get()) {
  /** @type {Api["MarketListing"][]} */
  const listings = await api("GET", "/v1/marketplace/listings?sort=popular&limit=10&includeRunContract=true").catch(
    () => [],
  );
  const listing = listings.find(({ runContract }) => runContract?.requestExampleJson) ?? listings[0];
  if (listing) useAsExample(listing);
}

/** @param {Api["MarketListing"]} listing */
function useAsExample({ zid, priceMillicents, runContract }) {
  const requestBody = JSON.parse(runContract?.requestExampleJson ?? "{}");
  const order = { listingId: zid, requestBody, maxPriceMillicents: priceMillicents };
  spec.paths["/v1/orders"].post.requestBody.content["application/json"].example = order;
  for (const path of ["/v1/marketplace/listings/{id}", "/v1/marketplace/listings/{id}/history"]) {
    spec.paths[path].get.parameters[0].example = zid;
  }
}

const ui = /** @type {any} */ (globalThis).SwaggerUIBundle({
  spec,
  dom_id: "#reference",
  validatorUrl: null,
  docExpansion: "none",
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
  syntaxHighlight: false,
  onComplete: authorize,
});

function authorize() {
  const key = keyField.value.trim();
  if (key) ui.preauthorizeApiKey("apiKey", key);
  else ui.authActions.logout(["apiKey"]);
}
keyField.addEventListener("input", authorize);

// Swagger UI leaves some of its controls without a name, and its code out of the keyboard's reach.
const reference = /** @type {Element} */ (document.querySelector("#reference"));
new MutationObserver(() => {
  for (const control of reference.querySelectorAll("td :is(select, input, textarea):not([aria-label])")) {
    control.setAttribute("aria-label", control.closest("tr")?.getAttribute("data-param-name") ?? "Value");
  }
  for (const body of reference.querySelectorAll("textarea:not([aria-label])")) body.setAttribute("aria-label", "Body");
  for (const copy of reference.querySelectorAll(".copy-to-clipboard button")) copy.setAttribute("aria-label", "Copy");
  for (const code of reference.querySelectorAll("pre")) code.setAttribute("tabindex", "0");
}).observe(reference, { childList: true, subtree: true });
