//! Providers and listings, from their import and review to the calls that they get.

mod contracts;
mod guard;
mod health;
mod import;
mod lifecycle;
mod listings;
mod mapping;
mod providers;
mod review;
mod signing;
mod stats;
mod tools;
