// Runs the fake of Stripe that the Python tests have.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { TestContext } from "node:test";

import { cleanUp } from "./cleanup.ts";
import { REPOSITORY } from "./market.ts";

const PROJECT = join(REPOSITORY, "tests/interop/python");
export const PYTHON = join(PROJECT, ".venv/bin/python");

export interface Stripe {
  url: string;
  /** The variables that point `zam serve` at it. */
  settings: Record<string, string>;
  sendEventsTo(market: string): void;
}

/** When the test ends, it must have seen only requests that Stripe allows. */
export async function startStripe(test: TestContext): Promise<Stripe> {
  const fake = spawn(PYTHON, ["-m", "support.stripe_fake"], { cwd: PROJECT, stdio: ["pipe", "pipe", "inherit"] });
  const closed = once(fake, "close");
  cleanUp(test, async () => {
    fake.kill();
    assert.deepEqual(await closed, [0, null]);
  });
  for await (const line of createInterface(fake.stdout)) {
    const settings = JSON.parse(line) as Record<string, string> & { ZAM_STRIPE_API_URL: string };
    return {
      url: settings.ZAM_STRIPE_API_URL,
      settings,
      sendEventsTo: (market) => void fake.stdin.write(`${market}\n`),
    };
  }
  throw new Error("the fake of Stripe ended before it listened");
}
