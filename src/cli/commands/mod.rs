//! The commands that talk to a marketplace, by subject.

mod admin;
mod attachments;
mod buying;
mod format;
mod keys;
mod result;
mod selling;
mod wallet;
mod webhooks;

use anyhow::Result;

use self::buying::{activate, market, orders};
use self::selling::{callback, listings, origins, providers, sources};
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
                Self::Doctor => admin::doctor::run(session).await,
                Self::Admin(command) => command.run(session).await,
            }
        })
    }
}
