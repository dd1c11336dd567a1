// A buyer orders from a listing's page, in each way that a call can be delivered.

import assert from "node:assert/strict";
import type { ServerResponse } from "node:http";
import { test, type TestContext } from "node:test";

import { button, inspect, link, MARKUP, pressByKeyboard, see, visit } from "../support/browser.ts";
import { CONTRACT, EXAMPLE, HOSTILE, TITLE } from "../support/hostile-listing.ts";
import { Market, type Schemas, sell } from "../support/market.ts";
import { data, waitFor } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import * as steps from "./steps.ts";

const { available, browser, byId, confirm, download, faultAt, field, fill, openSection, row, signIn } = steps;

const CREDIT = 100_000;
const ONE_PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");

test("a buyer", async (t) => {
  const market = await Market.start(t, { ZAM_POW_BITS: "12", ZAM_SIGNUP_CREDIT_MILLICENTS: String(CREDIT) });
  const seller = await market.signUp();

  /** A new buyer on the page of a new listing. */
  async function shop(
    t: TestContext,
    listing: Schemas["ProviderInput"],
    refusals: number[] = [],
    scopes?: Schemas["Scope"][],
  ) {
    const [mock, buyer, page] = await Promise.all([
      startSeller(t),
      market.signUp(),
      visit(t, browser, market, { refusals }),
    ]);
    const listingId = await sell(seller, mock, listing);
    const narrow = scopes && data(await buyer.api.POST("/v1/api-keys", { body: { name: "Narrow", scopes } }));
    await signIn(page, narrow?.plaintextKey ?? buyer.apiKey);
    await page.goto(`/listings/${listingId}`);
    const buy = page.getByRole("button", { name: "Buy for" });
    await buy.waitFor();
    return { mock, buyer, page, listingId, buy, outcome: page.locator("#outcome") };
  }

  await t.test(
    "signs up from a listing by keyboard, keeps the phrase through a reload, and recovers with it",
    async (t) => {
      const [mock, page] = [await startSeller(t), await visit(t, browser, market, { refusals: [401] })];
      await sell(seller, mock, { ...HOSTILE, runContract: CONTRACT });
      await page.goto("/");
      await pressByKeyboard(link(page, TITLE));
      await field(page, "text").fill("typed before signing in");
      await pressByKeyboard(button(page, "Sign in to buy"));
      await pressByKeyboard(button(page, "Make a wallet"));
      const firstKey = await page.locator(".secret pre").innerText();
      const [warning] = await Promise.all([page.waitForEvent("dialog"), page.reload()]);
      assert.equal(warning.type(), "beforeunload");
      await see(page, firstKey);
      const words = await page.locator(".phrase li").allInnerTexts();
      await see(page, "Sign-up credit");
      await inspect(page);
      await pressByKeyboard(button(page, "I have saved this"));
      await pressByKeyboard(button(page, "Buy for $0.01"));
      await see(page, "$0.01 paid");
      assert.deepEqual(JSON.parse(mock.calls.join()), { ...EXAMPLE, text: "typed before signing in" });

      await link(page, "Account").click();
      await button(page, "Sign out").click();
      assert.equal(await page.evaluate(() => sessionStorage.length), 0);
      await fill(page, { "API key": firstKey.replace(/.{8}$/, "00000000"), "Recovery phrase": words.join(" ") });
      await button(page, "Sign in").click();
      await faultAt(field(page, "API key"));
      await button(page, "Recover").click();
      assert.notEqual(await steps.takeSecret(page), firstKey);
      await see(page.locator(".figures"), "$0.99");
    },
  );

  await t.test("sees each fault at its field, is asked before a repeat, and never pays a risen price", async (t) => {
    const { page, buy, buyer, outcome, listingId } = await shop(
      t,
      { ...HOSTILE, runContract: CONTRACT },
      [400, 400, 409],
    );
    await fill(page, { text: "", count: "0" });
    await buy.click();
    assert.match(await faultAt(field(page, "count")), /1/);
    assert.equal(await faultAt(field(page, "text")), "Fill this in.");
    await inspect(page);
    await button(page, "JSON").click();
    const json = field(page, "Input as JSON");
    assert.deepEqual(JSON.parse(await json.inputValue()), { count: 0, flags: EXAMPLE.flags });
    await json.fill("{");
    await buy.click();
    assert.match(await faultAt(json), /not JSON/);
    await json.fill('{"text": 1}');
    await buy.click();
    await see(page, /^text: /);

    await json.fill(`{"text":${JSON.stringify(MARKUP)},"count":12345678901234567890}`);
    await button(page, "Form").click();
    assert.equal(await field(page, "count").inputValue(), "12345678901234567890");
    await buy.click();
    await see(outcome, "12345678901234567890");
    await buy.click();
    await see(page, "Buy the same call again?");
    await page.keyboard.press("Enter");
    await inspect(page);
    await button(page, "Go back").click();
    assert.equal(await available(buyer), CREDIT - 1000);
    await buy.click();
    await button(page, "Buy again").dblclick();
    await see(outcome, "$0.01 paid");

    data(await seller.api.PATCH("/v1/listings/{id}", { ...byId(listingId), body: { price: { amountCents: 2 } } }));
    await fill(page, { text: "dearer" });
    await buy.click();
    await see(outcome, "The price is $0.02");
    assert.equal(await available(buyer), CREDIT - 2000);
  });

  for (const scopes of [undefined, ["order:create" as const]]) {
    await t.test(
      `pays once through a lost reply and a reload, with ${scopes ? "only order:create" : "every scope"}`,
      async (t) => {
        const { page, buy, buyer, mock, outcome } = await shop(t, {}, [0], scopes);
        let release = () => {};
        mock.gate = new Promise((resolve) => (release = resolve));
        await steps.loseReply(page, "/v1/orders");
        await buy.dblclick();
        await see(outcome, "$0.01 held");
        await page.reload();
        await see(outcome, "$0.01 held");
        await buy.click({ force: true });
        release();
        await see(outcome, "$0.01 paid");
        await button(outcome, "Save the result").waitFor();
        assert.deepEqual([mock.calls.length, await available(buyer)], [1, CREDIT - 1000]);
      },
    );
  }

  await t.test("pays once if the repeat after a lost reply is throttled", async (t) => {
    const { page, buy, buyer, outcome } = await shop(t, {}, [0, 429]);
    const busy = { status: 429, json: { code: "seller_busy", message: "Busy." } };
    // The route that was added last answers first.
    await steps.onNextPost(page, "/v1/orders", (route) => route.fulfill(busy));
    await steps.loseReply(page, "/v1/orders");
    await buy.click();
    await see(outcome, "$0.01 paid");
    assert.equal(await available(buyer), CREDIT - 1000);
  });

  await t.test("fills a form with a file, a list and a choice, and gets each result by its type", async (t) => {
    const photo = { type: "object", properties: { filename: {}, contentType: {}, base64: {} }, required: ["base64"] };
    const properties = { photo, sizes: { type: "array", items: { type: "integer" } }, crop: { type: "boolean" } };
    const { page, buy, mock, outcome } = await shop(t, {
      runContract: { inputSchema: { type: "object", properties } },
    });
    const answerWith = (type: string, body: Buffer | string) =>
      (mock.answer = (response) => response.writeHead(200, { "content-type": type }).end(body));
    answerWith("image/gif", ONE_PIXEL);
    await field(page, "photo").setInputFiles({ name: "dot.gif", mimeType: "image/gif", buffer: ONE_PIXEL });
    await see(page, "Sends dot.gif");
    for (const size of [1, 2, 3]) {
      await button(page, "Add to sizes").click();
      await fill(page, { [`sizes ${size}`]: `${size}0` });
    }
    await button(page, "Remove sizes 2").click();
    await fill(page, { crop: "false" });
    await buy.click();
    await waitFor("the image", () =>
      outcome.getByRole("img").evaluate((image: HTMLImageElement) => image.naturalWidth),
    );
    const sent = { filename: "dot.gif", contentType: "image/gif", base64: ONE_PIXEL.toString("base64") };
    assert.deepEqual(JSON.parse(mock.calls.join()), { photo: sent, sizes: [10, 30], crop: false });
    const saved = await download(button(outcome, "Save the result"));
    assert.deepEqual([saved.name.split(".")[1], saved.bytes], ["gif", ONE_PIXEL]);
    await inspect(page);

    for (const [size, type, extension] of [
      ["1", "image/svg+xml", "svg"],
      ["2", "text/html", "html"],
    ] as const) {
      answerWith(type, `${extension} ${MARKUP}`);
      await fill(page, { "sizes 1": size });
      await buy.click();
      await see(outcome.locator("pre"), `${extension} ${MARKUP}`);
      assert.equal((await download(button(outcome, "Save the result"))).name.split(".")[1], extension);
    }
  });

  await t.test("reads a metered stream as it comes, and what it may cost and did cost", async (t) => {
    const metering = { baseMillicents: 0, meters: [{ name: "words", from: "/words", amountMillicents: 100 }] };
    const { page, buy, mock, outcome } = await shop(t, { metering, runContract: { delivery: "stream" } });
    const stream = new Promise<ServerResponse>((resolve) => (mock.answer = resolve));
    await see(page, "words: $0.001 each");
    await button(page, "Buy for up to $0.01").click();
    (await stream).writeHead(200, { "content-type": "text/event-stream" }).write("data: first words\n\n");
    await see(outcome, "first words");
    await page.reload();
    await see(outcome, "first words");
    assert.equal(await buy.getAttribute("aria-disabled"), "true");
    (await stream).end('data: {"words": 2}\n\n');
    await see(outcome, "$0.002 paid, of at most $0.01");
    await see(outcome, "words: 2");
  });

  await t.test("watches a job's progress, and cancels it for free", async (t) => {
    const { buy, buyer, mock, outcome } = await shop(t, {
      runContract: { delivery: "deferred", cancellable: true },
    });
    const callback = new Promise<string>((resolve) => {
      mock.answer = (response, request) =>
        response.writeHead(202).end(() => resolve(String(request.headers["x-zam-callback-url"])));
    });
    await buy.click();
    await fetch(`${await callback}/progress`, {
      method: "POST",
      body: JSON.stringify({ fraction: 0.5, message: MARKUP }),
    });
    await see(outcome, MARKUP);
    assert.equal(await outcome.getByRole("progressbar").getAttribute("value"), "0.5");
    await button(outcome, "Cancel the order").click();
    await see(outcome, "Cancelled · Nothing was charged");
    assert.equal(await available(buyer), CREDIT);
  });

  await t.test("finds orders by their listing's name, disputes one, erases one, and saves a statement", async (t) => {
    const { page, buyer, mock, listingId } = await shop(t, { title: `Gone ${MARKUP}` });
    for (let count = 0; count < 21; count++) await steps.buy(buyer, listingId, { count });
    let release = () => {};
    mock.gate = new Promise((resolve) => (release = resolve));
    data(await buyer.api.POST("/v1/orders", { body: { listingId } }));
    await waitFor("the call", () => Promise.resolve(mock.calls.length === 22));
    await seller.api.DELETE("/v1/listings/{id}", byId(listingId));

    await page.goto("/account#orders");
    await row(page, "$0.01 held").waitFor();
    release();
    await row(page, "$0.01 held").waitFor({ state: "detached" });
    await fill(page, { State: "Completed" });
    await button(page, "Next").click();
    await see(page, "21–22 of 22");
    await inspect(page);
    await button(page, "Previous").click();
    await see(page, "1–20, and more");
    await page.reload();
    assert.equal(await field(page, "State").inputValue(), "completed");

    await link(page, `Gone ${MARKUP}`).nth(1).click();
    await see(page, '"count": 20');
    await confirm(page, "Dispute", { "What went wrong": MARKUP });
    await see(page, "Disputed");
    await inspect(page);
    await openSection(page, "Wallet");
    await link(row(page, "Purchase"), `Gone ${MARKUP}`).first().click();
    await confirm(page, "Erase");
    await see(page, "It has been erased");

    await openSection(page, "Statements");
    await fill(page, { "Sum by": "Listing" });
    await see(row(page, `Gone ${MARKUP}`), "−$0.22");
    await inspect(page);
    const { name, bytes } = await download(button(page, "Save as CSV"));
    assert.match(name, /^statement-.*\.csv$/);
    assert.equal(bytes.toString().match(/purchase/g)?.length, 22);
  });
});
