// What a user has after `npm install`.

import assert from "node:assert/strict";
import { mkdir, readdir, readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { FOLDER, run, SDK } from "../support/packages.ts";
import { echo, PRICE, startTrade } from "../support/trade.ts";

const TOOLS = join(import.meta.dirname, "../node_modules");
const TYPED_USE = `
import express from "express";
import { Hono } from "hono";
import { type WebhookEvent, Zam } from "zam-client";
import { verifyWebhook, verifyZamRequest } from "zam-verify";
import { zamAuth as expressAuth } from "zam-verify/express";
import { zamAuth } from "zam-verify/hono";

const secret = process.env.ZAM_SIGNING_SECRET;
const zam = new Zam({ baseUrl: "http://localhost:8080", apiKey: process.env.ZAM_API_KEY });
const order = await zam.buy<{ words: number }>("id", {}, { maxPriceMillicents: 5 });
order.result?.words satisfies number | undefined;
(await zam.request("GET", "/v1/wallets/me")).availableMillicents satisfies number;
(await zam.request("DELETE", "/v1/api-keys/{id}", { path: { id: "1" } })) satisfies undefined;
await zam.request("POST", "/v1/admin/invites");
for await (const key of zam.list("/v1/api-keys")) key.scopes satisfies string[];
// @ts-expect-error: there is no such route
await zam.request("GET", "/v1/nothing");
// @ts-expect-error: the route has no such method
await zam.request("DELETE", "/v1/orders");
// @ts-expect-error: the path needs its id
await zam.request("GET", "/v1/orders/{id}");
// @ts-expect-error: the route needs a body
await zam.request("POST", "/v1/providers", {});
// @ts-expect-error: a title is text
await zam.request("POST", "/v1/providers", { body: { title: 7 } });
// @ts-expect-error: there is no such state
zam.list("/v1/orders", { query: { orderState: "lost" } });
// @ts-expect-error: a wallet is not a list
zam.list("/v1/wallets/me");
// @ts-expect-error: an order has no such field
await zam.buy("id", {}, { maxPrice: 5 });

const result = verifyZamRequest({ signature: null, payload: undefined, body: "", signingSecret: secret });
(result.valid ? result.claims.buyerId : result.error) satisfies string;
const hook = verifyWebhook<WebhookEvent>({ headers: new Headers(), body: "", secret });
if (hook.valid && hook.event.type === "wallet.credited") hook.event.data.amountMillicents satisfies number;

const app = new Hono();
app.use("/run", zamAuth({ secret }));
app.post("/run", (c) => c.text(c.get("zam").buyerId + c.get("rawBody")));
// @ts-expect-error: the claims have no such field
app.post("/run", (c) => c.text(c.get("zam").buyer));
express().post("/run/:id", expressAuth({ secret }), (request, response) => {
  response.json([request.zam.rid satisfies string, request.body.text, request.params.id]);
});
`;

test("the packages bring no other package", async () => {
  const installed = await readdir(join(FOLDER, "node_modules"));
  assert.deepEqual(installed.filter((name) => !name.startsWith(".")), ["zam-client", "zam-verify"]);
});

test("the README's first purchase runs as it stands", async (t) => {
  const { market, apiKey, sell, spent } = await startTrade(t);
  const readme = await readFile(join(FOLDER, "node_modules/zam-client/README.md"), "utf8");
  const snippet = /^```js\n(.*?)^```/ms.exec(readme)?.[1] ?? "";
  assert.ok(snippet.trim().split("\n").length <= 5);
  const program = snippet.replace("http://localhost:8080", market.url).replace("LISTING_ID", await sell(echo));
  await writeFile(join(FOLDER, "first.mjs"), program);
  const { stdout } = await run(process.execPath, ["first.mjs"], { cwd: FOLDER, env: { ZAM_API_KEY: apiKey } });
  assert.deepEqual([stdout, await spent()], ["{ text: 'hello' }\n", PRICE]);
});

test("CommonJS can require them", async () => {
  const program = `console.log(require("zam-client").Zam.name, require("zam-verify/express").zamAuth.name)`;
  assert.equal((await run(process.execPath, ["-e", program], { cwd: FOLDER, env: {} })).stdout, "Zam zamAuth\n");
});

test("their types accept right calls and refuse wrong ones", async () => {
  const project = join(FOLDER, "typed");
  await mkdir(project);
  await symlink(TOOLS, join(project, "node_modules"));
  await writeFile(join(project, "use.mts"), TYPED_USE);
  // The frameworks' types lie beside the project, and not beside the packages as they would for a user.
  const paths = { hono: [join(TOOLS, "hono/dist/types/index.d.ts")] };
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: "nodenext", types: ["node"], paths };
  await writeFile(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["use.mts"] }));
  await run(join(SDK, "node_modules/.bin/tsc"), { cwd: project }).catch(({ stdout }: { stdout: string }) => assert.fail(stdout));
});
