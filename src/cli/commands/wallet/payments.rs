//! `zam wallet`: adding money, and taking earnings out.

use std::time::Duration;

use anyhow::Result;
use zam_core::{DepositId, DepositMethod, DepositStatus, Millicents, PayoutId, PayoutMethod, Uuid};
use zam_wire::{Deposit, DepositQuery, NewDeposit, NewPayout, Payout, PayoutAccount, PayoutAccountInput, PayoutQuery};

use super::saved_keys::secret;
use crate::cli::failure::Exit;
use crate::cli::input;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, joined, or_empty, time};
use crate::cli::terminal::{note, progress};
use crate::cli::values::amount;

const POLL_EVERY: Duration = Duration::from_secs(1);
/// A Checkout page lasts an hour.
const LONGEST_WAIT: Duration = Duration::from_secs(3900);

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add money by card: print the link to pay at, and wait for the payment
    #[command(after_help = "Example:\n  zam wallet deposit 10usd")]
    Deposit {
        /// How much, such as 10usd. A bare whole number is millicents
        #[arg(value_parser = amount)]
        amount: Millicents,
        /// Print the link, and do not wait
        #[arg(long)]
        no_wait: bool,
    },
    /// List your deposits by card and by x402, or show one
    Deposits {
        /// A deposit's id
        id: Option<DepositId>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Take earnings out of the wallet
    Payout {
        /// How much, such as 25usd. By default, all that is payable
        #[arg(value_parser = amount)]
        amount: Option<Millicents>,
        /// Your name for this payout. The same one again moves no money
        #[arg(long, value_name = "KEY", requires = "amount")]
        idempotency_key: Option<String>,
    },
    /// List your payouts, or show one
    Payouts {
        /// A payout's id
        id: Option<PayoutId>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Show where payouts go, or set it with any of the flags. A change holds payouts for some days
    PayoutAccount(AccountFlags),
}

#[derive(clap::Args)]
pub struct AccountFlags {
    /// For manual payouts: how the operator can pay you, as text, @FILE, or - for stdin
    #[arg(long, value_name = "TEXT")]
    details: Option<String>,
    /// For a new account at Stripe: your email address
    #[arg(long, value_name = "ADDRESS", requires = "country")]
    email: Option<String>,
    /// For a new account at Stripe: your country's two-letter code
    #[arg(long, value_name = "CODE", requires = "email")]
    country: Option<String>,
    /// Get a fresh link to the account that you have at Stripe
    #[arg(long)]
    link: bool,
    /// The wallet's 12 words, @FILE, or - for stdin
    #[arg(long, alias = "recovery-phrase", value_name = "WORDS")]
    phrase: Option<String>,
}

pub const DEPOSIT: &[Field<Deposit>] = &[
    ("Id", |deposit| deposit.id.to_string()),
    ("Method", |deposit| deposit.method.to_string()),
    ("Status", |deposit| deposit.status.to_string()),
    ("Amount", |deposit| deposit.amount_millicents.to_string()),
    ("Reversed", |deposit| unless_zero(deposit.reversed_millicents)),
    ("Pay at", |deposit| or_empty(deposit.checkout_url.as_ref())),
    ("Reference", |deposit| or_empty(deposit.reference.as_ref())),
    ("Authorization", |deposit| or_empty(deposit.authorization.as_ref())),
    ("Failure", |deposit| or_empty(deposit.failure_reason.as_ref())),
    ("Created", |deposit| time(deposit.created_at)),
];

pub const DEPOSITS: &[Field<Deposit>] = &[
    ("ID", |deposit| deposit.id.to_string()),
    ("TIME", |deposit| time(deposit.created_at)),
    ("METHOD", |deposit| deposit.method.to_string()),
    ("STATUS", |deposit| deposit.status.to_string()),
    ("AMOUNT", |deposit| deposit.amount_millicents.to_string()),
    ("REVERSED", |deposit| unless_zero(deposit.reversed_millicents)),
];

pub const PAYOUT: &[Field<Payout>] = &[
    ("Id", |payout| payout.id.to_string()),
    ("Wallet", |payout| payout.wallet_id.to_string()),
    ("Status", |payout| payout.status.to_string()),
    ("Held for", |payout| or_empty(payout.hold)),
    ("Charged back", |payout| joined(&payout.reversed_deposits, "\n")),
    ("Amount", |payout| payout.amount_millicents.to_string()),
    ("Returned", |payout| unless_zero(payout.returned_millicents)),
    ("Destination", |payout| or_empty(payout.destination.as_ref())),
    ("Reference", |payout| or_empty(payout.reference.as_ref())),
    ("Failure", |payout| or_empty(payout.failure_reason.as_ref())),
    ("Created", |payout| time(payout.created_at)),
];

const PAYOUTS: &[Field<Payout>] = &[
    ("ID", |payout| payout.id.to_string()),
    ("TIME", |payout| time(payout.created_at)),
    ("STATUS", |payout| payout.status.to_string()),
    ("HELD FOR", |payout| or_empty(payout.hold)),
    ("AMOUNT", |payout| payout.amount_millicents.to_string()),
    ("REFERENCE", |payout| or_empty(payout.reference.as_ref())),
];

const ACCOUNT: &[Field<PayoutAccount>] = &[
    ("Method", |account| account.method.to_string()),
    ("Status", |account| account.status.to_string()),
    ("Details", |account| or_empty(account.details.as_ref())),
    ("Finish it at", |account| or_empty(account.onboarding_url.as_ref())),
    ("Dashboard", |account| or_empty(account.dashboard_url.as_ref())),
    ("Held until", |account| or_empty(account.held_until.map(time))),
];

pub fn unless_zero(amount: Millicents) -> String {
    or_empty(Some(amount).filter(|amount| *amount != Millicents::ZERO))
}

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::Deposit { amount, no_wait } => deposit(session, amount, no_wait).await,
            Self::Deposits { id: Some(id), .. } => session.show(&market.own_deposit(id).await?, DEPOSIT),
            Self::Deposits { id: None, list_limit } => {
                session.list("deposits", market.deposits(&DepositQuery::default()), &list_limit, DEPOSITS).await
            }
            Self::Payout { amount, idempotency_key } => {
                let amount = match amount {
                    Some(amount) => amount,
                    None => all_payable(session).await?,
                };
                let key = idempotency_key.unwrap_or_else(|| Uuid::now_v7().to_string());
                session.show(&market.create_payout(&NewPayout::new(amount), &key).await?, PAYOUT)
            }
            Self::Payouts { id: Some(id), .. } => session.show(&market.payout(id).await?, PAYOUT),
            Self::Payouts { id: None, list_limit } => {
                session.list("payouts", market.payouts(&PayoutQuery::default()), &list_limit, PAYOUTS).await
            }
            Self::PayoutAccount(AccountFlags { details: None, email: None, link: false, .. }) => {
                session.show(&market.payout_account().await?, ACCOUNT)
            }
            Self::PayoutAccount(AccountFlags { details, email, country, phrase, .. }) => {
                let details = details.map(|text| input::text("--details", &text)).transpose()?;
                let recovery_phrase = secret("--phrase", phrase, "Recovery phrase")?;
                let account = PayoutAccountInput { recovery_phrase, details, email, country };
                session.show(&market.set_payout_account(&account).await?, ACCOUNT)
            }
        }
    }
}

