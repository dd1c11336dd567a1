// "Try it" on a listing's page: the input, the button that buys, and the order as it goes.

import { INPUT_FAULTS, InputEditor, readInput } from "../input/editor.js";
import { api, getPage, newIdempotencyKey, Refusal, withQuery } from "../lib/api.js";
import { money, price } from "../lib/format.js";
import { pretty } from "../lib/json.js";
import { useLoad } from "../lib/load.js";
import { html, useEffect, useRef, useState } from "../lib/preact.js";
import { apiKey, forgetKey, sessionItem } from "../lib/session.js";
import { signInUrl, siteUrl } from "../lib/site.js";
import { isOpen } from "../orders/summary.js";
import { Dialog } from "../ui/actions.js";
import { Form } from "../ui/form.js";
import { hint, link, loaded, notice } from "../ui/layout.js";
import { Outcome } from "./outcome.js";
import { follow, recall, remember } from "./purchase.js";

const STREAM_CHARS = 50_000;

/** @typedef {import("./purchase.js").Purchase} Purchase */
/** @typedef {{listing: Api["MarketListing"], schema: unknown}} Offer */
/** @typedef {{own: Api["ApiKey"] | null, earlier: Purchase | null}} Buyer */

/** @param {Offer} offer */
export function BuyPanel(offer) {
  const loading = useLoad(() => loadBuyer(offer.listing), "buyer", { isCostly: true });
  return loaded(loading, (buyer) => html`<${Checkout} ...${offer} ...${buyer} />`);
}

/**
 * The key, and its last purchase from this tab, or else an order of its own that is still open.
 * @param {Offer["listing"]} listing
 * @returns {Promise<Buyer>}
 */
async function loadBuyer(listing) {
  /** @type {Api["ApiKey"] | null} */
  const key = apiKey.get() && (await api("GET", "/v1/api-keys/current").catch(forgetIfRefused));
  if (!key) return { own: null, earlier: null };
  const [last, canRead] = [recall(listing.id, key.id), key.scopes.includes("order:read")];
  if (last && (last.input || (last.orderId && canRead))) return { own: key, earlier: last };
  const recent = canRead
    ? (await getPage(withQuery("/v1/orders", { listingId: listing.id, apiKeyId: key.id }), 5)).items
    : [];
  const open = recent.find(isOpen);
  return { own: key, earlier: open ? { keyId: key.id, idempotencyKey: "", maxPrice: 0, orderId: open.id } : null };
}

/** @param {Refusal} error */
function forgetIfRefused(error) {
  if (error.status !== 401) throw error;
  forgetKey();
  return null;
}

/** @param {Offer & Buyer} props */
function Checkout({ listing, schema, own: key, earlier }) {
  // What was typed before leaving to sign in or to add money is kept for the way back.
  const draft = sessionItem(`zam-draft:${listing.id}`);
  const keep = (input = "") => input.length < STREAM_CHARS && draft.set(input || null);
  const [text, setText] = useState(() =>
    pretty(draft.get() ?? earlier?.input ?? listing.runContract?.requestExampleJson ?? "{}"),
  );
  const [run, setRun] = useState(/** @type {import("./outcome.js").Run | null} */ (earlier && { purchase: earlier }));
  const [isAsking, setAsking] = useState(false);
  const following = useRef(new AbortController());
  const can = (/** @type {Api["Scope"]} */ scope) => Boolean(key?.scopes.includes(scope));

  /** Settles once the order is known, or has been refused. @param {Purchase} purchase @returns {Promise<void>} */
  function start(purchase) {
    following.current.abort();
    const { signal } = (following.current = new AbortController());
    setRun({ purchase });
    return new Promise((resolve, reject) => {
      /** @param {Api["Order"]} order */
      const onOrder = (order) => (setRun((last) => ({ ...last, purchase, order })), resolve());
      /** @param {string[]} chunks */
      const onChunks = (chunks) =>
        setRun(
          (last) =>
            last && {
              ...last,
              streamed: [last.streamed ?? [], chunks].flat().join("\n").slice(-STREAM_CHARS) || undefined,
            },
        );
      follow(listing, purchase, { canRead: can("order:read"), signal, onOrder, onChunks }).catch((cause) => {
        if (signal.aborted) return resolve();
        const error = Refusal.from(cause);
        const isRefused = error.isFinal && !purchase.orderId;
        if (isRefused) remember(listing.id, null);
        if (isRefused) keep(purchase.input);
        const isAtField = isRefused && error.code in INPUT_FAULTS;
        setRun((last) => (isAtField ? null : { ...last, purchase, error, isRefused }));
        return isAtField ? reject(error) : resolve();
      });
    });
  }
  const resume = (/** @type {Purchase} */ purchase) => void start(purchase).catch(() => setRun(null));
  useEffect(() => {
    draft.set(null);
    if (earlier) resume(earlier);
  }, []);

  function buy() {
    const terms = { keyId: key?.id ?? "", maxPrice: listing.priceMillicents };
    const purchase = { ...terms, idempotencyKey: newIdempotencyKey(), input: readInput(text) };
    draft.set(null);
    remember(listing.id, purchase);
    return start(purchase);
  }
  async function submit() {
    const isRepeat = run?.order?.orderState === "completed" && run.purchase.input === readInput(text);
    await (isRepeat ? setAsking(true) : buy());
  }
  function leave() {
    following.current.abort();
    remember(listing.id, null);
    setRun(null);
  }
  async function signIn() {
    keep(text);
    location.assign(signInUrl());
  }

  const label = listing.priceMillicents === 0 ? "Run for free" : `Buy for ${price(listing)}`;
  const isUnderWay = run && !run.isRefused && (!run.order || isOpen(run.order));
  const cannotBuy = key && !can("order:create");
  return html`<${Form} submit=${key ? label : "Sign in to buy"} onSubmit=${key ? submit : signIn}
    fieldOf=${INPUT_FAULTS} isBlocked=${isUnderWay || cannotBuy}>
      <${InputEditor} schema=${schema} text=${text} onChange=${setText} />
    <//>
    ${cannotBuy
      ? notice(html`Your key may not buy. ${link(siteUrl("/account#key"), "See what it may do")}`, "warn")
      : hint(`A real order, never dearer than this, and free if it fails.${limits(key)}`)}
    <div id="outcome" aria-live="polite">
      ${run && html`<${Outcome} ...${{ listing, run, can, leave }} retry=${() => resume(run.purchase)} />`}
    </div>
    ${isAsking && html`<${Dialog} title="Buy the same call again?" submit="Buy again" onSubmit=${buy}
      onClose=${() => setAsking(false)}>
      <p>You have its result already. A new order costs ${price(listing).toLowerCase()}.</p>
    <//>`}`;
}

/** @param {Api["ApiKey"] | null} key */
function limits(key) {
  return typeof key?.maxPriceMillicents === "number"
    ? ` Your key pays at most ${money(key.maxPriceMillicents)} a call.`
    : "";
}
