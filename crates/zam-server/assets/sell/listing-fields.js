// The fields of a listing, and how they are read.

import { Refusal } from "../lib/api.js";
import { indented, pretty } from "../lib/json.js";
import { html } from "../lib/preact.js";
import { Checkbox, Field, MoneyField } from "../ui/fields.js";
import { Panel } from "../ui/layout.js";
import { CredentialFields, readCredentials } from "./credentials.js";
import { MeterFields, readMetering } from "./meters.js";

/** @typedef {import("../ui/values.js").Values} Values */

const sameLabels = (/** @type {string[]} */ ...values) => values.map((value) => [value, value]);
const METHODS = sameLabels("POST", "GET", "PUT", "PATCH", "DELETE");
const ENCODINGS = [["", "The default"], ...sameLabels("json", "form", "multipart", "text", "binary", "none")];
const DELIVERIES = { "": "One reply", stream: "A stream", deferred: "A job that ends later" };
const TEXTS = [
  "method",
  "endpointPath",
  "healthEndpoint",
  "delivery",
  "bodyEncoding",
  "bodyFrom",
  "contentType",
  "mcpTool",
];
const JSON_VALUES = ["inputSchema", "outputSchema", "poll", "parameters", "formFields", "fixedInput"];
const EXAMPLES = ["requestExampleJson", "responseExampleJson"];
const LIMITS = /** @type {const} */ ([
  ["invocationLimit", "all buyers"],
  ["buyerLimit", "each buyer"],
]);

/**
 * @param {{record?: import("./record.js").SellerRecord, exact?: Record<string, unknown>}} props `exact` is its run
 * contract.
 */
export function ListingFields({ record, exact }) {
  const contract = /** @type {Record<string, any> | undefined} */ (record?.runContract ?? undefined);
  /** @param {string} name @param {string} label @param {object} [more] */
  const field = (name, label, more) =>
    html`<${Field} label=${label} name="/runContract/${name}" initial=${contract?.[name]} ...${more} />`;
  /** @param {string} name @param {string} label @param {string} [hint] */
  function json(name, label, hint) {
    const value = exact?.[name] ?? [];
    const initial = EXAMPLES.includes(name) ? pretty(contract?.[name] ?? "") : indented(value).replace(/^\[\]$/, "");
    return field(name, label, { rows: 5, initial, hint, isOptional: true });
  }
  return html`<${Panel} title="What buyers see">
      <${Field} label="Title" name="/title" initial=${record?.title} required />
      <${Field} label="Description" name="/description" rows="3" class="plain" initial=${record?.description}
        isOptional />
      <div class="fields">
        <${Field} label="Category" name="/category" initial=${record?.category} isOptional />
        <${Field} label="Tags" name="/tags" initial=${record?.tags.join(", ")} hint="With commas between them."
          isOptional />
      </div>
      <${Field} label="What a buyer might ask for" name="/exampleQueries" rows="2" class="plain" isOptional
        initial=${record?.exampleQueries.join("\n")} hint="One on each line. They help most to be found." />
    <//>
    <${Panel} title="Price">
      <${MoneyField} label="Price of a call" name="/price" initial=${record?.priceMillicents} required
        hint="0 makes it free. With meters, this is the most that a call costs." />
      <${MeterFields} metering=${record?.metering} />
    <//>
    <${Panel} title="Your endpoint">
      <div class="fields wide-last">
        ${field("method", "Method", { options: METHODS })}
        ${field("endpointPath", "Endpoint URL", { inputmode: "url", hint: "Public HTTPS. Buyers never see it." })}
      </div>
      ${field("healthEndpoint", "Health URL", { inputmode: "url",
        isOptional: true, hint: "It is probed with GET, and 2xx passes." })}
      <${CredentialFields} owner=${record} />
    <//>
    <${Panel} title="Input and output">
      <div class="fields">
        ${json("inputSchema", "Input schema", "JSON Schema. Input that does not fit never reaches you.")}
        ${json("requestExampleJson", "Example input")}
      </div>
      <div class="fields">
        ${json("outputSchema", "Output schema")} ${json("responseExampleJson", "Example output")}
      </div>
      <${Checkbox} label="A reply that breaks the output schema is free" name="/strictOutput"
        initial=${record?.strictOutput} />
    <//>
    <${Panel} title="More settings">
      <details>
        <summary>Streams, jobs and large results</summary>
        <div class="fields">
          ${field("delivery", "Delivery", { options: DELIVERIES })}
          ${field("timeoutSeconds", "Timeout in seconds", { isOptional: true })}
          ${field("maxResultBytes", "Largest result in bytes", { isOptional: true })}
        </div>
        <${Checkbox} label="A buyer may cancel a job" name="/runContract/cancellable"
          initial=${contract?.cancellable} />
        ${json("poll", "Polling", "For a job that does not call back. {} polls the Location of your 202.")}
      </details>
      <details>
        <summary>Limits on calls</summary>
        ${LIMITS.map(([name, who]) => html`<div class="fields">
          <${Field} label="Calls by ${who}" name="/${name}/calls" initial=${record?.[name]?.calls} isOptional />
          <${Field} label="In so many seconds" name="/${name}/periodSeconds"
            initial=${record?.[name]?.periodSeconds ?? 3600} />
        </div>`)}
      </details>
      <details>
        <summary>How the input becomes a request</summary>
        <div class="fields">
          ${field("bodyEncoding", "Body encoding", { options: ENCODINGS })}
          ${field("bodyFrom", "Property with the body", { isOptional: true })}
          ${field("contentType", "Content type", { isOptional: true })} ${field("mcpTool", "MCP tool", {
            isOptional: true })}
        </div>
        <div class="fields">
          ${json("parameters", "Parameters", 'Such as [{"name": "id", "in": "path"}].')}
          ${json("fixedInput", "Fixed input", "Values that a buyer cannot change.")}
        </div>
        <div class="fields">
          ${json("formFields", "Form fields")}
          ${field("reservedPaths", "Reserved paths", { rows: 5, initial: contract?.reservedPaths?.join("\n"),
            isOptional: true })}
        </div>
      </details>
    <//>`;
}

