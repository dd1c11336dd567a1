// Makes a listing, or changes one. A change sends only what was edited, so the other fields still follow their source.

import { api, Refusal } from "../lib/api.js";
import { changes } from "../lib/json.js";
import { html } from "../lib/preact.js";
import { navigate } from "../lib/router.js";
import { Checkbox } from "../ui/fields.js";
import { Form } from "../ui/form.js";
import { Heading, loaded, notice } from "../ui/layout.js";
import { toast } from "../ui/toast.js";
import { ListingFields, readContract, readListing } from "./listing-fields.js";
import { stateOf, useRecord } from "./record.js";

/** @typedef {import("../account/session.js").PageProps} PageProps */
/** @typedef {import("../ui/values.js").Values} Values */

/** @param {Values} values @param {Values} initial @param {boolean} hasContract */
function edits(values, initial, hasContract) {
  const contract = changes(readContract(initial), readContract(values));
  const runContract = hasContract ? contract : { method: readContract(values).method, ...contract };
  return {
    ...changes(readListing(initial), readListing(values)),
    ...(Object.keys(contract).length > 0 && { runContract }),
  };
}

/** @param {PageProps} props */
export function NewListing({ session: { can } }) {
  /** @type {import("../ui/form.js").Submit} */
  async function create(values, initial) {
    const view = values.has("draft") || !can("provider:create") ? "listings" : "providers";
    const endpoint = "/runContract/endpointPath";
    if (view === "providers" && !values.text(endpoint)) throw Refusal.at(endpoint, "Fill this in.");
    const made = await api("POST", `/v1/${view}`, {
      ...edits(values, initial, false),
      startPaused: values.has("/startPaused"),
    });
    navigate(`#${view}/${made.id}`);
  }
  const draft =
    can("provider:create") &&
    can("listing:create") &&
    html`<button class="quiet" name="draft">Save as a draft</button>`;
  return html`<${Heading} title="New listing" back=${["#listings", "Listings"]}
    about="A draft needs only a title and a price." />
    <${Form} submit=${can("provider:create") ? "Submit for review" : "Save as a draft"} onSubmit=${create}
      buttons=${draft} warnsOnLeave>
      <${ListingFields} />
      <${Checkbox} label="Keep it paused until I have deployed its signing secret" name="/startPaused" initial />
    <//>`;
}

/** @param {PageProps} props */
export function EditListing({ ids: [view, id] }) {
  const page = `#${view}/${id}`;
  return loaded(useRecord(`/v1/${view}/${id}`), ({ record, exact }) => {
    /** @type {import("../ui/form.js").Submit} */
    async function update(values, initial) {
      await api("PATCH", `/v1/${view}/${id}`, edits(values, initial, record.runContract !== null));
      toast("The listing is saved.");
      navigate(page);
    }
    const isLive = ["published", "paused"].includes(stateOf(record));
    return html`<${Heading} title="Edit the listing" back=${[page, record.title]}
        about=${isLive && "A change is reviewed before it takes effect. One that fails leaves the listing as it is."} />
      ${notice(record.reviewRejectionReason && `It was rejected: ${record.reviewRejectionReason}`, "bad")}
      <${Form} submit=${stateOf(record) === "pending_review" ? "Save and submit again" : "Save"} onSubmit=${update}
        warnsOnLeave>
        <${ListingFields} record=${record} exact=${exact.runContract} />
      <//>`;
  });
}
