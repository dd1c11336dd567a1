// Every page under a path prefix, behind a proxy that strips it, with the API reference and mistyped addresses.

import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer, request as forward } from "node:http";
import type { AddressInfo } from "node:net";
import { test } from "node:test";

import { button, inspect, link, see, visit } from "../support/browser.ts";
import { Market, sell } from "../support/market.ts";
import { startSeller } from "../support/seller.ts";
import { available, browser, field, openSection, signIn, takeSecret } from "./steps.ts";

const PREFIX = "/apis";

test("under a path prefix", async (t) => {
  const proxy = createServer().listen(0, "127.0.0.1");
  t.after(() => proxy.close().closeAllConnections());
  await once(proxy, "listening");
  const site = { url: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}${PREFIX}` };
  const market = await Market.start(t, {
    ZAM_PUBLIC_URL: site.url,
    ZAM_SIGNUP_CREDIT_MILLICENTS: "5000",
    ZAM_LOG: "error",
  });
  proxy.on("request", (request, response) => {
    const { url = "", method, headers } = request;
    if (!url.startsWith(`${PREFIX}/`)) return void response.writeHead(404).end();
    const onward = forward(market.url + url.slice(PREFIX.length), { method, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode ?? 502, reply.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  });
  const mock = await startSeller(t);
  await sell(await market.signUp(), mock, {
    category: "text",
    runContract: { requestExampleJson: '{"word":"hello"}' },
  });

  // `visit` fails a test whose page asks for anything outside the prefix.
  await t.test("a visitor signs up, buys and reads the order, and an operator signs in", async (t) => {
    const page = await visit(t, browser, site);
    const assertLinksStay = async () => {
      const links = await page.locator("a").evaluateAll((all: HTMLAnchorElement[]) => all.map(({ href }) => href));
      assert.deepEqual(
        links.filter((href) => !href.startsWith(`${site.url}/`)),
        [],
      );
    };
    await page.goto(`${PREFIX}/`);
    await button(page, "Search").click();
    await page.waitForURL(/query=/);
    await assertLinksStay();
    await link(page, "Echo").click();
    await button(page, "Sign in to buy").click();
    await button(page, "Make a wallet").click();
    await takeSecret(page);
    await button(page, "Buy for $0.01").click();
    await see(page.locator("#outcome"), "hello");
    await assertLinksStay();
    await link(page, "Open the order").click();
    await button(page, "Save the result").waitFor();
    await assertLinksStay();
    await signIn(page, market.adminToken, `${PREFIX}/admin`);
    await openSection(page, "Orders");
    await link(page, "Echo").waitFor();
  });

  await t.test("a mistyped address gets a page, and a mistyped route JSON", async (t) => {
    const page = await visit(t, browser, site, { refusals: [404, 404, 404, 404] });
    for (const path of ["/acount", "/listings/", "/docs/nothing"]) {
      await page.goto(PREFIX + path);
      await see(page, "There is no such page");
    }
    assert.equal((await page.goto(`${PREFIX}/v1/nothing`))?.headers()["content-type"], "application/json");
    await signIn(page, (await market.signUp()).apiKey, `${PREFIX}/account?next=/../outside#nothing`);
    await see(page, "There is no such page");
  });

  await t.test("the API reference takes the key first, and its examples work as they stand", async (t) => {
    const [page, buyer] = [await visit(t, browser, site), await market.signUp()];
    await page.goto(`${PREFIX}/docs`);
    assert.equal(await page.title(), "API reference · zam");
    await field(page, "Your API key").fill(buyer.apiKey);
    for (const tag of ["Marketplace", "Orders"]) await page.locator(`#operations-tag-${tag}`).click();
    for (const [operation, expected] of [
      ["Marketplace-searchMarketplace", "Echo"],
      ["Orders-createOrder", '"completed"'],
      ["Orders-listOrders", "hello"],
    ] as const) {
      const block = page.locator(`#operations-${operation}`);
      await block.locator(".opblock-summary-control").click();
      await button(block, "Execute").click();
      await see(block.locator(".live-responses-table"), expected);
      if (operation !== "Orders-listOrders") await block.locator(".opblock-summary-control").click();
    }
    assert.equal(await available(buyer), 4000);
    await inspect(page);
  });
});
