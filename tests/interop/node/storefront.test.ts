// The storefront in real Chromium, as a visitor, a buyer and a seller use it.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { dirname } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";

import type { Page } from "playwright-core";

import { button, inspect, launch, link, MARKUP, pressByKeyboard, see, visit } from "./support/browser.ts";
import { BINARY, Market, type Schemas, sell } from "./support/market.ts";
import { data, waitFor } from "./support/replies.ts";
import { startSeller } from "./support/seller.ts";
import { CONTRACT, EXAMPLE, TITLE, HOSTILE } from "./support/hostile-listing.ts";

const browser = await launch();
after(() => browser.close());

async function signIn(page: Page, apiKey: string, tab = "wallet"): Promise<void> {
  await page.goto(`/account#${tab}`);
  await page.getByLabel("API key").fill(apiKey);
  await page.keyboard.press("Enter");
  await button(page, "Sign out").waitFor();
}

const revealed = (page: Page) => page.locator(".reveal pre").innerText();

test("a visitor", async (t) => {
  const [market, mock] = [await Market.start(t, { ZAM_NAME: MARKUP, ZAM_CONTACT: MARKUP }), await startSeller(t)];

  await t.test("learns from an empty market how to list a service", async (t) => {
    const page = await visit(t, browser, market);
    await page.goto("/");
    await see(page, "zam providers create-from-service");
    await inspect(page);
    await link(page, "List a service").click();
    await button(page, "Make a wallet").waitFor();
  });

  const seller = await market.signUp();
  const filler = (index: number) => ({
    title: `Forecast ${index}`,
    category: "weather",
    price: { amountCents: index },
  });
  await Promise.all(Array.from({ length: 25 }, (_, index) => sell(seller, mock, filler(index))));
  const listingId = await sell(seller, mock, { ...HOSTILE, runContract: CONTRACT });

  await t.test("gets a full first page in under 100 KB, under a policy that allows nothing inline", async (t) => {
    const page = await visit(t, browser, market);
    const policy = (await page.goto("/"))?.headers()["content-security-policy"] ?? "";
    assert.match(policy, /default-src 'none'/);
    assert.doesNotMatch(policy, /unsafe/);
    const sizes = await page.evaluate(() =>
      performance.getEntries().map((entry) => (entry as PerformanceResourceTiming).decodedBodySize),
    );
    const bytes = sizes.filter(Boolean).reduce((sum, size) => sum + size);
    t.diagnostic(`the first page weighs ${bytes} bytes`);
    assert.ok(bytes < 100_000);
    await see(page, HOSTILE.description);
    await inspect(page);
  });

  await t.test("pages, filters, searches and reads a listing without JavaScript", async (t) => {
    const page = await visit(t, browser, market, { javaScriptEnabled: false, refusals: [400, 404] });
    const titlesAt = async (url: RegExp) => {
      await page.waitForURL(url);
      return page.locator(".card h2").allInnerTexts();
    };
    await page.goto("/");
    await link(page, "weather · 25").click();
    const first = await titlesAt(/category=weather/);
    await link(page, "Next page").click();
    const second = await titlesAt(/cursor=/);
    assert.deepEqual([first.length, second.length, new Set([...first, ...second]).size], [24, 1, 25]);

    await page.getByLabel("Price").selectOption("Up to $0.01");
    await page.getByLabel("Sort").selectOption("Cheapest");
    await button(page, "Apply").click();
    assert.deepEqual(await titlesAt(/sort=price/), ["Forecast 0", "Forecast 1"]);
    await page.getByLabel("Health").selectOption("Down");
    await button(page, "Apply").click();
    await link(page, "Show everything").click();

    await page.waitForURL("/");
    await page.getByRole("searchbox").fill(`repeating ${MARKUP}`);
    await button(page, "Search").click();
    assert.deepEqual(await titlesAt(/query=repeating/), [TITLE]);
    assert.equal(await page.getByRole("searchbox").inputValue(), `repeating ${MARKUP}`);
    await link(page, TITLE).click();
    await see(page.getByRole("row", { name: "text required string" }), `About ${MARKUP}`);
    await see(page.getByRole("row", { name: "count integer" }), "at least 1");
    assert.equal(await page.title(), `${TITLE} · ${MARKUP}`);
    await link(page, `#${MARKUP}`).click();
    assert.deepEqual(await titlesAt(/tag=/), [TITLE]);

    await page.goto("/?sort=sideways");
    await see(page, "That search cannot be made");
    await page.goto("/listings/ZL-000000000000");
    await see(page, "Not on the market");
  });

  await t.test("copies lines that buy the example, whatever it holds", async (t) => {
    const page = await visit(t, browser, market, { permissions: ["clipboard-read", "clipboard-write"] });
    const { apiKey, api } = await market.buyer(10_000);
    await page.goto(`/listings/${listingId}`);
    const copy = async (name: string) => {
      const control = button(page, `Copy this for ${name}`);
      await control.click();
      await see(control, "Copied");
      return page.evaluate(() => navigator.clipboard.readText());
    };
    const env = { PATH: `${dirname(BINARY)}:${process.env.PATH}`, HOME: "/nonexistent", ZAM_API_KEY: apiKey };
    for (const line of [await copy("Command line"), await copy("curl")]) {
      for (const shell of ["sh", "bash"]) await promisify(execFile)(shell, ["-c", line], { env });
    }
    await fetch(`${market.url}/mcp`, {
      method: "POST",
      headers: {
        "x-zam-api-key": apiKey,
        accept: "application/json, text/event-stream",
        "content-type": "application/json",
      },
      body: `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${await copy("MCP tool call")}}`,
    }).then((reply) => reply.text());
    assert.deepEqual(
      mock.calls.map((call): unknown => JSON.parse(call)),
      Array(5).fill(EXAMPLE),
    );
    assert.equal(data(await api.GET("/v1/wallets/me")).availableMillicents, 5000);
  });
});

