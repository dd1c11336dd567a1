//! The commands that talk to a marketplace, in one file for each subject.

mod activate;
mod admin;
mod admin_access;
mod admin_backup;
mod admin_oversight;
mod admin_payments;
mod admin_review;
mod attachments;
mod callback;
mod credential_flags;
mod deliveries;
mod delivery_flags;
mod doctor;
mod follow;
mod format;
mod keys;
mod listings;
mod mapping_flags;
mod market;
mod orders;
mod origins;
mod payments;
mod providers;
mod record_flags;
mod record_views;
mod result;
mod saved_keys;
mod source_flags;
mod source_views;
mod sources;
mod statement;
mod wallet;
mod webhooks;

use anyhow::Result;

use super::options::Options;
use super::session::Session;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make or recover a wallet, and see its money
    #[command(subcommand)]
    Wallet(wallet::Command),
    #[command(flatten)]
    Market(market::Command),
    Activate(activate::Activate),
    /// See the calls that you bought
    #[command(subcommand, alias = "order")]
    Orders(orders::Command),
    /// Sell a whole API, from its OpenAPI document or its MCP server
    #[command(subcommand, alias = "source")]
    Sources(sources::Command),
    /// Sell a service: submit it for review, test it, and see its sales
    #[command(subcommand, alias = "provider")]
    Providers(providers::Command),
    /// Manage your listings, their drafts and their signing secrets
    #[command(subcommand, alias = "listing")]
    Listings(listings::Command),
    /// Prove that you control the origins that you sell
    #[command(subcommand, alias = "origin")]
    Origins(origins::Command),
    /// Report on a deferred order that you sell: its progress, its result or its failure
    #[command(subcommand)]
    Callback(callback::Command),
    /// Make keys with their own scopes and budgets
    #[command(subcommand, alias = "api-key")]
    ApiKeys(keys::Command),
    /// Have events sent to your own URLs, and see how their delivery went
    #[command(subcommand, alias = "webhook")]
    Webhooks(webhooks::Command),
    /// Operate the marketplace, with its admin token
    #[command(subcommand)]
    Admin(admin::Command),
    /// Say which settings of a running marketplace are unsafe for a public one. It takes an operator's token
    Doctor,
}

impl Command {
    pub fn run(self, options: &Options) -> Result<()> {
        let session = &Session::start(options)?;
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            match self {
                Self::Wallet(command) => command.run(session).await,
                Self::Market(command) => command.run(session).await,
                Self::Activate(command) => command.run(session).await,
                Self::Orders(command) => command.run(session).await,
                Self::Sources(command) => command.run(session).await,
                Self::Providers(command) => command.run(session).await,
                Self::Listings(command) => command.run(session).await,
                Self::Callback(command) => command.run(session).await,
                Self::ApiKeys(command) => command.run(session).await,
                Self::Webhooks(command) => command.run(session).await,
                Self::Origins(command) => command.run(session).await,
                Self::Doctor => doctor::run(session).await,
                Self::Admin(command) => command.run(session).await,
            }
        })
    }
}
