// The fields that making a source and changing one share.

import { html } from "../lib/preact.js";
import { Field, MoneyField } from "../ui/fields.js";

export const SOURCE_KINDS = {
  openapi: "An OpenAPI document",
  mcp: "An MCP server",
  contract: "A service with a /contract",
};

/** For a form: what goes wrong with fetching or reading the document is the fault of its URL. */
export const DOCUMENT_FAULTS = Object.fromEntries(
  ["network", "non_ok_status", "invalid_json", "invalid_contract", "source_exists"].map((code) => [code, "/url"]),
);

/** @param {{source?: Api["Source"]}} props */
export function DocumentFields({ source }) {
  return html`<${Field} label="URL" name="/url" inputmode="url" initial=${source?.url}
    placeholder="https://api.example/openapi.json" />
    <div class="fields">
      <${Field} label="Or a file" name="/document" type="file" accept=".json,.yaml,.yml" hint="In JSON or YAML." />
      <${Field} label="Base URL of the API" name="/serverUrl" inputmode="url" initial=${source?.serverUrl} isOptional
        hint="In place of the document's own servers." />
    </div>`;
}

/** @param {import("../ui/values.js").Values} values */
export async function readDocument(values) {
  const document = await values.file("/document")?.text();
  return { url: document ? undefined : values.text("/url"), document, serverUrl: values.text("/serverUrl") };
}

/** @param {{source?: Api["Source"]}} props */
export function TermsFields({ source }) {
  return html`<div class="fields">
    <${MoneyField} label="Price of a call" name="/price" initial=${source?.price && inMillicents(source.price)}
      hint="For each operation without its own." />
    <${Field} label="Category" name="/category" initial=${source?.category} isOptional />
    <${Field} label="Tags" name="/tags" initial=${source?.tags.join(", ")} hint="With commas between them."
      isOptional />
  </div>`;
}

/** @param {import("../ui/values.js").Values} values */
export function readTerms(values) {
  const amountMillicents = values.money("/price");
  const price = amountMillicents === null ? null : { amountMillicents };
  return { price, category: values.text("/category"), tags: values.list("/tags", /,/) };
}

/** @param {Api["Price"]} price */
export function inMillicents({ amountCents }) {
  return Math.round(amountCents * 1000);
}
