// Money comes in by card, and goes out by Stripe or by hand.

import assert from "node:assert/strict";
import { test } from "node:test";

import { button, inspect, link, MARKUP, see, visit } from "../support/browser.ts";
import { Market, sell } from "../support/market.ts";
import { data } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import { startStripe } from "../support/stripe.ts";
import {
  available,
  browser,
  buy,
  byId,
  confirm,
  faultAt,
  field,
  fill,
  loseReply,
  openSection,
  row,
  signIn,
} from "./steps.ts";

const NO_HOLD = { ZAM_DISPUTE_DAYS: "0", ZAM_PAYOUT_HOLD_DAYS: "0", ZAM_FEE_BPS: "0" };

test("a buyer pays by card, a seller is paid out by Stripe, and an operator compares the records", async (t) => {
  const [stripe, mock] = await Promise.all([startStripe(t), startSeller(t)]);
  const market = await Market.start(t, { ...NO_HOLD, ...stripe.settings, ZAM_PAYOUTS: "stripe" });
  stripe.sendEventsTo(market.url);
  const [buyer, seller] = await Promise.all([market.signUp(), market.signUp()]);
  const listingId = await sell(seller, mock, { price: { amountCents: 200 } });
  const page = await visit(t, browser, market, { elsewhere: stripe.url, refusals: [402, 400] });

  await signIn(page, buyer.apiKey);
  await page.goto(`/listings/${listingId}`);
  await button(page, "Buy for $2.00").click();
  await link(page, "Add money").click();
  await fill(page, { Amount: "0.001" });
  await button(page, "Continue to Stripe").click();
  assert.match(await faultAt(field(page, "Amount")), /cent/);
  await fill(page, { Amount: "5" });
  await button(page, "Continue to Stripe").click();
  await link(page, "Back").click();
  await see(page, "Stripe has not confirmed your $5.00");
  await link(row(page, "Pending"), "Pay").click();
  await button(page, "Pay").click();
  await see(page, "$5.00 has been added");
  await see(page.locator(".figures"), "$5.00");
  await inspect(page);
  await buy(buyer, listingId);

  await button(page, "Sign out").click();
  await signIn(page, seller.apiKey, "/account#payouts");
  await button(page, "Set the account").click();
  await fill(page, { Email: "seller@example.com", Country: "US", "Recovery phrase": seller.recoveryPhrase });
  await button(page, "Continue to Stripe").click();
  await link(page, "Later").click();
  await see(page, "Stripe needs more from you");
  await page.goto("/account?payoutAccount=expired");
  await see(page, "That link to Stripe has expired");
  await button(page, "Continue at Stripe").click();
  await fill(page, { "Recovery phrase": seller.recoveryPhrase });
  await button(page, "Continue to Stripe").click();
  await button(page, "Finish").click();
  await confirm(page, "Pay out");
  await see(row(page, "Paid"), "$2.00");
  await inspect(page);

  await signIn(page, market.adminToken, "/admin#deposits");
  await see(row(page, "Completed"), "$5.00");
  await button(page, "Compare").click();
  await see(page, "They agree");
  await inspect(page);
});

test("a seller asks for each payout once, and an operator pays one, fails one, and refunds into debt", async (t) => {
  const [market, mock] = await Promise.all([Market.start(t, { ...NO_HOLD, ZAM_PAYOUTS: "manual" }), startSeller(t)]);
  const [buyer, seller] = await Promise.all([market.buyer(300_000), market.signUp()]);
  const order = await buy(buyer, await sell(seller, mock, { price: { amountCents: 300 } }));
  const page = await visit(t, browser, market, { refusals: [0] });

  await signIn(page, seller.apiKey, "/account#payouts");
  await confirm(page, "Set the account", {
    "How the operator can pay you": MARKUP,
    "Recovery phrase": seller.recoveryPhrase,
  });
  await button(page, "Pay out").click();
  await fill(page, { Amount: "1" });
  await loseReply(page, "/v1/payouts");
  await page.keyboard.press("Enter");
  await see(page.getByRole("dialog"), "did not answer");
  await page.reload();
  await confirm(page, "Pay out", { Amount: "1" });
  assert.equal(await available(seller), 200_000);
  await confirm(page, "Pay out", { Amount: "2" });

  await signIn(page, market.adminToken, "/admin#payouts");
  await see(row(page, "$1.00"), MARKUP);
  await inspect(page);
  await confirm(row(page, "$1.00"), "Mark as paid", { Reference: "wire-7" });
  await confirm(row(page, "$2.00"), "Fail", { Reason: "Unknown account" });
  await see(page, "No payout is pending");
  await page.goto(`/admin#orders/${order.id}`);
  await button(page, "Refund").click();
  await page.getByLabel("Put the seller into debt").check();
  await button(page, "Refund $3.00").click();
  await see(page, "$3.00 refunded");
  assert.equal(data(await market.admin.GET("/v1/admin/wallets/{id}", byId(seller.id))).debtMillicents, 100_000);

  await page.goto("/account");
  await see(page, "this wallet owes $1.00");
  await openSection(page, "Payouts");
  await see(row(page, "Paid"), "wire-7");
  await see(row(page, "Failed"), "Unknown account");
});
