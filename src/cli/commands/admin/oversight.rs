//! `zam admin`: the commands that list all records, and that refund, freeze and suspend.

use anyhow::Result;
use zam_core::{ListingRef, OrderId, OrderState, Timestamp, WalletId};
use zam_wire::{Action, ActionQuery, AllOrdersQuery, AllProvidersQuery, Justification, RefundInput, Wallet};

use crate::cli::commands::selling::providers::Target;
use crate::cli::commands::selling::record_views::{PROVIDER, PROVIDERS, SALE, SALES};
use crate::cli::commands::wallet::payments::unless_zero;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, or_empty, time, yes_or_no};
use crate::cli::terminal::{prompt, safe};
use crate::cli::values::one_of;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Give a buyer an order's whole charge back, from the seller and the fees. It is safe to repeat
    Refund {
        /// The order's id
        order: OrderId,
        /// Put the seller into debt if it no longer has the money
        #[arg(long)]
        allow_debt: bool,
        #[command(flatten)]
        why: ReasonFlag,
    },
    /// List all wallets, newest first, or show one
    Wallets {
        /// The wallet's id or address
        #[arg(conflicts_with_all = ["limit", "all"])]
        wallet: Option<String>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// List all providers, newest first, or show one
    Providers {
        /// The provider's id or ZID
        #[arg(conflicts_with_all = ["limit", "all", "seller"])]
        provider: Option<ListingRef>,
        /// Only providers of the wallet with this id
        #[arg(long, value_name = "ID")]
        seller: Option<WalletId>,
        /// Only providers that await your approval
        #[arg(long, conflicts_with = "provider")]
        awaiting_approval: bool,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// List all orders, newest first, or show one with its input and reply
    Orders {
        /// The order's id
        #[arg(conflicts_with_all = ["limit", "all", "state", "listing", "buyer"])]
        order: Option<OrderId>,
        /// Only orders in this state
        #[arg(long, value_parser = one_of!(OrderState))]
        state: Option<OrderState>,
        /// Only orders of this listing
        #[arg(long)]
        listing: Option<ListingRef>,
        /// Only orders of the wallet with this id
        #[arg(long, value_name = "ID")]
        buyer: Option<WalletId>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Stop a wallet from buying, selling and publishing. It can still read
    Freeze(WalletFlags),
    /// Let a frozen wallet trade again
    Unfreeze(WalletFlags),
    /// Take a provider off the market, so that its seller cannot put it back
    #[command(after_help = "Example:\n  zam admin suspend ZL-7K3M9QW2XH4T --reason 'Misleading results'")]
    Suspend {
        #[command(flatten)]
        target: Target,
        /// Why. The seller sees it
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
    /// Lift a provider's suspension
    Reinstate {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        why: ReasonFlag,
    },
    /// List what the operators have done, newest first
    Actions {
        /// Only actions at or after this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        from: Option<Timestamp>,
        /// Only actions before this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        to: Option<Timestamp>,
        /// Only actions of the token with this name
        #[arg(long, value_name = "NAME")]
        actor: Option<String>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Print the Prometheus metrics of the node that answers
    Metrics,
}

#[derive(clap::Args)]
pub struct WalletFlags {
    /// The wallet's id or address
    wallet: String,
    #[command(flatten)]
    why: ReasonFlag,
}

#[derive(clap::Args)]
pub struct ReasonFlag {
    /// Why, for the record of actions
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
}

impl From<ReasonFlag> for Justification {
    fn from(ReasonFlag { reason }: ReasonFlag) -> Self {
        Self { reason }
    }
}

const WALLETS: &[Field<Wallet>] = &[
    ("ID", |wallet| wallet.id.to_string()),
    ("ADDRESS", |wallet| wallet.address.clone()),
    ("AVAILABLE", |wallet| wallet.available_millicents.to_string()),
    ("HELD", |wallet| wallet.held_millicents.to_string()),
    ("FROZEN", |wallet| yes_or_no(wallet.frozen)),
    ("LABEL", |wallet| or_empty(wallet.label.as_ref())),
];

const WALLET: &[Field<Wallet>] = &[
    ("Id", |wallet| wallet.id.to_string()),
    ("Address", |wallet| wallet.address.clone()),
    ("Available", |wallet| wallet.available_millicents.to_string()),
    ("Held", |wallet| wallet.held_millicents.to_string()),
    ("Payable", |wallet| unless_zero(wallet.payable_millicents)),
    ("Debt", |wallet| unless_zero(wallet.debt_millicents)),
    ("Frozen", |wallet| yes_or_no(wallet.frozen)),
    ("Label", |wallet| or_empty(wallet.label.as_ref())),
    ("Name", |wallet| or_empty(wallet.display_name.as_ref())),
    ("Stored", |wallet| format!("{} bytes", wallet.stored_bytes)),
    ("Created", |wallet| time(wallet.created_at)),
    ("Closed", |wallet| or_empty(wallet.closed_at.map(time))),
];

const ACTIONS: &[Field<Action>] = &[
    ("TIME", |action| time(action.created_at)),
    ("ACTION", |action| action.kind.to_string()),
    ("ID", |action| action.subject.clone()),
    ("REASON", |action| or_empty(action.reason.as_ref())),
    ("ACTOR", |action| action.actor.clone()),
    ("AMOUNT", |action| or_empty(action.amount_millicents)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.operator()?;
        match self {
            Self::Refund { order, allow_debt, why } => {
                let refund = RefundInput { reason: why.reason, allow_debt: allow_debt.then_some(true) };
                session.show(&market.refund_with(order, &refund).await?, SALE)
            }
            Self::Wallets { wallet: Some(wallet), .. } => session.show(&market.any_wallet(&wallet).await?, WALLET),
            Self::Wallets { wallet: None, list_limit } => {
                session.list("wallets", market.all_wallets(), &list_limit, WALLETS).await
            }
            Self::Providers { provider: Some(name), .. } => session.show(&market.any_provider(&name).await?, PROVIDER),
            Self::Providers { provider: None, seller, awaiting_approval, list_limit } => {
                let query =
                    AllProvidersQuery { wallet_id: seller, awaiting_approval: awaiting_approval.then_some(true) };
                session.list("providers", market.all_providers(&query), &list_limit, PROVIDERS).await
            }
            Self::Orders { order: Some(order), .. } => session.show(&market.any_order(order).await?, SALE),
            Self::Orders { order: None, state, listing, buyer, list_limit } => {
                let query = AllOrdersQuery { order_state: state, listing_id: listing, user_id: buyer };
                session.list("orders", market.all_orders(&query), &list_limit, SALES).await
            }
            Self::Freeze(WalletFlags { wallet, why }) => {
                session.show(&market.freeze(&wallet, &why.into()).await?, WALLET)
            }
            Self::Unfreeze(WalletFlags { wallet, why }) => {
                session.show(&market.unfreeze(&wallet, &why.into()).await?, WALLET)
            }
            Self::Suspend { target, reason } => {
                let reason = Some(reason.map_or_else(|| prompt::required("--reason", "Reason", str::parse), Ok)?);
                session.show(&market.suspend(&target.provider, &Justification { reason }).await?, PROVIDER)
            }
            Self::Reinstate { target, why } => {
                session.show(&market.reinstate(&target.provider, &why.into()).await?, PROVIDER)
            }
            Self::Actions { from, to, actor, list_limit } => {
                session
                    .list("actions", market.find_actions(&ActionQuery { from, to, actor }), &list_limit, ACTIONS)
                    .await
            }
            Self::Metrics => {
                let metrics = market.metrics().await?;
                session.print_reply(&metrics, || safe::text(&metrics))
            }
        }
    }
}
