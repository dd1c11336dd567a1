// Shows a result by its type, and saves it. Nothing that a seller sent can run: markup, SVG too, is shown as text.

import { send } from "../lib/api.js";
import { attachmentName, essence, extension, fromBase64, save } from "../lib/files.js";
import { size } from "../lib/format.js";
import { indented, pretty } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html, useEffect, useMemo, useState } from "../lib/preact.js";
import { Action } from "../ui/actions.js";
import { block, hint, loaded } from "../ui/layout.js";

/** A larger result is fetched only to be saved. */
const MAX_PREVIEW_BYTES = 8 << 20;
const MAX_TEXT_BYTES = 1 << 20;
const IMAGE = /^image\/(png|jpeg|gif|webp|avif|bmp)$/;
const PLAYABLE = /^(audio|video)\/(x-)?(mpeg|mp3|mp4|wav|wave|ogg|webm|flac|aac)$/;
const TEXT = /^text\/|[/+-](json|ndjson|xml|yaml|javascript)$/;

/** @typedef {{blob: Blob, type: string, name: string}} ResultFile */

/** @param {string} id The order's. @returns {Promise<ResultFile>} */
async function fetchResult(id) {
  const reply = await send("GET", `/v1/orders/${id}/result`);
  const [type, given] = [essence(reply.headers.get("content-type")), attachmentName(reply)];
  // A name that starts with the order's id is the marketplace's guess, and not the seller's choice.
  const stem = !given || given.startsWith(id) ? `result-${id.slice(-8)}` : given;
  return { blob: await reply.blob(), type, name: stem.includes(".") ? stem : `${stem}.${extension(type)}` };
}

/** The result of an order that this wallet has bought. @param {{order: Api["Order"]}} props */
export function BoughtResult({ order: { id, resultBytes } }) {
  const isLarge = (resultBytes ?? 0) > MAX_PREVIEW_BYTES;
  const loading = useLoad(async () => (isLarge ? null : fetchResult(id)), id, { isCostly: true });
  const download = () => fetchResult(id).then(({ blob, name }) => save(blob, name));
  return loaded(loading, (file) =>
    file
      ? html`<${Preview} file=${file} />`
      : html`${hint(`At ${size(resultBytes ?? 0)}, this result is too large to show.`)}
          <${Action} label="Save the result" run=${download} />`,
  );
}

/** A result that came within JSON. @param {{value: any, encoding: string | null, contentType?: string | null}} props */
export function InlineResult({ value, encoding, contentType }) {
  const content = encoding === "base64" || encoding === "text" ? value : indented(value);
  const file = useMemo(() => {
    const declared = contentType ?? (encoding === "text" ? "text/plain" : null);
    const type = encoding === "base64" || encoding === "text" ? essence(declared) : "application/json";
    return {
      blob: new Blob([encoding === "base64" ? fromBase64(content) : content]),
      type,
      name: `result.${extension(type)}`,
    };
  }, [content, encoding, contentType]);
  return html`<${Preview} file=${file} />`;
}

/** @param {{file: ResultFile}} props */
function Preview({ file }) {
  const { blob, type, name } = file;
  const Shown = IMAGE.test(type) || PLAYABLE.test(type) ? Media : TEXT.test(type) ? Text : null;
  if (blob.size === 0) return hint("The result is empty.");
  return html`<div class="result">
    ${Shown ? html`<${Shown} file=${file} />` : hint("This type of file has no preview.")}
    <div class="actions">
      <button type="button" class="small" onClick=${() => save(blob, name)}>Save the result</button>
      <span class="hint"><bdi>${name}</bdi> · ${size(blob.size)}</span>
    </div>
  </div>`;
}

/** @param {{file: ResultFile}} props */
function Text({ file: { blob, type } }) {
  const [text, setText] = useState(/** @type {string | null} */ (null));
  useEffect(() => {
    void blob
      .slice(0, MAX_TEXT_BYTES)
      .text()
      .then((start) => setText(type.endsWith("json") ? pretty(start) : start));
  }, [blob]);
  return text !== null && block(text);
}

/** @param {{file: ResultFile}} props */
function Media({ file: { blob, type } }) {
  const src = useMemo(() => URL.createObjectURL(blob.slice(0, blob.size, type)), [blob]);
  const [isBroken, setBroken] = useState(false);
  useEffect(() => () => URL.revokeObjectURL(src), [src]);
  const onError = () => setBroken(true);
  if (isBroken) return hint("This browser cannot show the file.");
  return IMAGE.test(type)
    ? html`<img alt="The result" ...${{ src, onError }} />`
    : html`<${type.split("/")[0]} controls aria-label="The result" ...${{ src, onError }} />`;
}
