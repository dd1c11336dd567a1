// A wallet's owner manages its keys, its webhooks and its settings.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";

import { button, inspect, link, MARKUP, see, visit } from "../support/browser.ts";
import { Market, sell } from "../support/market.ts";
import { data, waitFor } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import { browser, buy, confirm, faultAt, field, fill, openSection, row, signIn, takeSecret } from "./steps.ts";

test("a wallet's owner", async (t) => {
  const [market, mock] = [await Market.start(t, { ZAM_OAUTH: "true" }), await startSeller(t)];
  const listingId = await sell(await market.signUp(), mock);

  await t.test(
    "makes a key whose secret outlasts a failed list and other pages, changes it, and revokes it",
    async (t) => {
      const [page, owner] = [await visit(t, browser, market, { refusals: [400] }), await market.buyer(10_000)];
      await signIn(page, owner.apiKey, "/account#keys/new");
      await button(page, "Make the key").click();
      assert.equal(await faultAt(field(page, "Name")), "Fill this in.");
      await fill(page, { Name: MARKUP, "Spend limit": "a lot", Expires: "2001-01-01T00:00" });
      await button(page, "Make the key").click();
      assert.match(await faultAt(field(page, "Spend limit")), /amount in dollars/);
      await fill(page, { "Spend limit": "0.035" });
      await button(page, "Make the key").click();
      assert.match(await faultAt(field(page, "Expires")), /in the future/);
      await inspect(page);

      await fill(page, { Expires: "" });
      await page.route(/api-keys\?/, (route) => route.fulfill({ body: "cut off" }));
      await button(page, "Make the key").click();
      await button(page, "Try again").waitFor();
      await openSection(page, "Orders");
      await see(page, "You have bought nothing yet");
      await page.unrouteAll();
      await button(page, "Sign out").click();
      await button(page, "Go back").click();
      await openSection(page, "Wallet");
      const agent = market.holding({ ...owner, apiKey: await takeSecret(page) });
      await buy(agent, listingId);

      await openSection(page, "Keys");
      await see(row(page, MARKUP), "$0.025 left of $0.035 a day");
      await inspect(page);
      await link(page, MARKUP).click();
      await fill(page, { "Spend limit": "1", Period: "a month", "Most for one call": "0.005" });
      await button(page, "Save").click();
      await see(row(page, MARKUP), /of \$1.00 a month; at most \$0.005 a call/);
      await link(page, MARKUP).click();
      await confirm(page, "Revoke");
      await see(page, "1–1 of 1");
      assert.equal((await agent.api.GET("/v1/orders")).response.status, 401);
    },
  );

  await t.test("sees what a narrow key may do, and that a key has expired", async (t) => {
    const [page, { api, apiKey }] = [await visit(t, browser, market, { refusals: [401] }), await market.signUp()];
    const narrow = data(await api.POST("/v1/api-keys", { body: { name: "Narrow", scopes: ["webhook:write"] } }));
    await signIn(page, narrow.plaintextKey);
    await see(page, "Change webhooks");
    assert.deepEqual(await page.getByRole("navigation", { name: "Sections" }).getByRole("link").allInnerTexts(), [
      "This key",
    ]);
    await inspect(page);
    await page.goto(`/listings/${listingId}`);
    await link(page, "See what it may do").click();
    await page.goto("/account#orders");
    await see(page, "Not open to you");

    const expiresAt = new Date(Date.now() + 1000).toISOString();
    data(await api.PATCH("/v1/api-keys/{id}", { params: { path: { id: narrow.id } }, body: { expiresAt } }));
    await waitFor("the key to expire", () => Promise.resolve(Date.now() > Date.parse(expiresAt)));
    await page.reload();
    await see(page.getByRole("alert"), /signed out.*expired/);
    await signIn(page, apiKey, "/account#keys");
    await see(row(page, "Narrow"), "Expired");
  });

  await t.test("connects an app, confines it to one seller, and disconnects it", async (t) => {
    const callback = new URL("/callback", mock.url);
    const [page, owner] = [await visit(t, browser, market, { elsewhere: callback.origin }), await market.buyer(10_000)];
    const post = async (path: string, body: string | URLSearchParams) =>
      (await (await fetch(market.url + path, { method: "POST", body })).json()) as Record<string, string>;
    const { client_id = "" } = await post(
      "/oauth/register",
      JSON.stringify({ client_name: "Chat app", redirect_uris: [callback] }),
    );
    const [client, verifier] = [{ client_id, redirect_uri: callback.href }, "v".repeat(43)];
    const challenge = {
      code_challenge: createHash("sha256").update(verifier).digest("base64url"),
      code_challenge_method: "S256",
    };
    await page.route(/\/callback\?/, (route) => route.fulfill({ body: "Connected" }));
    await page.goto(
      `/oauth/authorize?${new URLSearchParams({ ...client, ...challenge, response_type: "code" }).toString()}`,
    );
    await page.getByLabel("Your API key").fill(owner.apiKey);
    await inspect(page);
    await button(page, "Allow").click();
    await see(page, "Connected");
    const grant = { grant_type: "authorization_code", code: new URL(page.url()).searchParams.get("code") ?? "" };
    assert.ok(
      (await post("/oauth/token", new URLSearchParams({ ...client, ...grant, code_verifier: verifier }))).access_token,
    );

    await signIn(page, owner.apiKey, "/account#apps");
    await see(row(page, "Chat app"), "$5.00 left of $5.00 a month");
    await inspect(page);
    await link(page, "Chat app").click();
    await fill(page, { "Or these sellers": owner.address });
    await button(page, "Save").click();
    await see(page, "The key is changed");
    const app = data(await owner.api.GET("/v1/api-keys")).find((key) => key.oauthClient);
    assert.deepEqual([app?.allowedSellers, app?.ownOrdersOnly], [[owner.address], true]);
    await openSection(page, "Connected apps");
    await confirm(page, "Disconnect");
    await see(page, "No app is connected");
  });

  await t.test("adds a webhook endpoint, watches a test arrive, rotates its secret, and deletes it", async (t) => {
    const page = await visit(t, browser, market);
    mock.pages["/hook"] = MARKUP;
    await signIn(page, (await market.signUp()).apiKey, "/account#webhooks");
    await confirm(page, "New endpoint", { "Endpoint URL": new URL("/hook", mock.url).href });
    const secret = await takeSecret(page);
    assert.match(secret, /^whsec_/);
    await button(page, "Send a test").click();
    await see(row(page, "Delivered"), MARKUP);
    await confirm(page, "Rotate the secret");
    assert.notEqual(await takeSecret(page), secret);
    await see(page, "The old secret signs too until");
    await confirm(page, "Edit", { Signature: "Body only, as GitHub" });
    await see(page.locator(".facts"), "Body only");
    await inspect(page);
    await button(page, "Disable").click();
    await button(page, "Enable").waitFor();
    await confirm(page, "Delete");
    await see(page, "You have no endpoints yet");
  });

  await t.test("names the wallet on a phone, and closes it", async (t) => {
    const [page, owner] = [await visit(t, browser, market, { refusals: [422] }), await market.signUp()];
    await signIn(page, owner.apiKey);
    await page.setViewportSize({ width: 360, height: 740 });
    await button(page, "Menu").click();
    await openSection(page, "Settings");
    await fill(page, { "Display name": "Tides", Website: new URL(mock.url).origin });
    await button(page, "Save").click();
    assert.match(await faultAt(field(page, "Website")), /verified origin/);
    await fill(page, { Website: "" });
    await button(page, "Save").click();
    await see(page, "Your profile is saved");
    assert.equal(data(await owner.api.GET("/v1/wallets/me")).displayName, "Tides");
    await inspect(page);
    await confirm(page, "Close the wallet", { "Recovery phrase": owner.recoveryPhrase });
    await button(page, "Make a wallet").waitFor();
    assert.equal((await owner.api.GET("/v1/wallets/me")).response.status, 401);
  });
});
