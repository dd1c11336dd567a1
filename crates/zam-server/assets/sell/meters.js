// The fields of a price that goes by use.

import { html, useState } from "../lib/preact.js";
import { Checkbox, Field, Group, MoneyField } from "../ui/fields.js";

const MAX_METERS = 16;

/** @param {{metering?: Api["Metering"] | null}} props */
export function MeterFields({ metering }) {
  const [meters, setMeters] = useState(/** @type {Partial<Api["Meter"]>[]} */ (metering?.meters ?? []));
  /** @param {Partial<Api["Meter"]>} meter @param {number} index */
  function fields(meter, index) {
    const path = `/metering/meters/${index}`;
    return html`<${Group} key=${meter} class="nested" label="Meter ${index + 1}" name=${path}>
      <div class="fields">
        <${Field} label="Unit" name="${path}/name" initial=${meter.name} placeholder="pages" required />
        <${MoneyField} label="Rate" name="${path}/amountMillicents" initial=${meter.amountMillicents} required />
        <${Field} label="For so many units" name="${path}/per" initial=${meter.per} placeholder="1" />
      </div>
      <${Field} label="Where the reply has it" name="${path}/from" initial=${meter.from} placeholder="/usage/pages"
        isOptional hint="A JSON Pointer. Without it, the units come from the X-ZAM-Usage header." />
      <${Checkbox} label="A missing reading counts as 0, and not as the whole price" name="${path}/optional"
        initial=${meter.optional} />
      <button type="button" class="small"
        onClick=${() => setMeters(meters.toSpliced(index, 1))}>Remove meter ${index + 1}</button>
    <//>`;
  }
  return html`${(meters.length > 0 || metering) &&
    html`<${MoneyField} label="Base charge" name="/metering/baseMillicents" initial=${metering?.baseMillicents || null}
      isOptional />`}
    ${meters.map(fields)}
    ${meters.length < MAX_METERS &&
    html`<button type="button" class="small"
      onClick=${() => setMeters([...meters, {}])}>Charge by use: add a meter</button>`}`;
}

/** @param {import("../ui/values.js").Values} values */
export function readMetering(values) {
  const paths = Array.from({ length: MAX_METERS }, (_, index) => `/metering/meters/${index}`);
  const meters = paths
    .filter((path) => values.has(`${path}/name`))
    .map((path) => ({
      name: values.text(`${path}/name`),
      from: values.text(`${path}/from`),
      amountMillicents: values.money(`${path}/amountMillicents`),
      per: values.integer(`${path}/per`),
      optional: values.has(`${path}/optional`),
    }));
  const baseMillicents = values.money("/metering/baseMillicents") ?? 0;
  return meters.length || baseMillicents ? { baseMillicents, meters } : null;
}
