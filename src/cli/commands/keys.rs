//! `zam api-keys`: keys with their own scopes, budgets and expiry.

use anyhow::Result;
use zam_core::{ApiKeyId, ListingRef, Millicents, ParseError, Scope, SpendPeriod, Timestamp};
use zam_wire::{ApiKey, ApiKeyInput, Patch, SpendLimit};

use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::{Field, joined, or_empty, time};
use crate::cli::terminal::{note, prompt, safe};
use crate::cli::values::{amount, expiry, one_of};

const EXAMPLE: &str = "\
Example:
  zam api-keys create --name agent --scopes order:create,order:read --spend-limit 5usd --period day --max-price 10c";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a key, and print it once
    #[command(after_help = EXAMPLE)]
    Create(KeyFlags),
    /// List the wallet's keys
    List(ListLimit),
    /// Show a key
    Get(Target),
    /// Show the key that is in use, and what is left of its budget
    Current,
    /// Change a key
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        flags: KeyFlags,
        /// Limits to remove, separated by commas
        #[arg(long, value_name = "LIMITS", value_delimiter = ',')]
        clear: Vec<Clearable>,
    },
    /// Revoke a key
    Delete(Target),
}

#[derive(clap::Args)]
pub struct Target {
    /// The key's id
    id: ApiKeyId,
}

#[derive(clap::Args)]
pub struct KeyFlags {
    /// What the key is for
    #[arg(long)]
    name: Option<String>,
    /// What it may do, separated by commas
    #[arg(long, alias = "scope", value_delimiter = ',', value_parser = one_of!(Scope))]
    scopes: Option<Vec<Scope>>,
    /// The most that it may spend in each period, such as 5usd
    #[arg(long, value_name = "AMOUNT", value_parser = amount, requires = "period")]
    spend_limit: Option<Millicents>,
    /// When the spend limit starts again, in UTC
    #[arg(long, value_parser = one_of!(SpendPeriod), requires = "spend_limit")]
    period: Option<SpendPeriod>,
    /// The most that one order may cost, such as 10c
    #[arg(long, value_name = "AMOUNT", value_parser = amount)]
    max_price: Option<Millicents>,
    /// When it stops working: a date, a time, or a span such as 12h or 30d
    #[arg(long, value_name = "WHEN", value_parser = expiry)]
    expires: Option<Timestamp>,
    /// Ids or ZIDs, separated by commas. With this or --allowed-sellers, it buys nothing else
    #[arg(long, value_name = "LISTINGS", value_delimiter = ',')]
    allowed_listings: Option<Vec<ListingRef>>,
    /// The addresses of the sellers whose listings it may buy, separated by commas
    #[arg(long, value_name = "ADDRESSES", value_delimiter = ',')]
    allowed_sellers: Option<Vec<String>>,
    /// Let it see only the orders that it placed
    #[arg(long)]
    own_orders_only: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Clearable {
    SpendLimit,
    MaxPrice,
    Expires,
    AllowedListings,
    AllowedSellers,
    OwnOrdersOnly,
}

const KEYS: &[Field<ApiKey>] = &[
    ("ID", |key| key.id.to_string()),
    ("NAME", |key| key.name.clone()),
    ("KEY", |key| key.key_prefix.clone()),
    ("LEFT", |key| or_empty(key.remaining_millicents)),
    ("CONFINED", |key| {
        let buys = (key.allowed_listings.is_some() || key.allowed_sellers.is_some()).then_some("allow-list");
        joined(&Vec::from_iter(buys.into_iter().chain(key.own_orders_only.then_some("own orders"))), ",")
    }),
    ("EXPIRES", |key| or_empty(key.expires_at.map(time))),
    ("SCOPES", |key| if key.scopes.len() == Scope::ALL.len() { "all".to_owned() } else { joined(&key.scopes, ",") }),
];

const KEY: &[Field<ApiKey>] = &[
    ("Name", |key| key.name.clone()),
    ("Id", |key| key.id.to_string()),
    ("Key", |key| format!("{}…", key.key_prefix)),
    ("Scopes", |key| joined(&key.scopes, ", ")),
    ("Spend limit", |key| {
        or_empty(key.spend_limit.map(|limit| format!("{} ({})", limit.amount_millicents, limit.period)))
    }),
    ("Left", |key| or_empty(key.remaining_millicents)),
    ("Resets", |key| or_empty(key.resets_at.map(time))),
    ("Max price", |key| or_empty(key.max_price_millicents)),
    ("Allowed listings", |key| allow_list(key.allowed_listings.as_deref())),
    ("Allowed sellers", |key| allow_list(key.allowed_sellers.as_deref())),
    ("Sees", |key| or_empty(key.own_orders_only.then_some("only its own orders"))),
    ("Connected app", |key| or_empty(key.oauth_client.as_ref().map(|client| &client.name))),
    ("Expires", |key| or_empty(key.expires_at.map(time))),
    ("Last used", |key| or_empty(key.last_used_at.map(time))),
    ("Created", |key| time(key.created_at)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::Create(flags) => {
                let made = market.create_key(&flags.prompt_for_missing()?.into()).await?;
                session.print_reply(&made, || safe::line(&made.plaintext_key) + "\n")?;
                note(format!("Copy the key: it is shown only now. Its id is {}.", made.key.id));
                Ok(())
            }
            Self::List(list_limit) => session.list("keys", market.keys(), &list_limit, KEYS).await,
            Self::Get(target) => session.show(&market.key(target.id).await?, KEY),
            Self::Current => session.show(&market.current_key().await?, KEY),
            Self::Update { target, flags, clear } => {
                let mut change = ApiKeyInput::from(flags);
                for limit in clear {
                    match limit {
                        Clearable::SpendLimit => change.spend_limit = Patch::Clear,
                        Clearable::MaxPrice => change.max_price_millicents = Patch::Clear,
                        Clearable::Expires => change.expires_at = Patch::Clear,
                        Clearable::AllowedListings => change.allowed_listings = Patch::Clear,
                        Clearable::AllowedSellers => change.allowed_sellers = Patch::Clear,
                        Clearable::OwnOrdersOnly => change.own_orders_only = Patch::Clear,
                    }
                }
                session.show(&market.update_key(target.id, &change).await?, KEY)
            }
            Self::Delete(Target { id }) => {
                session.confirm_on_terminal(&format!("Revoke the key {id}? It stops working at once."))?;
                market.delete_key(id).await?;
                note(format!("Revoked {id}."));
                Ok(())
            }
        }
    }
}

