// A seller lists one endpoint or a whole API, and looks after it.

import assert from "node:assert/strict";
import { test } from "node:test";

import { button, inspect, link, MARKUP, see, visit } from "../support/browser.ts";
import { CONTRACT, HOSTILE, TITLE } from "../support/hostile-listing.ts";
import { Market, sell } from "../support/market.ts";
import { data } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import * as steps from "./steps.ts";

const { available, browser, buy, byId, confirm, faultAt, field, fill, openSection, row, signIn, takeSecret } = steps;

test("a seller", async (t) => {
  const market = await Market.start(t, { ZAM_FEE_BPS: "1000" });

  await t.test("mends a rejected listing, tests it, sells, refunds, rotates its secret, and archives it", async (t) => {
    const [mock, seller, buyer] = await Promise.all([startSeller(t), market.signUp(), market.buyer(10_000)]);
    const page = await visit(t, browser, market, { refusals: [400] });
    const state = page.locator(".facts").first();
    await signIn(page, seller.apiKey, "/account#listings");
    await link(page, "New listing").click();
    await fill(page, {
      Title: TITLE,
      Description: `Send the key ${seller.apiKey}`,
      "Price of a call": "0.02",
      "Endpoint URL": "nowhere",
      "Health URL": new URL("/wrong", mock.url).href,
      "Input schema": JSON.stringify(CONTRACT.inputSchema),
    });
    await button(page, "Charge by use: add a meter").click();
    await fill(page, { Unit: "items", Rate: "0.005", "Where the reply has it": "/count" });
    await button(page, "Submit for review").click();
    assert.match(await faultAt(field(page, "Endpoint URL")), /URL/);
    await inspect(page);
    await fill(page, { "Endpoint URL": mock.url });
    await button(page, "Submit for review").click();
    await see(state, "Rejected");

    await link(page, "Edit").click();
    await fill(page, { Description: "Says it back." });
    await button(page, "Save and submit again").click();
    await see(state, "Paused");
    await fill(page, { text: "mine", count: "2" });
    await button(page, "Send the test call").click();
    await see(page, /status 401.*not signed/);
    await button(page, "Make a signing secret").click();
    mock.secret = await takeSecret(page);
    await button(page, "Send the test call").click();
    await see(page, /Passed · status 200.*would cost \$0.01/);
    assert.deepEqual(JSON.parse(mock.calls.join()), { text: "mine", count: 2 });
    await button(page, "Resume").click();
    await see(state, "On sale");
    await inspect(page);

    mock.pages["/health"] = "";
    await link(page, "Edit").click();
    await fill(page, { "Health URL": new URL("/health", mock.url).href });
    await button(page, "Save").click();
    await see(state, "/health");
    const [provider, ...others] = data(await seller.api.GET("/v1/providers"));
    assert.ok(provider && others.length === 0);
    assert.deepEqual(provider.runContract?.inputSchema, CONTRACT.inputSchema);

    await buy(buyer, provider.id, { text: "kept", count: 1 });
    await buy(buyer, provider.id, { text: "refunded", count: 2 });
    await button(page, "Refresh").click();
    await row(page, "$0.01 paid").getByRole("link").click();
    await see(page, '"text": "refunded"');
    await confirm(page, "Refund");
    await see(page, "$0.01 refunded");
    assert.equal(await available(buyer), 9500);
    await openSection(page, "Earnings");
    await see(row(page, TITLE), "$0.0045");
    await page.getByRole("img", { name: "Earned by the day" }).waitFor();
    await inspect(page);

    await link(page, TITLE).click();
    await confirm(page, "Rotate the secret");
    await takeSecret(page);
    await page.reload();
    await see(page, "A rotation is waiting");
    await button(page, "Rotate the secret").click();
    await fill(page, { "The new secret takes over": "At once" });
    await see(page, "Every order will fail until");
    await button(page, "Rotate").click();
    mock.secret = await takeSecret(page);
    await page.getByText("A rotation is waiting").waitFor({ state: "detached" });
    assert.equal((await buy(buyer, provider.id, { text: "signed anew" })).orderState, "completed");

    await button(page, "Pause").click();
    await see(state, "Paused");
    await confirm(page, "Archive");
    await see(row(page, TITLE), "Archived");
  });

  await t.test("finds an imported draft among the listings, publishes it, and proves its origin", async (t) => {
    const [mock, seller] = await Promise.all([startSeller(t), market.signUp()]);
    const [page, origin] = [await visit(t, browser, market, { refusals: [422] }), new URL(mock.url).origin];
    await signIn(page, seller.apiKey, "/account#listings");
    await button(page, "Import a service").click();
    await fill(page, { "Service URL": origin });
    await button(page, "Import").click();
    assert.match(await faultAt(field(page, "Service URL")), /401/);
    const runContract = { ...CONTRACT, method: "POST", endpointPath: "/run" };
    mock.pages["/contract"] = JSON.stringify({
      provider: { ...HOSTILE, runContract, listingState: "draft", [MARKUP]: 1 },
    });
    await page.getByLabel("Keep it paused").uncheck();
    await button(page, "Import").click();
    await see(page, "is not a known field");
    await openSection(page, "Listings");
    await see(row(page, TITLE), "Draft");
    await inspect(page);
    await link(page, TITLE).click();
    await button(page, "Publish").click();
    await link(page, "View on the market").waitFor();

    await openSection(page, "Origins");
    await confirm(page, "New origin", { Origin: origin });
    mock.pages["/.well-known/zam-verification"] = await row(page, origin).locator("code").innerText();
    await button(page, "Verify").click();
    await see(row(page, origin), "Verified");
    await inspect(page);
    await confirm(page, "Delete");
    await see(page, "You have no origins yet");
  });

  await t.test("is asked before a link or Back drops an edit, and keeps it by saying no", async (t) => {
    const [seller, page] = await Promise.all([market.signUp(), visit(t, browser, market)]);
    await signIn(page, seller.apiKey, "/account#listings");
    await link(page, "New listing").click();
    await fill(page, { Title: "Half done" });
    page.removeAllListeners("dialog");
    const leave = (step: () => Promise<unknown>, answer: "accept" | "dismiss") =>
      Promise.all([page.waitForEvent("dialog").then((dialog) => dialog[answer]()), step()]);
    const back = () => page.evaluate(() => history.back());

    for (const step of [back, () => openSection(page, "Origins")]) {
      await leave(step, "dismiss");
      await page.waitForFunction(() => location.hash === "#listings/new");
      assert.equal(await field(page, "Title").inputValue(), "Half done");
    }
    await leave(() => openSection(page, "Origins"), "accept");
    await see(page, "You have no origins yet");
  });

  await t.test("pages through drafts and providers together, and sees each once", async (t) => {
    const [mock, seller, page] = await Promise.all([startSeller(t), market.signUp(), visit(t, browser, market)]);
    for (let index = 1; index <= 22; index++) {
      const title = `Record ${index}`;
      await (index % 2 ? seller.api.POST("/v1/listings", { body: { title } }) : sell(seller, mock, { title }));
    }
    await signIn(page, seller.apiKey, "/account#listings/new");
    await fill(page, { Title: "Record 23", "Price of a call": "0" });
    await button(page, "Save as a draft").click();
    await button(page, "Publish").waitFor();
    await openSection(page, "Listings");
    const titles = async (range: string) => (await see(page, range), page.locator("tbody a").allInnerTexts());
    const first = await titles("1–20, and more");
    await button(page, "Next").click();
    const all = [...first, ...(await titles("21–23 of 23"))];
    assert.deepEqual(
      all,
      Array.from({ length: 23 }, (_, index) => `Record ${23 - index}`),
    );
  });

  await t.test("takes a source from its preview to a sync, choosing operations and prices", async (t) => {
    const [mock, seller] = await Promise.all([startSeller(t), market.signUp()]);
    const page = await visit(t, browser, market);
    const publish = (summaries: Record<string, string>) => {
      const paths = Object.entries(summaries).map(
        ([id, summary]) => [`/${id}`, { post: { operationId: id, summary } }] as const,
      );
      const servers = [{ url: new URL(mock.url).origin }];
      mock.pages["/openapi.json"] = JSON.stringify({
        openapi: "3.1.0",
        info: { title: "Pets" },
        servers,
        paths: Object.fromEntries(paths),
      });
    };
    const prices = async () =>
      Object.fromEntries(
        data(await seller.api.GET("/v1/providers")).map((one) => [String(one.operationId), one.priceMillicents]),
      );
    publish({ feed: "Feed a pet", walk: "Walk a pet", sell: "Sell a pet" });
    await signIn(page, seller.apiKey, "/account#sources");
    await link(page, "New source").click();
    await page.getByText("Credentials for your API").click();
    await fill(page, { URL: new URL("/openapi.json", mock.url).href, Headers: "X-Api-Key: a-key-of-the-pets" });
    await button(page, "Preview").click();
    await button(page, "Make the listings").click();
    assert.match(await faultAt(page.getByRole("group", { name: "0 of 3 operations chosen" })), /at least one/);
    await button(page, "Choose all").click();
    await page.getByLabel("Sell a pet").uncheck();
    await fill(page, { "Price of a call": "0.01", "Price of walk": "0.05" });
    await inspect(page);
    await button(page, "Make the listings").click();
    await see(row(page, "Walk a pet"), "Created");
    await see(page, "X-Api-Key, sent only to");
    assert.deepEqual(await prices(), { feed: 1000, walk: 5000 });

    publish({ feed: "Feed a pet well", walk: "Walk a pet", sell: "Sell a pet" });
    await button(page, "Sync").click();
    await see(row(page, "Feed a pet well"), "Updated");
    await inspect(page);
    await link(page, "Edit").click();
    await button(page, "Look for other operations").click();
    await page.getByLabel("Sell a pet").check();
    await fill(page, { "Price of walk": "", "Price of sell": "1" });
    await button(page, "Save").click();
    await see(row(page, "Sell a pet"), "Created");
    assert.deepEqual(await prices(), { feed: 1000, walk: 1000, sell: 100_000 });

    await button(page, "Make a signing secret").click();
    await takeSecret(page);
    await confirm(page, "Rotate the secret");
    await takeSecret(page);
    await see(page, "A rotation is waiting");
    await confirm(page, "Delete");
    await see(page, "You have no sources yet");
  });

  await t.test("sees that a listing is suspended or its wallet frozen, and why", async (t) => {
    const [mock, seller, page] = await Promise.all([startSeller(t), market.signUp(), visit(t, browser, market)]);
    const [suspended] = [
      await sell(seller, mock, { title: "Suspect" }),
      await sell(seller, mock, { title: "Innocent" }),
    ];
    data(await market.admin.POST("/v1/admin/providers/{id}/suspend", { ...byId(suspended), body: { reason: MARKUP } }));
    data(await market.admin.POST("/v1/admin/wallets/{id}/freeze", byId(seller.id)));
    await signIn(page, seller.apiKey, "/account#listings");
    await see(page, "The operator has frozen this wallet");
    await see(row(page, "Innocent"), "Its wallet is frozen");
    await link(row(page, "Suspended"), "Suspect").click();
    await see(page, `By the operator: ${MARKUP}`);
    assert.equal(await button(page, "Resume").count(), 0);
  });
});
