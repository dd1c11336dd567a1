// Makes a source in two steps: a preview of its document, and the choice of operations and prices.

import { api } from "../lib/api.js";
import { html, useState } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { Checkbox, Field } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { Heading, notice, Panel } from "../ui/layout.js";
import { CredentialFields, readCredentials } from "./credentials.js";
import { Operations, previewAll, previewed, readChoice } from "./operations.js";
import {
  DOCUMENT_FAULTS,
  DocumentFields,
  readDocument,
  readTerms,
  SOURCE_KINDS,
  TermsFields,
} from "./source-fields.js";
import { lastSync } from "./sources.js";

/** @typedef {{request: object, preview: Api["SourcePreview"]}} Previewed */

export function NewSource() {
  const [found, setFound] = useState(/** @type {Previewed | null} */ (null));
  /** @type {import("../ui/form.js").Submit} */
  async function preview(values) {
    setFound(null);
    const request = { kind: values.text("/kind"), ...(await readDocument(values)), ...readCredentials(values) };
    setFound({ request, preview: await previewAll(request) });
  }
  // An edit withdraws the preview, so that what is put on sale is always what was previewed.
  return html`<${Heading} title="New source" back=${["#sources", "Sources"]}
    about="Each operation of your API becomes a listing." />
    <div onInput=${() => setFound(null)}>
      <${Panel} title="1. Your API">
        <${Form} submit="Preview" onSubmit=${preview} fieldOf=${DOCUMENT_FAULTS}>
          <${Field} label="Kind" name="/kind" options=${SOURCE_KINDS} /><${DocumentFields} /><${CredentialFields} />
        <//>
      <//>
    </div>
    ${found && html`<${Terms} ...${found} />`}`;
}

/** @param {Previewed} props */
function Terms({ request, preview }) {
  const [choice, setChoice] = useState(/** @type {import("./operations.js").Choice} */ (new Map()));
  /** @type {import("../ui/form.js").Submit} */
  async function create(values) {
    const terms = { ...readTerms(values), ...readChoice(choice), startPaused: values.has("/startPaused") };
    const source = await api("POST", "/v1/sources", { ...request, ...terms });
    lastSync.set(source);
    navigate(`#sources/${source.id}`);
  }
  return html`<${Panel} title="2. Operations and prices">
    ${preview.warnings.map((warning) => notice(warning, "warn"))}
    <${Form} submit="Make the listings" onSubmit=${create}>
      <${Operations} operations=${preview.operations.map(previewed)} choice=${choice} onChange=${setChoice} />
      <${TermsFields} />
      <${Checkbox} label="Keep them paused until I have deployed a signing secret" name="/startPaused" />
    <//>
  <//>`;
}
