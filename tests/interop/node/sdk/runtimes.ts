// The packages in Chromium and in workerd, the runtime of Cloudflare Workers. Neither has Node's modules.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { test, type TestContext } from "node:test";

import { build } from "esbuild";

import { launch } from "../support/browser.ts";
import { FOLDER } from "../support/packages.ts";
import { echo, listen, startTrade } from "../support/trade.ts";
import { VECTORS } from "../support/vectors.ts";

const IMPORTS = `
import * as client from "zam-client";
import * as verify from "zam-verify";
import { tour } from ${JSON.stringify(join(import.meta.dirname, "../support/portable.ts"))};`;
const PAGE = `${IMPORTS}
globalThis.tour = (settings) => tour({ client, verify }, settings);`;
const WORKER = `${IMPORTS}
import { Hono } from "hono";
import { zamAuth } from "zam-verify/hono";
export default new Hono()
  .post("/tour", async (c) => c.json(await tour({ client, verify }, await c.req.json())))
  .post("/run", zamAuth({ secret: (c) => c.env.SECRET }), async (c) => c.json([c.get("zam").rid, await c.req.json()]));`;
// The market would warn that this credit can be farmed.
const CREDIT = { ZAM_SIGNUP_CREDIT_MILLICENTS: "5000", ZAM_LOG: "error" };
const TOURED = {
  result: '{"n":18446744073709551616}',
  download: '{"n":18446744073709551616}',
  lastEvent: "ended",
  orders: 2,
  refusal: "not_found",
  genuine: ["valid"],
  forged: ["signature_mismatch"],
  hasNodeCrypto: false,
};

async function bundle(contents: string): Promise<string> {
  const nodePaths = [join(import.meta.dirname, "../node_modules")];
  const stdin = { contents, resolveDir: FOLDER };
  const { outputFiles } = await build({ stdin, nodePaths, bundle: true, format: "esm", platform: "browser", write: false });
  return outputFiles[0]!.text;
}

/** The Worker can reach only loopback. */
async function startWorker(t: TestContext, secret: string): Promise<string> {
  await writeFile(join(FOLDER, "worker.js"), await bundle(WORKER));
  await writeFile(
    join(FOLDER, "worker.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      services = [
        (name = "main", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js")],
          bindings = [(name = "SECRET", text = "${secret}")],
          compatibilityDate = "2025-01-01")),
        (name = "internet", network = (allow = ["127.0.0.1/32"]))],
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")]);`,
  );
  const { default: binary } = createRequire(import.meta.url)("workerd") as { default: string };
  const stdio = ["ignore", "inherit", "inherit", "pipe"] as const;
  const workerd = spawn(binary, ["serve", "worker.capnp", "--control-fd=3"], { cwd: FOLDER, stdio: [...stdio] });
  t.after(() => void workerd.kill("SIGKILL"));
  await once(workerd, "spawn");
  for await (const line of createInterface(workerd.stdio[3] as Readable)) {
    return `http://127.0.0.1:${(JSON.parse(line) as { port: number }).port}`;
  }
  throw new Error("workerd ended before it listened");
}

test("a page of another origin buys and verifies in Chromium", async (t) => {
  const script = await bundle(PAGE);
  const origin = await listen(t, (request, response) => {
    const isScript = request.url === "/page.js";
    response.writeHead(200, { "content-type": isScript ? "text/javascript" : "text/html" });
    response.end(isScript ? script : '<script type="module" src="/page.js"></script>');
  });
  const { market, sell } = await startTrade(t, { ...CREDIT, ZAM_CORS_ORIGINS: origin });
  await sell(echo);
  const browser = await launch();
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  assert.deepEqual(await page.evaluate(`tour(${JSON.stringify({ baseUrl: market.url, vectors: VECTORS })})`), TOURED);
});

test("a Worker buys, verifies and sells with Hono", async (t) => {
  const { market, buyer, seller, secrets, sell } = await startTrade(t, CREDIT);
  const id = await sell(echo);
  const worker = await startWorker(t, secrets[0]!);
  const body = JSON.stringify({ baseUrl: market.url, vectors: VECTORS });
  assert.deepEqual(await (await fetch(`${worker}/tour`, { method: "POST", body })).json(), TOURED);

  const runContract = { endpointPath: `${worker}/run` };
  await seller.request("PATCH", "/v1/providers/{id}", { path: { id }, body: { runContract } });
  const input = { text: "é".repeat(200_000) };
  const order = await buyer.buy(id, input);
  assert.deepEqual(order.result, [order.id, input]);
  assert.equal((await fetch(`${worker}/run`, { method: "POST", body: "{}" })).status, 401);
});
