// A free call to the seller's own endpoint, with an input of the seller's choice.

import { INPUT_FAULTS, InputEditor, readInput } from "../input/editor.js";
import { send } from "../lib/api.js";
import { money } from "../lib/format.js";
import { pretty, readExact } from "../lib/json.js";
import { html, useState } from "../lib/preact.js";
import { InlineResult } from "../orders/result.js";
import { readings } from "../orders/summary.js";
import { Form } from "../ui/form.js";
import { describe, hint, notice, Panel, status } from "../ui/layout.js";

/** @typedef {import("../lib/json.js").Exact<Api["TestCall"]>} Call */

/** @param {{record: import("./record.js").SellerRecord, schema: unknown}} props */
export function TestCall({ record, schema }) {
  const [text, setText] = useState(() => pretty(record.runContract?.requestExampleJson ?? "{}"));
  const [call, setCall] = useState(/** @type {Call | null} */ (null));
  async function test() {
    setCall(null);
    const body = `{"requestBody":${readInput(text)}}`;
    setCall(await readExact(await send("POST", `/v1/providers/${record.id}/test`, { body })));
  }
  return html`<${Panel} title="Test call">
    ${hint("Calls your endpoint as an order would. Nothing is stored or paid.")}
    <${Form} submit="Send the test call" onSubmit=${test} fieldOf=${INPUT_FAULTS}>
      <${InputEditor} schema=${schema} text=${text} onChange=${setText} />
    <//>
    <div aria-live="polite">${call && outcome(call)}</div>
  <//>`;
}

/** @param {Call} call */
function outcome({ record: call, exact }) {
  const facts = [`status ${call.status ?? "none"}`, `${call.durationMs} ms`, call.signed ? "signed" : "not signed"];
  if (call.chargeMillicents !== null) facts.push(`would cost ${money(call.chargeMillicents)}`);
  return html`<p>${status(call.ok ? "passed" : "failed")} · ${facts.join(" · ")}</p>
    ${hint(readings(call.usage))} ${notice(call.failureDetail, "bad")}
    ${[...call.warnings, ...call.findings.map(describe)].map((text) => notice(text, "warn"))}
    ${call.body !== null && html`<${InlineResult} value=${exact.body} encoding=${call.resultEncoding}
      contentType=${call.contentType} />`}`;
}
