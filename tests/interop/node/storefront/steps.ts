// The browser, and the steps that the storefront's tests share.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after } from "node:test";

import type { Locator, Page, Route } from "playwright-core";

import { button, launch, link } from "../support/browser.ts";
import type { Schemas, Wallet } from "../support/market.ts";
import { data, waitFor } from "../support/replies.ts";

export const browser = await launch();
after(() => browser.close());

/** `path` is the page to sign in at, such as `/account#keys` or `/admin`. */
export async function signIn(page: Page, credential: string, path = "/account"): Promise<void> {
  await page.goto(path);
  await page.locator("[type=password]").fill(credential);
  await page.keyboard.press("Enter");
  await button(page, "Sign out").waitFor();
}

export function openSection(page: Page, name: string): Promise<void> {
  return link(page.getByRole("navigation", { name: "Sections" }), name).click();
}

export function field(within: Page | Locator, label: string): Locator {
  return within.getByLabel(label, { exact: true });
}

export function row(page: Page, text: string | RegExp): Locator {
  return page.getByRole("row").filter({ hasText: text });
}

/** Fills each field, or chooses in it, by its label. */
export async function fill(within: Page | Locator, values: Record<string, string>): Promise<void> {
  for (const [label, value] of Object.entries(values)) {
    const control = field(within, label);
    const isMenu = await control.evaluate((element) => element.tagName === "SELECT");
    await (isMenu ? control.selectOption({ label: value }) : control.fill(value));
  }
}

/** Opens a dialog by its button, fills it and submits it, and waits until it has closed. */
export async function confirm(
  within: Page | Locator,
  name: string,
  values: Record<string, string> = {},
): Promise<void> {
  const dialog = ("page" in within ? within.page() : within).getByRole("dialog");
  await button(within, name).click();
  await fill(dialog, values);
  await dialog.locator("button:not([type=button])").click();
  await dialog.waitFor({ state: "detached" });
}

/** The message that the field has become invalid with, which a screen reader gets too. */
export async function faultAt(control: Locator): Promise<string> {
  const notes = await control.and(control.page().locator("[aria-invalid=true]")).getAttribute("aria-describedby");
  const message = await control.page().locator(`[id="${notes}"] .fault`).innerText();
  assert.doesNotMatch(message, /^\//);
  return message;
}

/** Reads the secret that is shown, which must be on the screen, and dismisses it. */
export async function takeSecret(page: Page): Promise<string> {
  const text = page.locator(".secret pre");
  const secret = await text.innerText();
  await waitFor("the secret to be in view", async () => ((await text.boundingBox())?.y ?? -1) >= 0);
  await button(page, "I have saved this").click();
  return secret;
}

export async function download(control: Locator): Promise<{ name: string; bytes: Buffer }> {
  const [file] = await Promise.all([control.page().waitForEvent("download"), control.click()]);
  return { name: file.suggestedFilename(), bytes: await readFile(await file.path()) };
}

/** Handles the next POST to the path. A list may be reloading from the same path, so other methods pass. */
export function onNextPost(page: Page, path: string, handle: (route: Route) => Promise<void>): Promise<unknown> {
  let isWaiting = true;
  return page.route(
    (url) => url.pathname === path,
    (route) => {
      if (!isWaiting || route.request().method() !== "POST") return route.fallback();
      isWaiting = false;
      return handle(route);
    },
  );
}

/** The next POST to the path reaches the market, but its reply does not reach the page. */
export function loseReply(page: Page, path: string): Promise<unknown> {
  return onNextPost(page, path, async (route) => {
    await route.fetch();
    await route.abort();
  });
}

export async function buy({ api }: Wallet, listingId: string, requestBody: object = {}): Promise<Schemas["Order"]> {
  return data(await api.POST("/v1/orders", { headers: { prefer: "wait=30" }, body: { listingId, requestBody } }));
}

export async function available({ api }: Wallet): Promise<number> {
  return data(await api.GET("/v1/wallets/me")).availableMillicents;
}

export function byId(id: string): { params: { path: { id: string } } } {
  return { params: { path: { id } } };
}
