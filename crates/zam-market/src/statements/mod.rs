//! Statements: an account's opening balance, and its ledger rows over a period, a page at a time.

mod account;
mod lines;
mod open;

pub use open::OpenStatement;
