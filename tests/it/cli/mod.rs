//! The `zam` command, run as people and scripts run it.

mod activate;
mod admin;
mod backup;
mod delivery;
mod journeys;
mod keyring;
mod output;
mod prompts;
mod recipes;
mod saved_files;
mod sources;
mod terminal;
pub mod user;
mod webhooks;
