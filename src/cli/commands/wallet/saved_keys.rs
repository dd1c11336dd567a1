//! `zam wallet`: the commands for the API keys that are saved on this machine.

use anyhow::{Context, Result};
use serde::Serialize;
use zam_wire::ErrorCode;

use crate::cli::environment::variable;
use crate::cli::input;
use crate::cli::keyring::SavedKey;
use crate::cli::session::{KEY_VARIABLE, Session};
use crate::cli::terminal::table::{Field, or_empty, yes_or_no};
use crate::cli::terminal::{note, prompt, safe, warn};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Check an API key that you already have, and save it
    #[command(after_help = "Example:\n  zam wallet login --key - < key.txt")]
    Login {
        /// The key, @FILE, or - for stdin
        #[arg(long, value_name = "KEY")]
        key: Option<String>,
    },
    /// Forget the saved key that is in use. It stays valid
    Logout,
    /// List the keys that are saved for this marketplace
    List,
    /// Switch to another saved key
    Use {
        /// The start of its wallet's address, or of the key
        name: String,
    },
    /// Print the API key that is in use
    Key,
}

/// A saved key, without its secret part.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct KeySummary {
    address: Option<String>,
    key_prefix: String,
    in_use: bool,
}

const SAVED: &[Field<KeySummary>] = &[
    ("ADDRESS", |key| or_empty(key.address.as_ref())),
    ("KEY", |key| key.key_prefix.clone()),
    ("IN USE", |key| yes_or_no(key.in_use)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        match self {
            Self::Login { key } => login(session, key).await,
            Self::Logout => logout(session),
            Self::List => {
                let listed = |(place, key): (usize, SavedKey)| KeySummary {
                    key_prefix: key.prefix(),
                    address: key.address,
                    in_use: place == 0,
                };
                let keys: Vec<_> = session.keyring()?.keys()?.into_iter().enumerate().map(listed).collect();
                warn_of_override();
                session.table("saved keys", &keys, SAVED)
            }
            Self::Use { name } => switch(session, &name),
            Self::Key => {
                let key = session.api_key()?;
                session.print_reply(&key, || safe::line(&key) + "\n")
            }
        }
    }
}

async fn login(session: &Session<'_>, key: Option<String>) -> Result<()> {
    let api_key = secret("--key", key, "API key")?;
    let address = match session.public.with_key(&api_key).wallet().await {
        Ok(wallet) => Some(wallet.address),
        Err(error) if error.is(ErrorCode::MissingScope) => None,
        Err(error) => return Err(error.into()),
    };
    save(session, SavedKey { address, api_key })
}

fn logout(session: &Session<'_>) -> Result<()> {
    let keyring = session.keyring()?;
    let keys = keyring.keys()?;
    let key = keys.first().context("No key is saved for this marketplace.")?;
    session.confirm(&format!(
        "Forget {}? Without another key, only the recovery phrase opens its wallet.",
        key.prefix()
    ))?;
    keyring.change(|keys| keys.retain(|other| other.api_key != key.api_key))?;
    note(format!("Forgot {}.", key.prefix()));
    if let Some(next) = keys.get(1) {
        note(format!("Now using {}.", next.prefix()));
    }
    Ok(())
}

fn switch(session: &Session<'_>, name: &str) -> Result<()> {
    let is_named = |key: &SavedKey| {
        key.api_key.starts_with(name) || key.address.as_ref().is_some_and(|address| address.starts_with(name))
    };
    let named: Vec<_> = session.keyring()?.keys()?.into_iter().filter(is_named).collect();
    match named.as_slice() {
        [key] => save(session, key.clone()),
        _ => anyhow::bail!("{} saved keys fit that name. Pick one by its KEY in `zam wallet list`.", named.len()),
    }
}

pub fn secret(flag: &str, argument: Option<String>, question: &str) -> Result<String> {
    let secret = argument.map_or_else(|| prompt::secret(flag, question), |argument| input::text(flag, &argument))?;
    Ok(secret.trim().to_owned())
}

/// Makes this the key in use, and keeps the others.
pub fn save(session: &Session<'_>, key: SavedKey) -> Result<()> {
    let (keyring, prefix) = (session.keyring()?, key.prefix());
    let earlier = keyring.change(|keys| {
        keys.retain(|other| other.api_key != key.api_key);
        keys.insert(0, key);
        keys.get(1).map(SavedKey::prefix)
    })?;
    note(format!("Using {prefix} for {}, saved in {}.", session.public.base_url(), keyring.path().display()));
    if let Some(earlier) = earlier {
        note(format!(
            "The earlier key is kept. Switch back with: {}",
            session.command(format!("wallet use {earlier}"))
        ));
    }
    warn_of_override();
    Ok(())
}

fn warn_of_override() {
    if variable(KEY_VARIABLE).is_some() {
        warn(format!("{KEY_VARIABLE} is set, and overrides the saved key."));
    }
}
