//! `zam origins`: a seller's proofs that it controls its origins.

use anyhow::{Context, Result};
use url::Url;
use zam_client::Client;
use zam_core::OriginId;
use zam_wire::{Origin, OriginInput, Verification};

use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::note;
use crate::cli::terminal::table::{Field, or_empty, time, yes_or_no};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Claim an origin, and get the token that proves it
    #[command(alias = "create", after_help = "Example:\n  zam origins add https://weather.example --exclusive")]
    Add {
        /// Such as https://weather.example
        origin: String,
        /// Once it is verified, let no other wallet list it
        #[arg(long)]
        exclusive: bool,
    },
    /// List your origins
    List(ListLimit),
    /// Have the marketplace look for the token now
    Verify {
        /// The origin, or its id
        origin: String,
        /// Change whether other wallets are kept from listing it
        #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true", require_equals = true)]
        exclusive: Option<bool>,
    },
    /// Give an origin up. If the marketplace requires proof, its listings are paused
    Delete {
        /// The origin, or its id
        origin: String,
    },
}

const ORIGINS: &[Field<Origin>] = &[
    ("ID", |origin| origin.id.to_string()),
    ("ORIGIN", |origin| origin.origin.clone()),
    ("VERIFIED", |origin| yes_or_no(origin.verified)),
    ("EXCLUSIVE", |origin| yes_or_no(origin.exclusive)),
    ("FAILURE", |origin| or_empty(origin.failure.as_ref())),
];

const ORIGIN: &[Field<Origin>] = &[
    ("Id", |origin| origin.id.to_string()),
    ("Origin", |origin| origin.origin.clone()),
    ("Token", |origin| origin.token.clone()),
    ("Exclusive", |origin| yes_or_no(origin.exclusive)),
    ("Verified", |origin| origin.verified_at.map_or_else(|| yes_or_no(false), time)),
];

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::Add { origin, exclusive } => {
                let claim = market.create_origin(&OriginInput { origin, exclusive: exclusive.then_some(true) }).await?;
                session.show(&claim, ORIGIN)?;
                let (origin, url) = (&claim.origin, Url::parse(&claim.origin)?);
                let or_dns = or_empty(url.domain().map(|host| format!(", or in a TXT record at _zam.{host}")));
                note(format!("Put the token at {origin}/.well-known/zam-verification{or_dns}, and leave it there."));
                note(format!("Then run: {}", session.command(format!("origins verify {origin}"))));
                Ok(())
            }
            Self::List(list_limit) => session.list("origins", market.origins(), &list_limit, ORIGINS).await,
            Self::Verify { origin, exclusive } => session
                .show(&market.verify_origin(find(&market, &origin).await?, &Verification { exclusive }).await?, ORIGIN),
            Self::Delete { origin } => {
                let id = find(&market, &origin).await?;
                session.confirm(&format!("Give up {origin}?"))?;
                market.delete_origin(id).await?;
                note(format!("Gave up {origin}."));
                Ok(())
            }
        }
    }
}

async fn find(market: &Client, name: &str) -> Result<OriginId> {
    if let Ok(id) = name.parse() {
        return Ok(id);
    }
    let url = if name.contains("://") { name.to_owned() } else { format!("https://{name}") };
    let wanted = Url::parse(&url).ok().map(|url| url.origin().ascii_serialization());
    let claims = market.origins().take(usize::MAX).await?.items;
    let found = claims.iter().find(|claim| Some(&claim.origin) == wanted.as_ref());
    found.map(|claim| claim.id).context("You have not claimed that origin. `zam origins list` shows yours.")
}
