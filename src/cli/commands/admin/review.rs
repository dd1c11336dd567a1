//! `zam admin`: the commands that decide on listings, hosts and disputes.

use anyhow::Result;
use zam_core::{DisputeStatus, OrderId};
use zam_wire::{BlockedHost, BlockedHostInput, DisputeQuery, Justification, Resolution, Sale};

use super::oversight::ReasonFlag;
use crate::cli::commands::format::{dispute, payment};
use crate::cli::commands::selling::providers::Target;
use crate::cli::commands::selling::record_views::{PROVIDER, SALE};
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{Field, or_empty, time};
use crate::cli::values::one_of;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put a provider that awaits approval on sale
    Approve {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        why: ReasonFlag,
    },
    /// Turn down a provider that awaits approval
    Reject {
        #[command(flatten)]
        target: Target,
        /// Why. The seller sees it
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Keep the marketplace from calling a host and its subdomains
    #[command(subcommand, alias = "blocked-host")]
    BlockedHosts(BlockedHosts),
    /// List the disputed orders, newest first
    Disputes {
        /// Only disputes that stand so
        #[arg(long, value_parser = one_of!(DisputeStatus))]
        status: Option<DisputeStatus>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Decide a dispute
    #[command(group = clap::ArgGroup::new("decision").required(true))]
    Resolve {
        /// The order's id
        order: OrderId,
        /// Give the buyer its money back
        #[arg(long, group = "decision")]
        refund: bool,
        /// Leave the money with the seller
        #[arg(long, group = "decision")]
        reject: bool,
        /// Why. Both sides see it
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
    },
}

#[derive(clap::Subcommand)]
pub enum BlockedHosts {
    /// Block a host on every port, and suspend all that is listed there
    #[command(alias = "create")]
    Add {
        /// A name, an IP address, or a URL that has one
        host: String,
        /// Why. Its sellers see it
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// List the blocked hosts, newest first
    List(ListLimit),
    /// Unblock a host. Its providers stay suspended until you reinstate them
    Delete {
        /// The host, as it is listed
        host: String,
    },
}

const HOSTS: &[Field<BlockedHost>] = &[
    ("HOST", |blocked| blocked.host.clone()),
    ("SINCE", |blocked| time(blocked.created_at)),
    ("REASON", |blocked| or_empty(blocked.reason.as_ref())),
];

const DISPUTES: &[Field<Sale>] = &[
    ("ORDER", |sale| sale.order.id.to_string()),
    ("LISTING", |sale| sale.order.listing_id.to_string()),
    ("PAYMENT", |sale| payment(&sale.order)),
    ("OPENED", |sale| or_empty(sale.order.dispute.as_ref().map(|dispute| time(dispute.opened_at)))),
    ("DISPUTE", |sale| dispute(&sale.order)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.operator()?;
        match self {
            Self::Approve { target, why } => {
                session.show(&market.approve(&target.provider, &why.into()).await?, PROVIDER)
            }
            Self::Reject { target, reason } => {
                session.show(&market.reject(&target.provider, &Justification { reason: Some(reason) }).await?, PROVIDER)
            }
            Self::BlockedHosts(BlockedHosts::Add { host, reason }) => {
                session.show(&market.block_host(&BlockedHostInput { host, reason }).await?, HOSTS)
            }
            Self::BlockedHosts(BlockedHosts::List(list_limit)) => {
                session.list("blocked hosts", market.blocked_hosts(), &list_limit, HOSTS).await
            }
            Self::BlockedHosts(BlockedHosts::Delete { host }) => {
                market.unblock_host(&host).await?;
                note(format!("Unblocked {host}. `zam admin reinstate` puts each of its providers back."));
                Ok(())
            }
            Self::Disputes { status, list_limit } => {
                session.list("disputes", market.disputes(&DisputeQuery { status }), &list_limit, DISPUTES).await
            }
            Self::Resolve { order, refund, note, .. } => {
                session.show(&market.resolve_dispute(order, &Resolution { refund, note }).await?, SALE)
            }
        }
    }
}
