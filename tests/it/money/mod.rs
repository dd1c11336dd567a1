//! Balances, budgets and the books.

mod audit;
mod model;
mod spend_limits;
mod transfers;
