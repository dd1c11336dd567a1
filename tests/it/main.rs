//! End-to-end tests: the marketplace as its users meet it, over real sockets, with a database for each test.
//!
//! They use SQLite, or PostgreSQL when `ZAM_TEST_DATABASE_URL` names a server on which they may create databases.
//! `scripts/with-postgres cargo test` provides one.
#![cfg(test)]
#![allow(clippy::string_slice, reason = "in a test, a panic is just a failure")]

mod agents;
mod api;
mod cli;
mod delivery;
mod mcp;
mod money;
mod node;
mod operator;
mod orders;
mod overload;
mod payments;
mod releases;
mod schemas;
mod search;
mod selling;
mod sources;
mod support;
mod trust;
mod wallets;
mod webhooks;
