// Tables of records, a page at a time, and their filters.

import { getPage } from "../lib/api.js";
import { useLoad } from "../lib/load.js";
import { html, useState } from "../lib/preact.js";
import { route, setFilters } from "../lib/router.js";
import { Field } from "./fields.js";
import { loaded } from "./layout.js";

const PAGE_ITEMS = 20;

/** @template T @typedef {Record<string, ((item: T) => View) | false>} Columns The cells, by their heading. */

/** @param {any[]} items @param {Columns<any>} columns @param {View} empty */
function table(items, columns, empty) {
  if (!items.length) return html`<p class="nothing">${empty}</p>`;
  const shown = Object.entries(columns).flatMap(([name, cell]) => (cell ? [{ name, cell }] : []));
  /** @param {any} item @param {number} index */
  const row = (item, index) => html`<tr key=${item.id ?? item.host ?? item.operationId ?? index}>
    ${shown.map(({ name, cell }) => html`<td data-name=${name}><div>${cell(item)}</div></td>`)}
  </tr>`;
  return html`<table class="records">
    <thead><tr>${shown.map(({ name }) => html`<th scope="col" data-name=${name}>${name}</th>`)}</tr></thead>
    <tbody>${items.map(row)}</tbody>
  </table>`;
}

/** @param {string} range @param {false | (() => void)} previous @param {false | (() => void)} next */
function pager(range, previous, next) {
  /** @param {string} label @param {false | (() => void)} go */
  const button = (label, go) =>
    html`<button type="button" class="small" aria-disabled=${!go} onClick=${go || null}>${label}</button>`;
  return html`<div class="paging">
    <span class="hint" role="status">${range}</span>
    ${(previous || next) && html`<div class="actions">${button("Previous", previous)}${button("Next", next)}</div>`}
  </div>`;
}

/** Records that are all at hand. @param {{items: any[], columns: Columns<any>, empty?: View}} props */
export function Table({ items, columns, empty }) {
  const [wanted, setStart] = useState(0);
  const start = wanted < items.length ? wanted : 0;
  const end = Math.min(start + PAGE_ITEMS, items.length);
  const [previous, next] = [() => setStart(start - PAGE_ITEMS), () => setStart(end)];
  return html`${table(items.slice(start, end), columns, empty)}
    ${items.length > PAGE_ITEMS &&
    pager(`${start + 1}–${end} of ${items.length}`, start > 0 && previous, end < items.length && next)}`;
}

/**
 * One of the API's lists. It is read again for as long as a row `isChanging`.
 * @param {object} props
 * @param {string} props.path
 * @param {Columns<any>} props.columns
 * @param {View} props.empty
 * @param {(item: any) => unknown} [props.isChanging]
 * @param {typeof getPage} [props.load]
 */
export function List({ path, columns, empty, isChanging, load = getPage }) {
  // The API's cursors lead only forward, so those of the earlier pages are kept.
  const [trail, setTrail] = useState({ path, pages: /** @type {{cursor: string, start: number}[]} */ ([]) });
  const pages = trail.path === path ? trail.pages : [];
  const read = async () => ({ ...(await load(path, PAGE_ITEMS, pages.at(-1)?.cursor)), pages });
  const loading = useLoad(read, path, { isChanging: ({ items }) => isChanging && items.some(isChanging) });
  /** @param {typeof pages} pages */
  const go = (pages) => () => {
    setTrail({ path, pages });
    loading.reload();
  };
  return loaded(loading, ({ items, next, pages }) => {
    const start = pages.at(-1)?.start ?? 0;
    const end = start + items.length;
    const range = items.length ? `${start + 1}–${end}${next ? ", and more" : ` of ${end}`}` : "";
    const forward = next !== null && go([...pages, { cursor: next, start: end }]);
    return html`${table(items, columns, empty)}${end > 0 && pager(range, pages.length > 0 &&
      go(pages.slice(0, -1)), forward)}`;
  });
}

/** A field whose value is kept in the URL, and so outlasts a reload. @param {import("./fields.js").FieldProps} props */
export function Filter({ name, initial = "", ...props }) {
  const value = route.use().query[name] ?? initial;
  /** @param {{currentTarget: HTMLInputElement}} event */
  const change = ({ currentTarget }) =>
    currentTarget.validity.valid && setFilters({ [name]: currentTarget.value.trim() });
  return html`<${Field} name=${name} ...${props.options ? { value } : { initial: value }} onChange=${change}
    ...${props} />`;
}
