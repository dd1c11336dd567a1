// Packs zam-client and zam-verify, installs them in an empty folder, and imports them from there.

import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { mkdtemp, readdir, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";

import type * as Client from "../../../../sdk/typescript/zam-client/src/index.ts";
import type * as Express from "../../../../sdk/typescript/zam-verify/src/express.ts";
import type * as Hono from "../../../../sdk/typescript/zam-verify/src/hono.ts";
import type * as Verify from "../../../../sdk/typescript/zam-verify/src/index.ts";
import { REPOSITORY } from "./market.ts";

export type { Client, Verify };
export interface Packages {
  client: typeof Client;
  verify: typeof Verify;
  forHono: typeof Hono;
  forExpress: typeof Express;
}

export const run = promisify(execFile);
export const SDK = join(REPOSITORY, "sdk/typescript");
export const FOLDER = await mkdtemp(join(tmpdir(), "zam-packages-"));
process.once("exit", () => rmSync(FOLDER, { recursive: true }));

await run("npm", ["pack", "--workspaces", "--pack-destination", FOLDER], { cwd: SDK });
const archives = (await readdir(FOLDER)).map((name) => `./${name}`);
await run("npm", ["install", "--prefix", FOLDER, "--offline", "--no-audit", "--no-fund", ...archives], { cwd: FOLDER });

const entry = join(FOLDER, "packages.mjs");
await writeFile(
  entry,
  `export * as client from "zam-client";
  export * as verify from "zam-verify";
  export * as forHono from "zam-verify/hono";
  export * as forExpress from "zam-verify/express";`,
);
export const { client, verify, forHono, forExpress } = (await import(pathToFileURL(entry).href)) as Packages;
