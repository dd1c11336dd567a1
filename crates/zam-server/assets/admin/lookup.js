// Goes to a record by its id.

import { api } from "../lib/api.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { Field } from "../ui/fields.js";
import { Form } from "../ui/form.js";

/** @param {{label: string, path: string, page: string}} props */
export function Lookup({ label, path, page }) {
  /** @type {import("../ui/form.js").Submit} */
  const find = async (values) => navigate(`${page}/${(await api("GET", `${path}/${values.text("id")}`)).id}`);
  return html`<div class="lookup">
    <${Form} submit="Find" onSubmit=${find} fieldOf=${{ not_found: "id" }}>
      <${Field} label=${label} name="id" pattern=${String.raw`\s*[\w\-]+\s*`} required />
    <//>
  </div>`;
}
