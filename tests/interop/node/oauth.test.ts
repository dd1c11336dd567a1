// The official TypeScript MCP client signs in by OAuth, and the wallet's owner answers in Chromium.

import assert from "node:assert/strict";
import { after, before, test, type TestContext } from "node:test";

import { UnauthorizedError } from "@modelcontextprotocol/client";
import type { Browser, Page } from "playwright-core";

import { button, inspect, launch, link, MARKUP, see } from "./support/browser.ts";
import { type Schemas, sell } from "./support/market.ts";
import { App, type Nodes, startNodes } from "./support/oauth.ts";
import { data } from "./support/replies.ts";
import { startSeller } from "./support/seller.ts";

const requestBody = { city: "Lisbon" };

let browser: Browser;
before(async () => (browser = await launch()));
after(() => browser.close());

/** One listing at a cent, a wallet with a dollar, and an app that has not signed in. */
async function start(t: TestContext, nodes: Nodes, name = "Travel agent", mode: "legacy" | "auto" = "auto") {
  const [seller, page] = await Promise.all([startSeller(t), browser.newPage()]);
  t.after(() => page.close());
  const [market] = nodes;
  const listingId = await sell(await market.signUp(), seller);
  const [owner, app] = [await market.buyer(100_000), await App.start(t, nodes, name, mode)];

  async function call<Content>(name: string, input: Record<string, unknown>, isError = false): Promise<Content> {
    const result = await app.client.callTool({ name, arguments: input });
    assert.equal(result.isError, isError, JSON.stringify(result));
    return result.structuredContent as Content;
  }
  const buy = () => call<Schemas["Order"]>("zam_activate", { listingId, requestBody });
  const grants = async () => data(await owner.api.GET("/v1/api-keys")).filter((key) => key.oauthClient);

  /** The attempt must end with the client sending its user to the consent page. */
  async function openConsent(attempt: Promise<unknown>): Promise<void> {
    app.provider.authorizationUrl = undefined;
    await assert.rejects(attempt, UnauthorizedError);
    await page.goto(String(app.provider.authorizationUrl));
  }
  async function redirect(): Promise<URL> {
    await see(page, "Back in the app.");
    const url = new URL(page.url());
    assert.equal(url.searchParams.get("state"), app.provider.authorizationUrl?.searchParams.get("state"));
    assert.equal(url.searchParams.get("iss"), market.url);
    return url;
  }
  async function allow(): Promise<void> {
    await submit(page, owner.apiKey);
    await app.finish(await redirect());
  }
  return { market, seller, page, listingId, owner, app, call, buy, grants, openConsent, redirect, allow };
}

async function submit(page: Page, key: string): Promise<void> {
  await page.getByLabel("Your API key").fill(key);
  await button(page, "Allow").click();
}

