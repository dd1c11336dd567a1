// Node runs a test's `after` hooks in the order of their making, which would stop a market under a page that still uses it.

import type { TestContext } from "node:test";

const stacks = new WeakMap<TestContext, (() => Promise<void>)[]>();

/** When the test ends, these steps run from the last to the first, and a step that fails stops no other. */
export function cleanUp(test: TestContext, step: () => Promise<void>): void {
  const steps = stacks.get(test) ?? [];
  steps.unshift(step);
  if (stacks.has(test)) return;
  stacks.set(test, steps);
  test.after(async () => {
    const failures: unknown[] = [];
    for (const run of steps) await run().catch((failure: unknown) => failures.push(failure));
    if (failures.length > 0) throw failures[0];
  });
}
