// A PostgreSQL database for one test, when ZAM_TEST_DATABASE_URL asks for it. SQLite needs only a folder.

import { randomBytes } from "node:crypto";

import pg from "pg";

export interface Database {
  url: string;
  drop(): Promise<void>;
}

export async function createDatabase(): Promise<Database | undefined> {
  const server = process.env.ZAM_TEST_DATABASE_URL;
  if (!server) return undefined;
  const name = `zam_test_${randomBytes(16).toString("hex")}`;
  await execute(server, `CREATE DATABASE ${name} TEMPLATE template0`);
  const url = new URL(server);
  url.pathname = name;
  return { url: url.href, drop: () => execute(server, `DROP DATABASE ${name} WITH (FORCE)`) };
}

async function execute(server: string, statement: string): Promise<void> {
  const connection = new pg.Client(server);
  await connection.connect();
  try {
    await connection.query(statement);
  } finally {
    await connection.end();
  }
}
