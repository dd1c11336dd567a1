//! The `zam` command, run as people and scripts run it.

mod activate;
mod journeys;
mod keyring;
mod output;
mod prompts;
mod saved_files;
mod terminal;
mod user;