// The tests share one market, each with wallets of its own.
test("OAuth", async (suite) => {
  const nodes = await startNodes(suite);

  await suite.test("an app signs in at its first purchase, and buys within limits until it is revoked", async (t) => {
    const { page, listingId, owner, app, call, buy, grants, openConsent, allow } = await start(t, nodes);
    await app.connect("/mcp");
    assert.equal((await call<{ id: string }>("zam_get_listing", { listingId })).id, listingId);

    await openConsent(buy());
    await page.getByLabel("Budget").fill("0.01");
    await page.getByRole("combobox").selectOption("total");
    await page.getByLabel("Most for one call").fill("0.07");
    await allow();

    assert.deepEqual((await buy()).result, requestBody);
    const refusal = await call<Schemas["ErrorBody"]>("zam_activate", { listingId, requestBody }, true);
    assert.equal(refusal.code, "spend_limit_reached");
    const [grant, ...others] = await grants();
    assert.ok(grant && others.length === 0);
    assert.deepEqual(
      [grant.name, grant.scopes, grant.spendLimit, grant.maxPriceMillicents, grant.ownOrdersOnly],
      ["Travel agent", ["order:create", "order:read"], { amountMillicents: 1000, period: "total" }, 7000, true],
    );

    await owner.api.DELETE("/v1/api-keys/{id}", { params: { path: { id: grant.id } } });
    await openConsent(call("zam_balance", {}));
  });

  await suite.test("the page says who asks, is accessible, and grants nothing on a wrong key or a denial", async (t) => {
    const { page, owner, app, grants, openConsent, redirect } = await start(t, nodes, MARKUP);
    await openConsent(app.connect("/mcp/auth"));
    for (const text of [MARKUP, "Access goes to 127.0.0.1", "nobody has checked it", "a program on this device"]) {
      await see(page, text);
    }

    const body: Schemas["ApiKeyInput"] = { name: "Agent", scopes: ["order:create", "order:read"] };
    const narrow = data(await owner.api.POST("/v1/api-keys", { body })).plaintextKey;
    for (const [key, problem] of [
      ["my password", /40 hex digits/],
      [narrow, /api_key:create/],
      [`zam_${"0".repeat(40)}`, /not known/],
    ] as const) {
      await submit(page, key);
      await see(page.getByRole("alert"), problem);
    }
    await inspect(page);

    await link(page, "Deny").click();
    const denial = await redirect();
    assert.deepEqual([denial.searchParams.get("error"), denial.searchParams.has("code")], ["access_denied", false]);
    await assert.rejects(app.finish(denial), /declined/);
    assert.deepEqual(await grants(), []);
  });

  await suite.test("three calls at once get through a refresh, and the tokens that the client keeps work", async (t) => {
    const { market, seller, app, buy, grants, openConsent, allow } = await start(t, nodes, "Older agent", "legacy");
    await openConsent(app.connect("/mcp/auth"));
    await allow();
    await app.connect("/mcp/auth");

    // To the client, a revoked access token is the same as an expired one.
    async function endAccessToken(): Promise<void> {
      const body = new URLSearchParams({
        token: app.provider.tokens()?.access_token ?? "",
        client_id: app.provider.clientInformation()?.client_id ?? "",
      });
      assert.equal((await fetch(`${market.url}/oauth/revoke`, { method: "POST", body })).status, 200);
    }
    const [first, sent] = [app.provider.tokens()?.refresh_token, [] as string[]];
    let release = () => {};
    const allThreeHaveAsked = new Promise<void>((resolve) => (release = resolve));
    app.beforeRequest = async (request) => {
      const token = request?.body instanceof URLSearchParams && request.body.get("refresh_token");
      if (!token) return;
      if (sent.push(token) === 3) release();
      await allThreeHaveAsked;
    };

    await endAccessToken();
    const states = (await Promise.all([buy(), buy(), buy()])).map((order) => order.orderState);
    assert.deepEqual(states, ["completed", "completed", "completed"]);
    assert.deepEqual(sent, [first, first, first]);

    await endAccessToken();
    assert.equal((await buy()).orderState, "completed");
    assert.deepEqual([sent.length, new Set(sent).size, seller.calls.length, (await grants()).length], [4, 2, 4, 1]);
  });

  await suite.test("a tool that needs a further scope brings the owner back to the page", async (t) => {
    const { seller, page, app, call, buy, openConsent, allow } = await start(t, nodes);
    const further = page.getByLabel("Publish listings in your name");
    await app.connect("/mcp");
    await openConsent(buy());
    assert.equal(await further.count(), 0);
    await allow();

    const listing = { title: "Second echo", runContract: { method: "POST", endpointPath: seller.url } };
    await openConsent(call("zam_create", listing));
    await further.check();
    await allow();

    assert.equal((await call<{ title: string }>("zam_create", listing)).title, listing.title);
    assert.deepEqual(app.provider.tokens()?.scope?.split(" ").sort(), ["listing:create", "order:create", "order:read"]);
    assert.equal((await buy()).orderState, "completed");
  });
});
