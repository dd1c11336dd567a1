// Sends the owner's consent, and takes the browser back to the app. The content policy would refuse a redirect after a form.

const MILLICENTS_PER_DOLLAR = 100_000;

const form = /** @type {HTMLFormElement} */ (document.getElementById("consent"));
const key = /** @type {HTMLInputElement} */ (document.getElementById("key"));
const problem = /** @type {HTMLElement} */ (document.getElementById("problem"));
const allowed = /** @type {HTMLElement} */ (document.getElementById("allowed"));
const button = /** @type {HTMLButtonElement} */ (form.querySelector("button"));

/** @param {FormData} chosen */
function keyInput(chosen) {
  const millicents = (/** @type {string} */ name) => Math.round(Number(chosen.get(name)) * MILLICENTS_PER_DOLLAR);
  return {
    scopes: ["order:create", "order:read", ...chosen.getAll("scope")],
    spendLimit: { amountMillicents: millicents("budget"), period: chosen.get("period") },
    maxPriceMillicents: millicents("ceiling"),
    ownOrdersOnly: !chosen.has("allOrders"),
  };
}

async function consent() {
  const text = /zam_[0-9a-f]{40}/i.exec(key.value)?.[0];
  if (!text) throw new Error("An API key is zam_ and 40 hex digits.");
  const reply = await fetch(location.href, {
    method: "POST",
    headers: { authorization: `Bearer ${text}`, "content-type": "application/json" },
    body: JSON.stringify(keyInput(new FormData(form))),
  });
  /** @type {{redirectTo: string, message?: string}} */
  const answer = await reply.json().catch(() => ({ message: `The market answered ${reply.status}. Try again.` }));
  if (!reply.ok) throw new Error(answer.message);
  key.value = "";
  // An app's own scheme opens that app, and leaves this page as it is.
  allowed.hidden = false;
  location.assign(answer.redirectTo);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  problem.hidden = true;
  button.disabled = true;
  consent().catch((/** @type {Error} */ error) => {
    problem.textContent = error.message;
    problem.hidden = false;
    button.disabled = false;
  });
});
