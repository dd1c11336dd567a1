// Someone without a key finds a listing, and reads it.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { button, inspect, link, MARKUP, see, visit } from "../support/browser.ts";
import { CONTRACT, EXAMPLE, HOSTILE, TITLE } from "../support/hostile-listing.ts";
import { BINARY, Market, REPOSITORY, sell } from "../support/market.ts";
import { PYTHON } from "../support/stripe.ts";
import { data } from "../support/replies.ts";
import { startSeller } from "../support/seller.ts";
import { available, browser, field, fill } from "./steps.ts";

const run = promisify(execFile);
const PYTHON_SDK = join(REPOSITORY, "sdk/python/src");

/** As pydantic and other generators write optional fields, inheritance and unions. */
const COMBINED = {
  $defs: {
    Place: { type: "object", properties: { city: { type: "string" }, zip: { type: "string" } }, required: ["city"] },
    Named: { type: "object", properties: { name: { type: "string" } }, required: ["name"] },
  },
  allOf: [{ $ref: "#/$defs/Named" }, { required: ["size"] }],
  properties: {
    size: { allOf: [{ type: ["number", "string"] }, { type: "integer", minimum: 1 }] },
    note: { anyOf: [{ type: "string", maxLength: 5 }, { type: "null" }], default: null },
    place: { anyOf: [{ $ref: "#/$defs/Place" }, { type: "null" }] },
    pet: {
      oneOf: [
        {
          type: "object",
          properties: { kind: { const: "cat" }, lives: { type: "integer" } },
          required: ["kind", "lives"],
        },
        { type: "object", properties: { kind: { const: "dog" } }, required: ["kind"] },
      ],
    },
  },
};

