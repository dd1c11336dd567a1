// A listing's page: "Try it", and the buttons that copy.

import { key, request } from "./api.js";
import { copyButton, el, fill, hint, problem, status } from "./dom.js";
import { money, pretty, result } from "./format.js";

/** Each long poll waits 30 seconds, and together they outlast any order. */
const MAX_POLLS = 6;

for (const snippet of document.querySelectorAll(".snippet")) {
  const [name, text] = [...snippet.children].map((part) => part.textContent);
  snippet.append(copyButton(text ?? "", `this for ${name}`));
}
for (const json of document.querySelectorAll("pre[data-json]")) json.textContent = pretty(json.textContent ?? "null");

const form = document.querySelector("form");
const input = document.querySelector("textarea");
const button = document.querySelector("#try button");
const outcome = document.querySelector("#outcome");
if (form && input && button && outcome) offer(form, input, button, outcome);

/** @param {HTMLFormElement} form @param {HTMLTextAreaElement} input @param {Element} button @param {Element} outcome */
function offer(form, input, button, outcome) {
  // The idempotency key changes only with the input or on request, so repeated clicks make one order.
  let purchase = newPurchase();
  let busy = false;
  const again = el("button", { type: "button", class: "small" }, "Start a new order");
  again.addEventListener("click", () => {
    purchase = newPurchase();
    fill(outcome);
    input.focus();
  });
  input.addEventListener("input", () => (purchase = newPurchase()));
  button.removeAttribute("disabled");
  const signIn = () =>
    hint("You need a wallet for this. ", el("a", { href: "/account" }, "Make one, or paste a key"), ".");
  if (!key.get()) fill(outcome, signIn());

  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (!key.get()) return fill(outcome, el("div", { class: "problem", role: "alert" }, signIn()));
    if (busy) return;
    busy = true;
    button.setAttribute("aria-disabled", "true");
    input.removeAttribute("aria-invalid");
    fill(outcome, el("p", {}, status("running", "Waiting for the seller…")));
    try {
      const { data: order, text } = await buy(form.dataset, input.value.trim() || "{}", purchase);
      const cost = { paid: `paid ${money(order.payment.amountMillicents)}`, released: "nothing was charged" };
      const summary = el(
        "p",
        {},
        status(order.orderState),
        ` · ${cost[/** @type {"paid"} */ (order.payment.status)] ?? order.payment.status}`,
      );
      const flagged = order.outputValid === false && hint("The result does not fit the listing's output schema.");
      fill(
        outcome,
        summary,
        order.completedAt && result(order, text),
        flagged,
        hint("Order ", el("code", {}, order.id)),
        again,
      );
    } catch (error) {
      const { code } = /** @type {any} */ (error);
      if (code === "invalid_input") input.setAttribute("aria-invalid", "true");
      const isStale = code === "price_exceeds_maximum";
      fill(
        outcome,
        problem(error),
        isStale && hint("Nothing was charged. Reload the page to see the price as it is now."),
      );
    }
    busy = false;
    button.removeAttribute("aria-disabled");
  });
}

/** @param {DOMStringMap} offer @param {string} input JSON, which is sent as it was typed. @param {string} purchase */
async function buy({ listing, price }, input, purchase) {
  try {
    JSON.parse(input);
  } catch (error) {
    throw Object.assign(new Error(`The input is not JSON: ${/** @type {Error} */ (error).message}`), {
      code: "invalid_input",
    });
  }
  const body = `{"listingId":"${listing}","maxPriceMillicents":${price},"requestBody":${input}}`;
  for (let polls = 1; ; polls++) {
    const reply = await request("POST", "/v1/orders", {
      body,
      headers: { "idempotency-key": purchase, prefer: "wait=30" },
    });
    if (reply.data.completedAt || polls === MAX_POLLS) return reply;
  }
}

function newPurchase() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
