//! `zam admin`: the queue of payouts, deposits by card and by x402, and the comparison with Stripe.

use anyhow::Result;
use zam_core::{DepositId, DepositStatus, PayoutId, PayoutStatus, Timestamp};
use zam_wire::{
    Deposit, DepositQuery, DepositResolution, Difference, Justification, Payout, PayoutQuery, PayoutReceipt,
    ReconciliationQuery,
};

use crate::cli::commands::wallet::payments::{DEPOSIT, DEPOSITS, PAYOUT};
use crate::cli::failure::Exit;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{self, Field, or_empty, time};
use crate::cli::values::OneOf;

#[derive(clap::Subcommand)]
pub enum Command {
    /// List and decide sellers' payouts
    #[command(subcommand)]
    Payouts(Payouts),
    /// List deposits by card and by x402, and resolve one whose outcome is unknown
    #[command(subcommand)]
    Deposits(Deposits),
    /// Compare the deposits and payouts with Stripe's records, and name each difference
    Reconcile {
        /// Those made at or after this date or time, in UTC. By default, the last 30 days
        #[arg(long, value_name = "TIME")]
        from: Option<Timestamp>,
    },
}

#[derive(clap::Subcommand)]
pub enum Payouts {
    /// List the payouts that are pending, or those of another status
    List {
        /// Only those with this status
        #[arg(long, default_value = "pending", value_parser = OneOf(PayoutStatus::ALL, PayoutStatus::as_str))]
        status: PayoutStatus,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Record that you have paid one
    Paid {
        /// The payout's id
        id: PayoutId,
        /// Your bank's id for the payment, which the seller sees
        #[arg(long)]
        reference: String,
    },
    /// Refuse one, and give its amount back to the wallet
    Fail {
        /// The payout's id
        id: PayoutId,
        /// Why, which the seller sees
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
    /// Let a wallet's payouts go that wait because a buyer's card was charged back
    Release {
        /// The id of one of them
        id: PayoutId,
        /// Why, for the record of actions
        #[arg(long, value_name = "TEXT")]
        reason: Option<String>,
    },
}

#[derive(clap::Subcommand)]
pub enum Deposits {
    /// List them, newest first
    List {
        /// Only those with this status
        #[arg(long, value_parser = OneOf(DepositStatus::ALL, DepositStatus::as_str))]
        status: Option<DepositStatus>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Credit a pending x402 deposit that you have found on the chain
    Paid {
        /// The deposit's id
        id: DepositId,
        /// The transaction's hash
        #[arg(long)]
        reference: String,
    },
    /// End a pending x402 deposit that was never paid
    Fail {
        /// The deposit's id
        id: DepositId,
        /// Why, which the wallet's owner sees
        #[arg(long, value_name = "TEXT")]
        reason: String,
    },
}

const QUEUE: &[Field<Payout>] = &[
    ("ID", |payout| payout.id.to_string()),
    ("TIME", |payout| time(payout.created_at)),
    ("WALLET", |payout| payout.wallet_id.to_string()),
    ("HELD FOR", |payout| or_empty(payout.hold)),
    ("AMOUNT", |payout| payout.amount_millicents.to_string()),
    ("DESTINATION", |payout| or_empty(payout.destination.as_ref())),
];

const OF_ANYONE: &[Field<Deposit>] = &[
    ("WALLET", |deposit| deposit.wallet_id.to_string()),
    ("AUTHORIZATION", |deposit| or_empty(deposit.authorization.as_ref())),
];

const DIFFERENCES: &[Field<Difference>] = &[
    ("SUBJECT", |difference| difference.subject.clone()),
    ("HERE", |difference| difference.ours_millicents.to_string()),
    ("AT STRIPE", |difference| difference.stripe_millicents.to_string()),
    ("PROBLEM", |difference| difference.problem.clone()),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.operator()?;
        match self {
            Self::Payouts(Payouts::List { status, list_limit }) => {
                session
                    .list("payouts", market.all_payouts(&PayoutQuery { status: Some(status) }), &list_limit, QUEUE)
                    .await
            }
            Self::Payouts(Payouts::Paid { id, reference }) => {
                session.show(&market.mark_payout_paid(id, &PayoutReceipt { reference }).await?, PAYOUT)
            }
            Self::Payouts(Payouts::Fail { id, reason }) => {
                session.show(&market.fail_payout(id, &Justification { reason: Some(reason) }).await?, PAYOUT)
            }
            Self::Payouts(Payouts::Release { id, reason }) => {
                session.show(&market.release_payout(id, &Justification { reason }).await?, PAYOUT)
            }
            Self::Deposits(Deposits::List { status, list_limit }) => {
                let columns = [DEPOSITS, OF_ANYONE].concat();
                session.list("deposits", market.all_deposits(&DepositQuery { status }), &list_limit, &columns).await
            }
            Self::Deposits(Deposits::Paid { id, reference }) => {
                session.show(&market.resolve_deposit(id, &DepositResolution::new(true, reference)).await?, DEPOSIT)
            }
            Self::Deposits(Deposits::Fail { id, reason }) => {
                session.show(&market.resolve_deposit(id, &DepositResolution::new(false, reason)).await?, DEPOSIT)
            }
            Self::Reconcile { from } => {
                let found = market.reconcile(&ReconciliationQuery { from }).await?;
                note(format!(
                    "Compared {} deposits and {} payouts since {}.",
                    found.deposits,
                    found.payouts,
                    time(found.from)
                ));
                let text = || {
                    if found.ok { "No difference.\n".to_owned() } else { table::rows(&found.differences, DIFFERENCES) }
                };
                session.print_reply(&found, text)?;
                if found.ok { Ok(()) } else { Err(Exit::Failed.error("The books differ from Stripe's.")) }
            }
        }
    }
}
