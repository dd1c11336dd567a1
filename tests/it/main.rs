//! End-to-end tests: the marketplace as its users meet it, over real sockets, with a database for each test.
//!
//! They use SQLite, or PostgreSQL when `ZAM_TEST_DATABASE_URL` names a server on which they may create databases.
//! `scripts/with-postgres cargo test` provides one.
#![cfg(test)]
#![allow(clippy::string_slice, reason = "in a test, a panic is just a failure")]

mod contracts;
mod conventions;
mod demo;
mod guard;
mod money;
mod openapi;
mod orders;
mod providers;
mod restarts;
mod review;
mod schema_limits;
mod settings;
mod signing;
mod support;
mod wallets;