/** All but the run contract. @param {Values} values */
export function readListing(values) {
  const amountMillicents = values.money("/price");
  return {
    title: values.text("/title"),
    description: values.text("/description"),
    category: values.text("/category"),
    tags: values.list("/tags", /,/),
    exampleQueries: values.list("/exampleQueries"),
    price: amountMillicents === null ? null : { amountMillicents },
    metering: readMetering(values),
    strictOutput: values.has("/strictOutput"),
    ...Object.fromEntries(LIMITS.map(([name]) => [name, readLimit(values, `/${name}`)])),
    ...readCredentials(values),
  };
}

/** @param {Values} values @param {string} path */
function readLimit(values, path) {
  const [calls, periodSeconds] = [values.integer(`${path}/calls`), values.integer(`${path}/periodSeconds`)];
  if (calls !== null && periodSeconds === null) throw Refusal.at(`${path}/periodSeconds`, "Fill this in.");
  return calls === null ? null : { calls, periodSeconds };
}

/** @param {Values} values @returns {Record<string, unknown>} */
export function readContract(values) {
  /** @param {string[]} names @param {(path: string) => unknown} read */
  const each = (names, read) => Object.fromEntries(names.map((name) => [name, read(`/runContract/${name}`)]));
  return {
    ...each(TEXTS, (path) => values.text(path)),
    ...each(JSON_VALUES, (path) => values.json(path)),
    // An example goes as text, since the API would take a JSON string for such text.
    ...each(EXAMPLES, (path) => values.text(path) && JSON.stringify(values.json(path))),
    ...each(["timeoutSeconds", "maxResultBytes"], (path) => values.integer(path)),
    cancellable: values.has("/runContract/cancellable") || null,
    reservedPaths: values.list("/runContract/reservedPaths"),
  };
}
