//! `zam admin`: the operator's commands. Those that move and count money are here.

mod access;
mod backup;
pub mod doctor;
mod oversight;
mod payments;
mod review;

use anyhow::Result;
use zam_core::Millicents;
use zam_wire::{AccountQuery, Audit, NewTransfer, Transfer};

use crate::cli::commands::wallet::payments::unless_zero;
use crate::cli::commands::wallet::statement::StatementFlags;
use crate::cli::failure::Exit;
use crate::cli::session::Session;
use crate::cli::terminal::prompt;
use crate::cli::terminal::table::{Field, joined, time, yes_or_no};
use crate::cli::values::amount;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add money that you have received to a wallet, or to the address `fees`
    #[command(
        after_help = "Example:\n  zam admin deposit zw_3f9a1c5e7b2d4860a1c3e5f7092b4d6f8a0c2e41 20usd --reference invoice-1042"
    )]
    Deposit(TransferFlags),
    /// Take money that you pay out from a wallet, or from the address `fees`
    Withdraw(TransferFlags),
    /// Recompute every balance from the ledger, and say whether the books balance
    Audit,
    /// Show a period's opening balance, entries and closing balance, by default of all the money in the marketplace
    Statement {
        /// A wallet's id or address, or `fees`
        account: Option<String>,
        #[command(flatten)]
        flags: StatementFlags,
    },
    #[command(flatten)]
    Payments(payments::Command),
    #[command(flatten)]
    Access(access::Command),
    #[command(flatten)]
    Review(review::Command),
    #[command(flatten)]
    Oversight(oversight::Command),
    #[command(flatten)]
    Backups(backup::Command),
}

#[derive(clap::Args)]
pub struct TransferFlags {
    /// The wallet's address
    address: String,
    /// How much, such as 20usd or 50c. A bare whole number is millicents
    #[arg(value_parser = amount)]
    amount: Millicents,
    /// Your id for this payment. The same one again moves no money
    #[arg(long)]
    reference: Option<String>,
}

const TRANSFER: &[Field<Transfer>] = &[
    ("Kind", |transfer| transfer.kind.to_string()),
    ("Address", |transfer| transfer.address.clone()),
    ("Amount", |transfer| transfer.amount_millicents.to_string()),
    ("Reference", |transfer| transfer.reference.clone()),
    ("Time", |transfer| time(transfer.created_at)),
];

const AUDIT: &[Field<Audit>] = &[
    ("Balanced", |audit| yes_or_no(audit.ok)),
    ("Deposited", |audit| audit.deposited_millicents.to_string()),
    ("Sign-up credit", |audit| audit.credited_millicents.to_string()),
    ("Withdrawn", |audit| audit.withdrawn_millicents.to_string()),
    ("Of that, reversed", |audit| unless_zero(audit.reversed_millicents)),
    ("Of that, paid out", |audit| unless_zero(audit.paid_out_millicents)),
    ("Of that, in transit", |audit| unless_zero(audit.in_transit_millicents)),
    ("Debt", |audit| unless_zero(audit.debt_millicents)),
    ("Available", |audit| audit.available_millicents.to_string()),
    ("Held", |audit| audit.held_millicents.to_string()),
    ("Fees", |audit| audit.fees_millicents.to_string()),
    ("Problems", |audit| joined(&audit.problems, "\n")),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        match self {
            Self::Deposit(flags) => {
                session.show(&session.operator()?.deposit(&flags.prompt_for_missing()?).await?, TRANSFER)
            }
            Self::Withdraw(flags) => {
                session.show(&session.operator()?.withdraw(&flags.prompt_for_missing()?).await?, TRANSFER)
            }
            Self::Audit => {
                let audit = session.operator()?.audit().await?;
                session.show(&audit, AUDIT)?;
                if audit.ok { Ok(()) } else { Err(Exit::Failed.error("The books do not balance.")) }
            }
            Self::Statement { account, flags } => {
                let market = session.operator()?;
                flags.print(session, |query| market.any_statement(&AccountQuery { account }, query)).await
            }
            Self::Payments(command) => command.run(session).await,
            Self::Access(command) => command.run(session).await,
            Self::Review(command) => command.run(session).await,
            Self::Oversight(command) => command.run(session).await,
            Self::Backups(command) => command.run(session).await,
        }
    }
}

impl TransferFlags {
    fn prompt_for_missing(self) -> Result<NewTransfer> {
        let reference = self.reference.map_or_else(|| prompt::required("--reference", "Reference", str::parse), Ok)?;
        Ok(NewTransfer { address: self.address, amount_millicents: self.amount, reference })
    }
}
