//! `zam wallet`: a wallet from its making to its closing, and its money.

pub mod payments;
mod saved_keys;
pub mod statement;

use std::cell::Cell;

use anyhow::Result;
use zam_core::Timestamp;
use zam_wire::{
    Closure, LedgerEntry, LedgerQuery, NewWallet, Patch, Profile, RecoveredWallet, Recovery, SignUp, Wallet,
};

use self::payments::unless_zero;
use self::saved_keys::{save, secret};
use self::statement::StatementFlags;
use crate::cli::keyring::SavedKey;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, or_empty, time};
use crate::cli::terminal::{note, progress};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a wallet, save its API key, and show its recovery phrase once
    Create {
        /// The code of an invite, if the marketplace asks for one
        #[arg(long, value_name = "CODE")]
        invite: Option<String>,
    },
    /// Get a wallet back with its recovery phrase. This revokes all its keys, and saves a new one
    Recover {
        /// The 12 words, @FILE, or - for stdin
        #[arg(long, alias = "recovery-phrase", value_name = "WORDS")]
        phrase: Option<String>,
    },
    /// Show the wallet's address and balance
    #[command(visible_alias = "balance")]
    Show,
    /// List the changes to the wallet's money, newest first
    Ledger {
        /// Only entries at or after this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        from: Option<Timestamp>,
        /// Only entries before this date or time, in UTC
        #[arg(long, value_name = "TIME")]
        to: Option<Timestamp>,
        #[command(flatten)]
        list_limit: ListLimit,
    },
    /// Show the opening balance, the entries and the closing balance of a period
    #[command(
        after_help = "Example:\n  zam wallet statement --from 2030-01-01 --to 2030-02-01 --format csv > january.csv"
    )]
    Statement(StatementFlags),
    /// Set how your listings name you. An empty value removes one
    #[command(arg_required_else_help = true)]
    Update {
        /// Your public name
        #[arg(long, alias = "name", value_name = "TEXT")]
        display_name: Option<String>,
        /// An origin that you have verified
        #[arg(long, value_name = "URL")]
        website: Option<String>,
    },
    /// Close the wallet for good, and erase its keys, secrets, names and purchases' bodies
    Close {
        /// The 12 words, @FILE, or - for stdin
        #[arg(long, alias = "recovery-phrase", value_name = "WORDS")]
        phrase: Option<String>,
        /// Give the balance up to the marketplace
        #[arg(long)]
        forfeit: bool,
    },
    #[command(flatten)]
    Payments(payments::Command),
    #[command(flatten)]
    SavedKeys(saved_keys::Command),
}

pub const NEW: &[Field<NewWallet>] = &[
    ("Address", |wallet| wallet.address.clone()),
    ("API key", |wallet| wallet.api_key.clone()),
    ("Recovery phrase", |wallet| wallet.recovery_phrase.clone()),
];

const RECOVERED: &[Field<RecoveredWallet>] =
    &[("Address", |wallet| wallet.address.clone()), ("API key", |wallet| wallet.api_key.clone())];

const BALANCE: &[Field<Wallet>] = &[
    ("Address", |wallet| wallet.address.clone()),
    ("Available", |wallet| wallet.available_millicents.to_string()),
    ("Held", |wallet| wallet.held_millicents.to_string()),
    ("Payable", |wallet| unless_zero(wallet.payable_millicents)),
    ("Debt", |wallet| unless_zero(wallet.debt_millicents)),
    ("Name", |wallet| or_empty(wallet.display_name.as_ref())),
    ("Website", |wallet| or_empty(wallet.website.as_ref())),
    ("Stored", |wallet| format!("{} bytes", wallet.stored_bytes)),
    ("Created", |wallet| time(wallet.created_at)),
    ("Closed", |wallet| or_empty(wallet.closed_at.map(time))),
];

const LEDGER: &[Field<LedgerEntry>] = &[
    ("TIME", |entry| time(entry.created_at)),
    ("KIND", |entry| entry.kind.to_string()),
    ("AMOUNT", |entry| entry.amount_millicents.to_string()),
    ("FEE", |entry| entry.fee_millicents.to_string()),
    ("ORDER", |entry| or_empty(entry.order_id)),
    ("REFERENCE", |entry| or_empty(entry.reference.as_ref())),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        match self {
            Self::Create { invite } => create(session, invite).await,
            Self::Statement(flags) => {
                let market = session.user()?;
                flags.print(session, |query| market.statement(query)).await
            }
            Self::Update { display_name, website } => {
                let patch = |text: Option<String>| match text {
                    Some(text) if text.trim().is_empty() => Patch::Clear,
                    text => text.map_or(Patch::Keep, Patch::Set),
                };
                let profile = Profile { display_name: patch(display_name), website: patch(website) };
                session.show(&session.user()?.update_wallet(&profile).await?, BALANCE)
            }
            Self::Close { phrase, forfeit } => close(session, phrase, forfeit).await,
            Self::Recover { phrase } => recover(session, phrase).await,
            Self::Show => session.show(&session.user()?.wallet().await?, BALANCE),
            Self::Ledger { from, to, list_limit } => {
                session.list("entries", session.user()?.ledger(&LedgerQuery { from, to }), &list_limit, LEDGER).await
            }
            Self::Payments(command) => command.run(session).await,
            Self::SavedKeys(command) => command.run(session).await,
        }
    }
}

async fn create(session: &Session<'_>, invite: Option<String>) -> Result<()> {
    session.keyring()?.check()?;
    let work = Cell::new(None);
    let label = || match work.get() {
        Some((tried, expected)) => {
            format!("Solving the proof of work: {}k of about {}k hashes", tried / 1000, expected / 1000)
        }
        None => "Solving the proof of work".to_owned(),
    };
    let solving = session.public.solve_challenge(|tried, expected| work.set(Some((tried, expected))));
    let proof = progress::with_changing_label(label, solving).await?;
    let wallet = session.public.create_wallet(&SignUp { invite, ..proof }).await?;
    // The key is saved even if printing fails, and the reverse, since either gives the user access to the wallet.
    let shown = session.show(&wallet, NEW);
    note("Write the recovery phrase down: it is shown only now, and is the only way back if your keys are lost.");
    save(session, SavedKey { address: Some(wallet.address), api_key: wallet.api_key }).and(shown)
}

async fn recover(session: &Session<'_>, phrase: Option<String>) -> Result<()> {
    let keyring = session.keyring()?;
    keyring.check()?;
    let question = "Recovery revokes all of the wallet's keys. Recovery phrase";
    let recovery_phrase = secret("--phrase", phrase, question)?;
    let wallet = session.public.recover(&Recovery { recovery_phrase }).await?;
    let shown = session.show(&wallet, RECOVERED);
    note("Recovered. Every earlier key of this wallet is revoked.");
    let address = Some(wallet.address);
    keyring.change(|keys| keys.retain(|revoked| revoked.address != address))?;
    save(session, SavedKey { address, api_key: wallet.api_key }).and(shown)
}

async fn close(session: &Session<'_>, phrase: Option<String>, forfeit: bool) -> Result<()> {
    let (market, recovery_phrase) = (session.user()?, secret("--phrase", phrase, "Recovery phrase")?);
    session.confirm("Close this wallet? It cannot be opened again.")?;
    let wallet = market.close_wallet(&Closure { recovery_phrase, forfeit: Some(forfeit) }).await?;
    session.show(&wallet, BALANCE)?;
    session.keyring()?.change(|keys| keys.retain(|key| key.address.as_ref() != Some(&wallet.address)))
}
