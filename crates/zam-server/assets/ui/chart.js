// Bars of money for each of the last days.

import { day, DAY_MS, money } from "../lib/format.js";
import { html } from "../lib/preact.js";
import { status } from "./layout.js";

const [WIDTH, HEIGHT, LEAST_BAR] = [672, 130, 2];

/** @typedef {Record<string, (line: Api["StatementLine"]) => number>} Series What a line adds to each, by its name. */

/** The start of a period of so many UTC days, of which today is the last. @param {number} days */
export function periodStart(days) {
  return new Date((Math.floor(Date.now() / DAY_MS) - days + 1) * DAY_MS).toISOString();
}

/** @param {Api["StatementLine"][]} lines @param {(line: Api["StatementLine"]) => number} amount */
export function total(lines, amount) {
  return lines.reduce((sum, line) => sum + amount(line), 0);
}

/**
 * @param {Api["StatementLine"][]} lines A statement by the day.
 * @param {number} days
 * @param {Series} series One or two.
 */
export function chart(lines, days, series) {
  const [names, start] = [Object.keys(series), Date.parse(periodStart(days))];
  const bars = Array.from({ length: days }, (_, index) => day(start + index * DAY_MS)).flatMap((date, index) => {
    const ofDay = lines.filter((line) => line.time?.startsWith(date));
    return Object.entries(series).map(([name, amount], rank) => ({
      date,
      index,
      name,
      rank,
      sum: total(ofDay, amount),
    }));
  });
  const [top, step] = [Math.max(0, ...bars.map(({ sum }) => sum)), WIDTH / days];
  if (top === 0) return html`<p class="nothing">Nothing in the last ${days} days.</p>`;
  const [width, colour] = [(step * 0.8) / names.length, (/** @type {number} */ rank) => (rank ? "healthy" : "bar")];
  /** @param {(typeof bars)[number]} bar */
  function draw({ date, index, name, rank, sum }) {
    const height = Math.max(LEAST_BAR, (HEIGHT * sum) / top);
    return html`<rect class=${colour(rank)} x=${index * step + rank * width} y=${HEIGHT - height}
      ...${{ width, height }}>
      <title>${date}: ${name} ${money(sum)}</title>
    </rect>`;
  }
  return html`<div class="axis">
      <span>By the UTC day, up to ${money(top)}</span><span>
        ${names.map((name, rank) => status(colour(rank), name))}</span>
    </div>
    <svg class="chart" viewBox="0 0 ${WIDTH} ${HEIGHT + 1}" role="img" aria-label="${names.join(" and ")} by the day">
      <path class="grid" d="M0 .5H${WIDTH}M0 ${HEIGHT / 2}H${WIDTH}M0 ${HEIGHT + 0.5}H${WIDTH}" />
      ${bars.filter(({ sum }) => sum > 0).map(draw)}
    </svg>
    <div class="axis"><span>${day(start)}</span><span>Today</span></div>`;
}
