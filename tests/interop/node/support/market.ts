// A marketplace of the test's own: the real binary on a fresh database, called through the generated client.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createHash, randomBytes, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";

import createClient, { type Client } from "openapi-fetch";

import type { components, paths } from "../generated/api.ts";
import { cleanUp } from "./cleanup.ts";
import { createDatabase } from "./database.ts";
import { data, waitFor } from "./replies.ts";
import type { MockSeller } from "./seller.ts";

export type Schemas = components["schemas"];
export type Api = Client<paths>;
export type Wallet = Schemas["NewWallet"] & { api: Api };

export const REPOSITORY = join(import.meta.dirname, "../../../..");
export const BINARY = process.env.ZAM_BIN || join(REPOSITORY, "target/debug/zam");
const LISTENING = "zam is listening on ";

export class Market {
  readonly anonymous: Api;
  readonly admin: Api;

  private constructor(
    readonly url: string,
    readonly adminToken: string,
  ) {
    this.anonymous = createClient({ baseUrl: url });
    this.admin = createClient({ baseUrl: url, headers: { Authorization: `Bearer ${adminToken}` } });
  }

  /** `settings` are variables of `zam serve`. When the test ends, the books must balance. */
  static async start(test: TestContext, settings: Record<string, string> = {}): Promise<Market> {
    const adminToken = randomBytes(32).toString("hex");
    const folder = await mkdtemp(join(tmpdir(), "zam-interop-"));
    const database = await createDatabase();
    const env = {
      ZAM_LISTEN: "127.0.0.1:0",
      ZAM_ALLOW_NETWORKS: "127.0.0.1",
      ZAM_POW_BITS: "8",
      ZAM_LOG: "warn",
      ZAM_ADMIN_TOKEN: adminToken,
      ZAM_MASTER_KEY: randomBytes(32).toString("hex"),
      ZAM_DATABASE_URL: database?.url,
      ...settings,
    };
    const server = spawn(BINARY, ["serve"], { cwd: folder, env, stdio: ["ignore", "pipe", "inherit"] });
    const closed = new Promise((resolve) => server.once("close", resolve));
    let market: Market | undefined;
    cleanUp(test, async () => {
      try {
        await market?.assertBooksBalance();
      } finally {
        server.kill("SIGKILL");
        await closed;
        await database?.drop();
        await rm(folder, { recursive: true });
      }
    });

    await once(server, "spawn");
    for await (const line of createInterface(server.stdout)) {
      if (line.startsWith(LISTENING)) {
        market = new Market(line.slice(LISTENING.length), adminToken);
        return market;
      }
    }
    throw new Error(`${BINARY} ended before it listened`);
  }

  async signUp(): Promise<Wallet> {
    const challenge = data(await this.anonymous.GET("/v1/wallets/challenge"));
    const body = { challengeId: challenge.challengeId, nonce: solve(challenge) };
    return this.holding(data(await this.anonymous.POST("/v1/wallets", { body })));
  }

  holding(wallet: Schemas["NewWallet"]): Wallet {
    return { ...wallet, api: createClient({ baseUrl: this.url, headers: { "x-zam-api-key": wallet.apiKey } }) };
  }

  /** A new wallet with this much in it. */
  async buyer(amountMillicents: number): Promise<Wallet> {
    const wallet = await this.signUp();
    const body = { address: wallet.address, amountMillicents, reference: randomUUID() };
    data(await this.admin.POST("/v1/admin/deposits", { body }));
    return wallet;
  }

  private async assertBooksBalance(): Promise<void> {
    await waitFor("every hold to end", async () => {
      const audit = data(await this.admin.GET("/v1/admin/audit"));
      assert.ok(audit.ok, audit.problems.join("\n"));
      return audit.heldMillicents === 0;
    });
  }
}

/** Publishes the mock for one cent a call, gives it its signing secret, and returns the listing's id. */
export async function sell({ api }: Wallet, seller: MockSeller, changes: Schemas["ProviderInput"] = {}): Promise<string> {
  const runContract = { method: "POST", endpointPath: seller.url, ...changes.runContract } as const;
  const body = { title: "Echo", price: { amountCents: 1 }, ...changes, runContract };
  const params = { path: { id: data(await api.POST("/v1/providers", { body })).id } };
  seller.secret = data(await api.POST("/v1/providers/{id}/signing-secret", { params })).secret;
  return waitFor("the review", async () => {
    const provider = data(await api.GET("/v1/providers/{id}", { params }));
    assert.equal(provider.reviewRejectionReason, null);
    return provider.listingId;
  });
}

function solve({ challenge, difficulty }: Schemas["Challenge"]): string {
  for (let nonce = 0; ; nonce++) {
    const digest = createHash("sha256").update(`${challenge}${nonce}`).digest();
    if (Math.clz32(digest.readUInt32BE()) >= difficulty) return String(nonce);
  }
}
