// An operator runs the market from `/admin`.

import assert from "node:assert/strict";
import { test } from "node:test";

import { button, inspect, link, MARKUP, see, visit } from "../support/browser.ts";
import { Market } from "../support/market.ts";
import { data, waitFor } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import * as steps from "./steps.ts";

const { available, browser, buy, byId, confirm, faultAt, field, fill, openSection, row, signIn, takeSecret } = steps;

test("an operator", async (t) => {
  const market = await Market.start(t, { ZAM_REVIEW: "manual", ZAM_FEE_BPS: "1000" });
  const [mock, seller, buyer] = await Promise.all([startSeller(t), market.signUp(), market.buyer(10_000)]);
  const submit = async (title: string) => {
    const body = { title, price: { amountCents: 1 }, runContract: { method: "POST", endpointPath: mock.url } } as const;
    const { id } = data(await seller.api.POST("/v1/providers", { body }));
    await waitFor(
      "the review",
      async () => data(await seller.api.GET("/v1/providers/{id}", byId(id))).awaitingApproval,
    );
    return id;
  };
  const [listingId, rejectedId] = [await submit(`Good ${MARKUP}`), await submit("Bad")];
  mock.secret = data(await seller.api.POST("/v1/providers/{id}/signing-secret", byId(listingId))).secret;

  await t.test("works through the queues of reviews and disputes, and reads the volume and the audit", async (t) => {
    const page = await visit(t, browser, market, { refusals: [401] });
    await page.goto("/admin");
    await fill(page, { Token: "wrong" });
    await button(page, "Sign in").click();
    assert.match(await faultAt(field(page, "Token")), /not known/);
    await signIn(page, market.adminToken, "/admin#reviews");
    await inspect(page);
    await confirm(row(page, "Good"), "Approve");
    await confirm(row(page, "Bad"), "Reject", { Reason: "Too vague" });
    await see(page, "No listing awaits approval");
    assert.match(
      data(await seller.api.GET("/v1/providers/{id}", byId(rejectedId))).reviewRejectionReason ?? "",
      /Too vague/,
    );

    const [, disputed, refunded] = [
      await buy(buyer, listingId),
      await buy(buyer, listingId, { text: "private" }),
      await buy(buyer, listingId),
    ];
    data(await buyer.api.POST("/v1/orders/{id}/dispute", { ...byId(disputed.id), body: { reason: MARKUP } }));
    await openSection(page, "Disputes");
    await link(page, `Good ${MARKUP}`).click();
    await see(page, "private");
    await inspect(page);
    await confirm(page, "Resolve the dispute", { Decision: "Refund $0.01", Note: "Fair enough" });
    await see(page.locator(".facts"), "Fair enough");
    await openSection(page, "Orders");
    await fill(page, { "An order's id": refunded.id });
    await button(page, "Find").click();
    await confirm(page, "Refund");
    await see(page, "$0.01 refunded");
    assert.equal(await available(buyer), 9000);

    await openSection(page, "Overview");
    await see(page, "The books balance");
    await see(page.locator(".figures"), /^Volume\$0.01$/);
    await see(page.locator(".figures"), /^Fees\$0.001$/);
    await inspect(page);
    await openSection(page, "Statements");
    await fill(page, { Account: "The fees" });
    await confirm(page, "Withdraw", { Amount: "0.001", Reference: "ours" });
    await see(row(page, "Withdrawal"), "−$0.001");
  });

  await t.test("makes, funds and freezes a wallet, suspends a listing, and finds it all in the log", async (t) => {
    const page = await visit(t, browser, market, { refusals: [402] });
    await signIn(page, market.adminToken, "/admin#wallets");
    await confirm(page, "New wallet", { Label: MARKUP });
    const made = market.holding({ ...buyer, apiKey: await takeSecret(page) });
    await inspect(page);
    await link(page, MARKUP).click();
    await confirm(page, "Deposit", { Amount: "5", Reference: "invoice-1" });
    await see(page.locator(".figures"), "$5.00");
    await button(page, "Withdraw").click();
    await fill(page, { Amount: "6", Reference: "payout-1" });
    await page.keyboard.press("Enter");
    await faultAt(field(page, "Amount"));
    await page.keyboard.press("Escape");
    await confirm(page, "Freeze", { Reason: "Suspected fraud" });
    await see(page, "Suspected fraud");
    const { frozen, availableMillicents } = data(await made.api.GET("/v1/wallets/me"));
    assert.deepEqual([frozen, availableMillicents], [true, 500_000]);
    await inspect(page);
    await confirm(page, "Unfreeze");
    await see(page, "Active");

    await openSection(page, "Listings");
    await link(page, `Good ${MARKUP}`).click();
    await confirm(page, "Suspend", { Reason: "Complaints" });
    await see(page, "By the operator: Complaints");
    await confirm(page, "Reinstate");
    await see(page, "On sale");
    await openSection(page, "Log");
    await see(row(page, "invoice-1"), "$5.00");
    await inspect(page);
    await link(row(page, "Complaints"), `Listing …${listingId.slice(-8)}`).click();
    await button(page, "Suspend").waitFor();
  });

  await t.test("makes invites, blocks hosts, and gives out tokens whose pages fit their role", async (t) => {
    const page = await visit(t, browser, market);
    await signIn(page, market.adminToken, "/admin#invites");
    await confirm(page, "New invite", { Label: "Research", "Number of wallets": "3", "Credit for each": "2" });
    await takeSecret(page);
    await see(row(page, "0 of 3"), "$2.00");
    await confirm(page, "Delete");
    await see(page, "There are no invites");
    await openSection(page, "Blocked hosts");
    await confirm(page, "Block a host", { Host: "scam.example", Reason: "Phishing" });
    await confirm(row(page, "scam.example"), "Unblock");
    await see(page, "No host is blocked");
    await openSection(page, "Tokens");
    await confirm(page, "New token", { Name: "Accounts", Role: "Finance: moves money" });
    const token = await takeSecret(page);
    await inspect(page);

    const finance = await visit(t, browser, market, { refusals: [401] });
    await signIn(finance, token, `/admin#wallets/${buyer.id}`);
    await button(finance, "Deposit").waitFor();
    assert.equal(await button(finance, "Freeze").count(), 0);
    await link(finance, `Good ${MARKUP}`).first().click();
    await see(finance, "Your role does not read this");
    await confirm(row(page, "Accounts"), "Delete");
    await finance.reload();
    await see(finance, "You were signed out");
  });
});
