// The wallet: its balance, how to add to it, a chart of recent days, and its ledger.

import { api, request } from "../api.js";
import { block, copyButton, el, hint, status } from "../dom.js";
import { money, when } from "../format.js";
import { actions, figures, panel, table } from "./widgets.js";

const DAYS = 14;
const DAY_MS = 86_400_000;
/** The chart adds up at most this many pages of 200 entries. */
const MAX_PAGES = 10;
const KINDS = {
  deposit: "Deposit",
  withdrawal: "Withdrawal",
  signup_credit: "Sign-up credit",
  purchase: "Purchase",
  sale: "Sale",
  refund: "Refund",
};

export async function overview() {
  const [wallet, info, { days, isWhole }, ledger] = await Promise.all([
    api("GET", "/v1/wallets/me"),
    api("GET", "/v1/marketplace/info"),
    recentDays(),
    table(
      "/v1/wallets/me/ledger",
      {
        Time: (entry) => when(entry.createdAt),
        Kind: (entry) => KINDS[/** @type {keyof KINDS} */ (entry.kind)] ?? entry.kind,
        Amount: (entry) =>
          el("span", { class: entry.amountMillicents > 0 && "completed" }, money(entry.amountMillicents)),
        Fee: (entry) => (entry.feeMillicents ? money(entry.feeMillicents) : "–"),
        Reference: (entry) => el("code", {}, entry.orderId ?? entry.reference),
      },
      "No money has moved yet.",
    ),
  ]);
  const total = (/** @type {"spent" | "earned"} */ side) => money(days.reduce((sum, day) => sum + day[side], 0));
  const span = isWhole ? `in ${DAYS} days` : "lately";
  const deposit = panel(
    "Add money",
    hint(
      info.depositUrl
        ? "Deposit to this address."
        : `Give the operator${info.contact ? ` (${info.contact})` : ""} this address.`,
    ),
    block(wallet.address),
    actions(
      copyButton(wallet.address, "the address"),
      info.depositUrl && el("a", { href: info.depositUrl, rel: "noreferrer" }, "Go to deposits"),
    ),
    wallet.frozen && el("p", { class: "problem" }, "The operator has frozen this wallet."),
  );
  const cut = !isWhole && hint(`From the latest ${(MAX_PAGES * 200).toLocaleString("en-US")} entries only.`);
  return [
    figures({
      Available: money(wallet.availableMillicents),
      "Held for open orders": money(wallet.heldMillicents),
      [`Spent ${span}`]: total("spent"),
      [`Earned ${span}`]: total("earned"),
    }),
    el("div", { class: "columns" }, panel("Spending and earnings", ...chart(days), cut), deposit),
    panel("Ledger", ledger.element),
  ];
}

/** @typedef {{start: number, spent: number, earned: number}} Day */

async function recentDays() {
  const first = (Math.floor(Date.now() / DAY_MS) - DAYS + 1) * DAY_MS;
  const days = Array.from({ length: DAYS }, (_, index) => ({ start: first + index * DAY_MS, spent: 0, earned: 0 }));
  /** @type {string | undefined} */
  let path = `/v1/wallets/me/ledger?limit=200&from=${new Date(first).toISOString()}`;
  for (let pages = 0; path && pages < MAX_PAGES; pages++) {
    const page = await request("GET", path);
    for (const { kind, amountMillicents: amount, createdAt } of page.data) {
      const day = days[Math.floor((Date.parse(createdAt) - first) / DAY_MS)];
      if (day && (kind === "purchase" || (kind === "refund" && amount > 0))) day.spent -= amount;
      if (day && (kind === "sale" || (kind === "refund" && amount < 0))) day.earned += amount;
    }
    path = page.next;
  }
  return { days, isWhole: !path };
}

/** @param {Day[]} days */
function chart(days) {
  const top = Math.max(1000, ...days.flatMap((day) => [day.spent, day.earned]));
  const bars = days.flatMap((day, index) =>
    /** @type {const} */ (["spent", "earned"]).map((side, offset) => {
      const height = day[side] > 0 ? Math.max(2, (130 * day[side]) / top) : 0;
      const title = svg("title", {}, `${new Date(day.start).toISOString().slice(0, 10)}: ${side} ${money(day[side])}`);
      return svg(
        "rect",
        {
          class: offset ? "healthy" : "bar",
          x: index * 48 + 6 + offset * 19,
          y: 130 - height,
          width: 17,
          height,
          rx: 2,
        },
        title,
      );
    }),
  );
  const grid = svg("path", { class: "grid", d: "M0 .5H672M0 65.5H672M0 130.5H672" });
  return [
    el(
      "div",
      { class: "axis" },
      el("span", {}, `By the UTC day, up to ${money(top)}`),
      el("span", {}, status("bar", "Spent"), status("healthy", "Earned")),
    ),
    svg(
      "svg",
      { class: "chart", viewBox: "0 0 672 131", role: "img", "aria-label": "Spending and earnings by the day" },
      grid,
      ...bars,
    ),
    el("div", { class: "axis" }, el("span", {}, `${DAYS - 1} days ago`), el("span", {}, "Today")),
  ];
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {...(Node | string)} children */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}