test("a customer", async (t) => {
  const market = await Market.start(t, { ZAM_POW_BITS: "12", ZAM_SIGNUP_CREDIT_MILLICENTS: "100000" });
  const [mock, seller] = [await startSeller(t), await market.signUp()];
  const listingId = await sell(seller, mock, { ...HOSTILE, runContract: CONTRACT });

  await t.test("makes a wallet and buys by keyboard alone, and recovers it with the phrase", async (t) => {
    const page = await visit(t, browser, market, { refusals: [401] });
    await page.goto("/account");
    await pressByKeyboard(button(page, "Make a wallet"));
    const [firstKey, words] = [await revealed(page), await page.locator(".phrase li").allInnerTexts()];
    await inspect(page);
    await pressByKeyboard(button(page, "I have saved this"));
    await see(page, "Sign-up credit");
    await pressByKeyboard(link(page, "Market"));
    await pressByKeyboard(link(page, TITLE));
    await pressByKeyboard(button(page, "Buy for $0.01").and(page.locator(":enabled")));
    await see(page, "paid $0.01");

    await link(page, "Account").click();
    await button(page, "Sign out").click();
    await page.getByLabel("Recovery phrase").fill(words.join(" "));
    await button(page, "Recover").click();
    assert.notEqual(await revealed(page), firstKey);
    await button(page, "I have saved this").click();
    await see(page.locator(".figures"), "$0.99");
    await inspect(page);
    await button(page, "Sign out").click();
    await page.getByLabel("API key").fill(firstKey);
    await button(page, "Sign in").click();
    await page.getByRole("alert").waitFor();
    await inspect(page);
  });

  await t.test("sees errors by field, pays once for a double click, and never pays a risen price", async (t) => {
    const page = await visit(t, browser, market, { refusals: [400, 409] });
    const { apiKey, api } = await market.signUp();
    await signIn(page, apiKey);
    await page.goto(`/listings/${listingId}`);
    const [input, buy, outcome] = [
      page.getByLabel("Input as JSON"),
      button(page, "Buy for $0.01"),
      page.locator("#outcome"),
    ];
    assert.deepEqual(JSON.parse(await input.inputValue()), EXAMPLE);
    await input.fill("{");
    await buy.click();
    await see(outcome, "The input is not JSON");
    await input.fill(JSON.stringify({ text: 1, count: 0 }));
    await buy.click();
    await see(outcome, "/count");
    assert.deepEqual((await outcome.locator("li code").allInnerTexts()).sort(), ["/count", "/text"]);

    await input.fill(`{"text":${JSON.stringify(MARKUP)},"count":12345678901234567890}`);
    await buy.dblclick();
    await see(outcome, "12345678901234567890");
    // A slow second click, after the result has come.
    const [replay] = await Promise.all([page.waitForResponse("/v1/orders"), buy.click()]);
    assert.equal(replay.headers()["idempotent-replayed"], "true");
    await see(outcome, "paid $0.01");
    await inspect(page);

    const rise = { params: { path: { id: listingId } }, body: { price: { amountCents: 2 } } };
    data(await seller.api.PATCH("/v1/listings/{id}", rise));
    await button(page, "Start a new order").click();
    await buy.click();
    await see(page.getByRole("alert"), "The price is $0.02");
    assert.equal(data(await api.GET("/v1/wallets/me")).availableMillicents, 99_000);

    await page.goto("/account#orders");
    await button(page.getByRole("row", { name: TITLE }), "Show").click();
    await see(page, "12345678901234567890");
    await inspect(page);
  });

  await t.test("makes a key with a budget, sees what it has left, and revokes it", async (t) => {
    const page = await visit(t, browser, market);
    await signIn(page, (await market.signUp()).apiKey, "keys");
    await page.getByLabel("Name").fill(MARKUP);
    await page.getByLabel("Spend limit").fill("a lot");
    await button(page, "Make the key").click();
    await see(page.getByRole("alert"), "is not an amount");
    await page.getByLabel("Spend limit").fill("0.035");
    await button(page, "Make the key").click();
    const [headers, body] = [
      { "x-zam-api-key": await revealed(page), prefer: "wait=30" },
      { listingId, requestBody: EXAMPLE },
    ];
    await inspect(page);

    const order = () => market.anonymous.POST("/v1/orders", { headers, body });
    const left = (3500 - data(await order()).payment.amountMillicents) / 100_000;
    await page.reload();
    const row = page.getByRole("row", { name: MARKUP });
    await see(row, `$${left} left of $0.035 a day`);
    await button(row, "Revoke").click();
    await row.waitFor({ state: "detached" });
    assert.equal((await order()).response.status, 401);
  });

  await t.test("imports a service, deploys its secret, tests it, sells, and pauses it", async (t) => {
    const [page, service] = [await visit(t, browser, market, { refusals: [422] }), await startSeller(t)];
    await signIn(page, (await market.signUp()).apiKey, "providers");
    await page.getByLabel("Service URL").fill(new URL(service.url).origin);
    await button(page, "Import").click();
    await see(page.getByRole("alert"), "401");
    const runContract = { ...CONTRACT, method: "POST", endpointPath: "/run", healthEndpoint: "/health" };
    service.pages["/contract"] = JSON.stringify({ provider: { ...HOSTILE, runContract, [MARKUP]: 1 } });
    await button(page, "Import").click();
    await see(page, `${TITLE} is imported, and paused`);

    await button(page, "Review").click();
    await see(page, "Reachability passed");
    await button(page, "Test call").click();
    await see(page, /status 401.*not signed/);
    await button(page, "Signing secret").click();
    service.secret = await revealed(page);
    await button(page, "Test call").click();
    await see(page, /Passed · status 200/);
    await inspect(page);

    await button(page, "Resume").click();
    const zid = (await link(page, TITLE).getAttribute("href"))?.split("/").at(-1) ?? "";
    const order = () =>
      seller.api.POST("/v1/orders", { headers: { prefer: "wait=30" }, body: { listingId: zid, requestBody: EXAMPLE } });
    data(await order());
    await waitFor(
      "a probe",
      async () =>
        data(await seller.api.GET("/v1/marketplace/listings/{id}", { params: { path: { id: zid } } })).health.checkedAt,
    );
    await page.reload();
    await see(page.getByRole("cell", { name: "Degraded" }), "401");
    await button(page, "Sales").click();
    await see(page, "Completed");
    await button(page, "Pause").click();
    await button(page, "Resume").waitFor();
    assert.equal((await order()).response.status, 404);
  });

  await t.test("adds a webhook endpoint, reads its deliveries, and deletes it", async (t) => {
    const [page, { apiKey, api }] = [await visit(t, browser, market), await market.signUp()];
    mock.pages["/hook"] = MARKUP;
    await signIn(page, apiKey, "webhooks");
    await page.getByLabel("Endpoint URL").fill(new URL("/hook", mock.url).href);
    await button(page, "Add the endpoint").click();
    assert.match(await revealed(page), /^whsec_/);
    await button(page, "Send a test").click();
    await see(page, "webhook.test");
    const [{ id }] = data(await api.GET("/v1/webhooks")) as [Schemas["Webhook"]];
    const log = () => api.GET("/v1/webhooks/{id}/deliveries", { params: { path: { id } } });
    await waitFor("the delivery", async () => data(await log())[0]?.state === "delivered");
    await button(page, "Refresh").click();
    await see(page.getByRole("row", { name: "Delivered" }), MARKUP);
    await inspect(page);
    await button(page, "Delete").click();
    await see(page, "You have no endpoints yet");
  });
});

test("a member signs up with an invite, and then sees and tries what a visitor does not", async (t) => {
  const [market, mock] = [await Market.start(t, { ZAM_SIGNUP: "invite", ZAM_CATALOG: "members" }), await startSeller(t)];
  const seller = market.holding(data(await market.admin.POST("/v1/admin/wallets", { body: {} })));
  data(await seller.api.PATCH("/v1/wallets/me", { body: { displayName: MARKUP } }));
  await sell(seller, mock, { title: "Payroll" });
  const { code } = data(await market.admin.POST("/v1/admin/invites", { body: { creditMillicents: 1000 } }));

  const page = await visit(t, browser, market, { refusals: [401, 401, 401] });
  await page.goto("/");
  await see(page, "Only members");
  await inspect(page);
  await link(page, "Sign in").click();
  await page.getByLabel("Invite code").fill(code);
  await button(page, "Make a wallet").click();
  await button(page, "I have saved this").click();
  await link(page, "Market").click();
  await link(page, "Payroll").click();
  await button(page, "Buy for $0.01").click();
  await see(page, /completed/i);
  await inspect(page);
});