impl KeyFlags {
    /// Asks for what a new key needs.
    fn prompt_for_missing(mut self) -> Result<Self> {
        if self.name.is_none() {
            self.name = Some(prompt::required("--name", "Name", str::parse)?);
        }
        if self.scopes.is_none() {
            self.scopes = Some(prompt::required("--scopes", "Scopes, such as order:create,order:read", scopes)?);
        }
        Ok(self)
    }
}

impl From<KeyFlags> for ApiKeyInput {
    fn from(flags: KeyFlags) -> Self {
        let limit = flags.spend_limit.zip(flags.period);
        Self {
            name: flags.name.into(),
            scopes: flags.scopes.into(),
            expires_at: flags.expires.into(),
            spend_limit: limit.map(|(amount_millicents, period)| SpendLimit { amount_millicents, period }).into(),
            max_price_millicents: flags.max_price.into(),
            allowed_listings: flags.allowed_listings.into(),
            allowed_sellers: flags.allowed_sellers.into(),
            own_orders_only: flags.own_orders_only.then_some(true).into(),
        }
    }
}

fn allow_list(list: Option<&[impl std::fmt::Display]>) -> String {
    or_empty(list.map(|list| if list.is_empty() { "none".to_owned() } else { joined(list, "\n") }))
}

fn scopes(text: &str) -> Result<Vec<Scope>, ParseError> {
    text.split([',', ' ']).filter(|name| !name.is_empty()).map(str::parse).collect()
}
