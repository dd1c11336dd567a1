//! End-to-end tests: the marketplace as its users meet it, over real sockets, with a database for each test.
//!
//! They use SQLite, or PostgreSQL when `ZAM_TEST_DATABASE_URL` names a server on which they may create databases.
//! `scripts/with-postgres cargo test` provides one.
#![cfg(test)]
#![allow(clippy::string_slice, reason = "in a test, a panic is just a failure")]

mod agents;
mod audit;
mod authorization;
mod cli;
mod client;
mod contracts;
mod conventions;
mod delivery;
mod demo;
mod generated_schemas;
mod guard;
mod health;
mod hostile_schemas;
mod import;
mod keys;
mod leaks;
mod lifecycle;
mod listings;
mod logs;
mod lost_database;
mod mapping;
mod mcp;
mod mcp_tools;
mod model;
mod money;
mod nodes;
mod openapi;
mod operator;
mod orders;
mod overload;
mod payments;
mod providers;
mod rate_limits;
mod recovery;
mod releases;
mod restarts;
mod review;
mod schema_limits;
mod schema_suite;
mod search;
mod seller_tools;
mod settings;
mod signing;
mod sources;
mod spend_limits;
mod start_and_stop;
mod stats;
mod support;
mod trust;
mod unwritable;
mod wallets;
mod webhooks;
