//! What lets an owner hand a wallet to agents: confined keys, metadata and OAuth.

mod confined_keys;
mod metadata;
mod oauth;
pub mod oauth_app;
mod oauth_clients;
mod requests;
