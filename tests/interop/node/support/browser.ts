// Real Chromium, and what must hold of every page that it shows.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";

import axe from "axe-core";
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from "playwright-core";

import { cleanUp } from "./cleanup.ts";

/** Ends an attribute, a text area and a title, and then makes an element that `inspect` looks for. */
export const MARKUP = `"'></textarea></title><u id=injected>&amp;`;

const DESKTOP = { width: 1200, height: 800 };
const PHONE = { width: 360, height: 740 };
const PATIENCE_MS = 30_000;
const MAX_TAB_STOPS = 60;
const REFUSAL = /^Failed to load resource: the server responded with a status of (\d{3})/;
const LOST_REPLY = "Failed to load resource: net::ERR_FAILED";

export function launch(): Promise<Browser> {
  const executablePath = process.env.PATH?.split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find(existsSync);
  assert.ok(executablePath, "install chromium");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic", "--disable-sync"] });
}

type Visit = BrowserContextOptions & {
  /** The status of each refusal that the test provokes, in order, or 0 for a lost reply. Chromium logs those itself. */
  refusals?: number[];
  /** The URL of another site that the test goes to. */
  elsewhere?: string;
};

/** A fresh profile. When the test ends, it must have logged no error, asked no other host, and leaked no key. */
export async function visit(
  test: TestContext,
  browser: Browser,
  market: { url: string },
  options: Visit = {},
): Promise<Page> {
  const { refusals = [], elsewhere = market.url, ...settings } = options;
  const context = await browser.newContext({ baseURL: market.url, viewport: DESKTOP, ...settings });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const errors: (string | number)[] = [];
  const urls: string[] = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (line) => {
    const text = line.text();
    // Chromium asks for this by itself, when it pleases, after any page that names no icon, such as one of JSON.
    if (line.location().url.endsWith("/favicon.ico")) return;
    if (line.type() === "error") errors.push(text === LOST_REPLY ? 0 : Number(REFUSAL.exec(text)?.[1]) || text);
  });
  page.on("request", (request) => urls.push(request.url()));
  page.on("framenavigated", (frame) => urls.push(frame.url()));
  page.on("dialog", (dialog) => void dialog.accept());
  cleanUp(test, async () => {
    const stored = await context.storageState();
    await context.close();
    assert.deepEqual(errors, refusals);
    const isAllowed = (url: string) =>
      [`${market.url}/`, `${elsewhere}/`, "blob:", "data:"].some((start) => url.startsWith(start));
    assert.deepEqual(
      urls.filter((url) => !isAllowed(url) || /zam_|whsec_/.test(url)),
      [],
    );
    assert.deepEqual(stored, { cookies: [], origins: [] });
  });
  return page;
}

/** The page as it stands holds no user's markup, is accessible in light and dark, and fits a phone. */
export async function inspect(page: Page): Promise<void> {
  await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
  assert.equal(await page.locator("#injected").count(), 0);
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  const findings = (options: axe.RunOptions) =>
    page.evaluate(
      async (options) => {
        const { violations } = await (window as unknown as { axe: typeof axe }).axe.run(options);
        const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
        return serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
      },
      { ...options, resultTypes: ["violations"], preload: false } satisfies axe.RunOptions,
    );
  assert.deepEqual(await findings({}), []);
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize(PHONE);
  assert.deepEqual(
    await findings({ runOnly: ["color-contrast", "link-in-text-block", "scrollable-region-focusable"] }),
    [],
  );
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.width);
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize(DESKTOP);
}

export function button(within: Page | Locator, name: string): Locator {
  return within.getByRole("button", { name, exact: true });
}

export function link(within: Page | Locator, name: string): Locator {
  return within.getByRole("link", { name, exact: true });
}

/** Waits until the text shows. */
export function see(within: Page | Locator, text: string | RegExp): Promise<void> {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

/** Presses Tab until the element has the focus, which must show, and then Enter. */
export async function pressByKeyboard(target: Locator): Promise<void> {
  await target.waitFor();
  const { keyboard } = target.page();
  for (let stops = 0; !(await target.evaluate((element) => element.matches(":focus-visible"))); stops++) {
    assert.ok(stops < MAX_TAB_STOPS, `Tab does not reach ${String(target)}`);
    await keyboard.press("Tab");
  }
  await keyboard.press("Enter");
}
