// Chooses which of a source's operations to sell, and their prices.

import { api, Refusal } from "../lib/api.js";
import { count, millicents } from "../lib/format.js";
import { html, useState } from "../lib/preact.js";
import { Field, Group } from "../ui/fields.js";
import { hint } from "../ui/layout.js";
import { Table } from "../ui/table.js";

/** @typedef {{operationId: string, title?: string | null, notes: string[], isSellable: boolean}} Operation */
/** @typedef {Map<string, string>} Choice The chosen operations, each with its own price as it was typed, or none. */
/** @typedef {{currentTarget: HTMLInputElement}} Edit */

/**
 * The price only keeps the preview from warning that there is none yet.
 * @param {object} source
 * @returns {Promise<Api["SourcePreview"]>}
 */
export function previewAll(source) {
  return api("POST", "/v1/sources/preview", { ...source, operations: ["*"], price: { amountMillicents: 0 } });
}

/** @param {Api["OperationPreview"]} preview @returns {Operation} */
export function previewed({ operationId, provider, warnings, skipReason }) {
  return { operationId, title: provider?.title, notes: skipReason ? [skipReason] : warnings, isSellable: !skipReason };
}

/** @param {{operations: Operation[], choice: Choice, onChange: (choice: Choice) => void}} props */
export function Operations({ operations, choice, onChange }) {
  const [search, setSearch] = useState("");
  const found = operations.filter(({ operationId, title }) =>
    `${operationId} ${title}`.toLowerCase().includes(search.toLowerCase()),
  );
  /** @param {Operation[]} some @param {boolean} isChosen */
  function choose(some, isChosen) {
    const next = new Map(choice);
    for (const { operationId: id, isSellable } of some) {
      if (isChosen && isSellable) next.set(id, choice.get(id) ?? "");
      else next.delete(id);
    }
    onChange(next);
  }
  /** @type {import("../ui/table.js").Columns<Operation>} */
  const columns = {
    Operation: (operation) => html`<label class="check">
        <input type="checkbox" checked=${choice.has(operation.operationId)} disabled=${!operation.isSellable}
          onChange=${(/** @type {Edit} */ edit) => choose([operation], edit.currentTarget.checked)} />
        <span><bdi>${operation.title}</bdi> <code class="hint">${operation.operationId}</code></span>
      </label>
      ${operation.notes.map(hint)}`,
    "Own price": ({ operationId: id }) =>
      choice.has(id) &&
      html`<div class="money">
      <input inputmode="decimal" aria-label="Price of ${id}" value=${choice.get(id)}
        onInput=${(/** @type {Edit} */ edit) => onChange(new Map(choice).set(id, edit.currentTarget.value))} />
    </div>`,
  };
  return html`<${Group} label="${choice.size} of ${count(operations.length, "operation")} chosen" name="/operations"
    hint="Every buyer acts as the account of your credentials, so sell only what anyone may do with it.">
    <div class="filters">
      <${Field} label="Find an operation" name="search" type="search" value=${search}
        onInput=${(/** @type {Edit} */ edit) => setSearch(edit.currentTarget.value)} />
      <button type="button" class="quiet" onClick=${() => choose(found, true)}>Choose all</button>
      <button type="button" class="quiet" onClick=${() => choose(found, false)}>Choose none</button>
    </div>
    <${Table} items=${found} columns=${columns} empty="No operation matches." />
  <//>`;
}

/** @param {Choice} choice */
export function readChoice(choice) {
  if (!choice.size) throw Refusal.at("/operations", "Choose at least one operation.");
  const prices = [...choice]
    .filter(([, typed]) => typed.trim())
    .map(([id, typed]) => {
      const amountMillicents = millicents(typed);
      if (amountMillicents === null)
        throw Refusal.at("/operations", `Write the price of ${id} in dollars, such as 0.25.`);
      return [id, { amountMillicents }];
    });
  return { operations: [...choice.keys()], prices: Object.fromEntries(prices) };
}