async fn deposit(session: &Session<'_>, amount: Millicents, no_wait: bool) -> Result<()> {
    let (market, key) = (session.user()?, Uuid::now_v7().to_string());
    let mut deposit = market.create_deposit(&NewDeposit::new(DepositMethod::Card, amount), &key).await?;
    if no_wait {
        return session.show(&deposit, DEPOSIT);
    }
    note(format!("Pay {amount} at {}", or_empty(deposit.checkout_url.as_ref())));
    let started = std::time::Instant::now();
    let waiting = async {
        while deposit.status == DepositStatus::Pending && started.elapsed() < LONGEST_WAIT {
            tokio::time::sleep(POLL_EVERY).await;
            deposit = market.own_deposit(deposit.id).await?;
        }
        anyhow::Ok(())
    };
    progress::during("Waiting for the payment", waiting).await?;
    session.show(&deposit, DEPOSIT)?;
    match deposit.status {
        DepositStatus::Completed => Ok(()),
        DepositStatus::Pending => Err(Exit::StillRunning.error("The deposit is still pending.")),
        status => Err(Exit::Failed.error(format!("The deposit has ended as {status}."))),
    }
}

async fn all_payable(session: &Session<'_>) -> Result<Millicents> {
    let (payable, info) = (session.user()?.wallet().await?.payable_millicents, session.public.info().await?);
    if payable < Millicents::CENT {
        let days = info.payout_hold_days;
        return Err(
            Exit::Unaffordable.error(format!("Less than a cent is payable. Only earnings are, after {days} days."))
        );
    }
    let in_whole_cents = Millicents(payable.0 - payable.0 % Millicents::CENT.0);
    Ok(if info.payouts == Some(PayoutMethod::Stripe) { in_whole_cents } else { payable })
}