test("a visitor", async (t) => {
  const [market, mock] = [await Market.start(t, { ZAM_NAME: MARKUP, ZAM_CONTACT: MARKUP }), await startSeller(t)];

  await t.test("learns from an empty market how to list a service", async (t) => {
    const page = await visit(t, browser, market);
    await page.goto("/");
    await see(page, "zam providers create-from-service");
    await inspect(page);
    await link(page, "List a service").click();
    await button(page, "Make a wallet").waitFor();
    await inspect(page);
  });

  const seller = await market.signUp();
  const forecast = (index: number) => ({
    title: `Forecast ${index}`,
    category: "weather",
    price: { amountCents: index },
  });
  const oddity = (index: number) => ({ title: `Oddity ${index}`, category: `odd ${index + 10}` });
  const fillers = [
    ...Array.from({ length: 25 }, (_, index) => forecast(index)),
    ...Array.from({ length: 13 }, (_, index) => oddity(index)),
  ];
  await Promise.all(fillers.map((filler) => sell(seller, mock, filler)));
  const combinedId = await sell(seller, mock, { title: "Combined", runContract: { inputSchema: COMBINED } });
  const listingId = await sell(seller, mock, { ...HOSTILE, runContract: CONTRACT });

  await t.test("gets a full first page in under 100 KB, under a policy that allows nothing inline", async (t) => {
    const page = await visit(t, browser, market);
    const policy = (await page.goto("/"))?.headers()["content-security-policy"] ?? "";
    assert.match(policy, /default-src 'none'/);
    assert.doesNotMatch(policy, /unsafe/);
    const sizes = await page.evaluate(() =>
      performance.getEntries().map((entry) => (entry as PerformanceResourceTiming).decodedBodySize),
    );
    assert.ok(sizes.filter(Boolean).reduce((sum, size) => sum + size) < 100_000);
    await see(page, HOSTILE.description);
    await inspect(page);

    // What has been chosen, but not applied, outlasts a click on a category.
    await page.getByLabel("Sort").selectOption("Cheapest");
    await link(page, "weather · 25").click();
    await page.waitForURL(/category=weather&sort=price/);
  });

  await t.test("pages, filters, searches and reads a listing without JavaScript", async (t) => {
    const page = await visit(t, browser, market, { javaScriptEnabled: false, refusals: [400, 404] });
    const titlesAt = async (url: RegExp) => {
      await page.waitForURL(url);
      return page.locator(".card h2").allInnerTexts();
    };
    await page.goto(`/?seller=${seller.address}`);
    await link(page, "weather · 25").click();
    const first = await titlesAt(/category=weather/);
    await see(page, "1–24 of 25 listings");
    await link(page, "Next page").click();
    const second = await titlesAt(/page=2/);
    assert.deepEqual([first.length, second.length, new Set([...first, ...second]).size], [24, 1, 25]);
    await see(page, "25–25 of 25 listings");
    await link(page, "Previous page").click();
    assert.deepEqual(await titlesAt(/seller=\w+$/), first);

    await page.getByLabel("Price").selectOption("Up to $0.01");
    await page.getByLabel("Sort").selectOption("Cheapest");
    await button(page, "Apply").click();
    assert.deepEqual(await titlesAt(/category=weather&seller=.*sort=price/), ["Forecast 0", "Forecast 1"]);
    await page.getByText("More categories").click();
    await link(page, "odd 22 · 1").click();
    assert.deepEqual(await titlesAt(/category=odd\+22.*sort=price/), ["Oddity 12"]);
    await link(page, "One seller ×").click();
    assert.deepEqual(await titlesAt(/odd\+22&maxPrice/), ["Oddity 12"]);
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

    await page.goto("/?page=4000000000");
    await see(page, "Nothing matches");
    await page.goto("/?sort=sideways");
    await see(page, "That request cannot be served");
    await page.goto("/listings/ZL-000000000000");
    await see(page, "Not on the market");
  });

  await t.test("reads true types and required marks through anyOf, oneOf and allOf", async (t) => {
    const page = await visit(t, browser, market);
    await page.goto(`/listings/${combinedId}`);
    const rows = await page.locator("tbody tr").allInnerTexts();
    assert.deepEqual(
      rows.map((text) => text.replace(/\s+/g, " ").trim()),
      [
        "size required integer at least 1",
        "note string or null max. length 5 default null",
        "place object or null",
        "place.city required string",
        "place.zip string",
        "pet object",
        'pet.kind required string one of "cat", "dog"',
        "pet.lives integer",
        "name required string",
      ],
    );
    await button(page, "Add place").click();
    const marks = ["name", "size", "note", "city", "zip"].map((name) =>
      field(page, name).getAttribute("aria-required"),
    );
    assert.deepEqual(await Promise.all(marks), ["true", "true", "false", "true", "false"]);
  });

  await t.test("copies commands and programs that buy the example, whatever it holds", async (t) => {
    const page = await visit(t, browser, market, { permissions: ["clipboard-read", "clipboard-write"] });
    const buyer = await market.buyer(10_000);
    await page.goto(`/listings/${listingId}`);
    const copy = async (name: string) => {
      const control = button(page, `Copy this for ${name}`);
      if (name !== "Command line") await page.getByText(name, { exact: true }).click();
      await control.click();
      await see(control, "Copied");
      return page.evaluate(() => navigator.clipboard.readText());
    };
    const env = { PATH: `${dirname(BINARY)}:${process.env.PATH}`, HOME: "/nonexistent", ZAM_API_KEY: buyer.apiKey };
    for (const line of [await copy("Command line"), await copy("curl")]) {
      for (const shell of ["sh", "bash"]) await run(shell, ["-c", line], { env });
    }
    const cwd = join(REPOSITORY, "sdk/typescript");
    await run(process.execPath, ["--input-type=module", "-e", await copy("TypeScript")], { env, cwd });
    await run(PYTHON, ["-c", await copy("Python")], { env: { ...env, PYTHONPATH: PYTHON_SDK } });
    await fetch(`${market.url}/mcp`, {
      method: "POST",
      headers: {
        "x-zam-api-key": buyer.apiKey,
        accept: "application/json, text/event-stream",
        "content-type": "application/json",
      },
      body: `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":${await copy("MCP tool call")}}`,
    }).then((reply) => reply.text());
    assert.deepEqual(
      mock.calls.map((call): unknown => JSON.parse(call)),
      Array(7).fill(EXAMPLE),
    );
    assert.equal(await available(buyer), 3000);
  });
});

test("a member signs up with an invite, and comes back to the listing that a visitor does not see", async (t) => {
  const [market, mock] = [
    await Market.start(t, { ZAM_SIGNUP: "invite", ZAM_CATALOG: "members" }),
    await startSeller(t),
  ];
  const seller = market.holding(data(await market.admin.POST("/v1/admin/wallets", { body: {} })));
  data(await seller.api.PATCH("/v1/wallets/me", { body: { displayName: MARKUP } }));
  const listingId = await sell(seller, mock, { title: "Payroll" });
  const { code } = data(await market.admin.POST("/v1/admin/invites", { body: { creditMillicents: 1000 } }));

  const page = await visit(t, browser, market, { refusals: [401, 401, 401] });
  await page.goto(`/listings/${listingId}`);
  await see(page, "Only members");
  await link(page, "Sign in").click();
  await fill(page, { "Invite code": code });
  await button(page, "Make a wallet").click();
  await button(page, "I have saved this").click();
  await button(page, "Buy for $0.01").click();
  await see(page, "$0.01 paid");
  await inspect(page);
  await link(page, "Market").click();
  await link(page, "Payroll").waitFor();
});
