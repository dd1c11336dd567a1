//! `zam listings`: the wallet's own listings, and their signing secrets.

use anyhow::Result;
use zam_core::{ListingRef, ProviderState};
use zam_wire::{Listing, Rotation, SigningSecret};

use super::providers::{self, Service};
use super::record_flags::{ChangeFlags, RecordFlags};
use super::record_views::{LISTING, LISTINGS};
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::table::time;
use crate::cli::terminal::{note, progress, safe, warn};
use crate::cli::values::OneOf;

const STATES: OneOf<ProviderState> = OneOf(&[ProviderState::Published, ProviderState::Paused], ProviderState::as_str);

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make a listing: a draft, unless a flag or the file's listingState publishes it
    Create {
        #[command(flatten)]
        flags: RecordFlags,
        /// Review it now, and publish it
        #[arg(long)]
        publish: bool,
        /// Review it now, but stay paused, so that you can deploy the signing secret first
        #[arg(long)]
        start_paused: bool,
    },
    /// Review and publish the service that describes itself at URL/contract
    Import(Service),
    /// Print what an import would store, as JSON that --file takes
    Preview(Service),
    /// List your listings
    List(ListLimit),
    /// Show one of your listings
    Get(Target),
    /// Change a listing, or publish a draft
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        flags: ChangeFlags,
        /// The state to move to
        #[arg(long, value_parser = STATES)]
        state: Option<ProviderState>,
    },
    /// Archive a listing for good. Its past orders stay readable
    Delete(Target),
    /// Make the secret that signs the calls to a provider, and print it once
    GetSecret(providers::Target),
    /// Replace a provider's signing secret, and print the new one once
    RotateSecret {
        #[command(flatten)]
        target: providers::Target,
        #[command(flatten)]
        rotation: RotationFlags,
    },
}

#[derive(clap::Args)]
pub struct Target {
    /// The listing's id or ZID
    listing: ListingRef,
}

#[derive(clap::Args)]
pub struct RotationFlags {
    /// Let the old secret sign for this long, so that you can first accept both
    #[arg(long, value_name = "SECONDS")]
    activate_after: Option<u32>,
}

impl RotationFlags {
    pub fn confirmed(self, session: &Session<'_>) -> Result<Rotation> {
        if self.activate_after.is_none() {
            session.confirm_on_terminal("Rotate now? Calls fail your check until the new secret is deployed.")?;
        }
        Ok(Rotation { activate_after_seconds: self.activate_after })
    }
}

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = session.user()?;
        match self {
            Self::Create { flags, publish, start_paused } => {
                let mut record = flags.into_new(false)?;
                record.listing_state =
                    (publish || start_paused).then_some(ProviderState::Published).or(record.listing_state);
                record.start_paused = start_paused.then_some(true).or(record.start_paused);
                show_saved(session, market.create_listing(&record)).await
            }
            Self::Import(service) => show_saved(session, market.import(&service.into())).await,
            Self::Preview(service) => {
                let preview = progress::during("Fetching the contract", market.preview_import(&service.into())).await?;
                preview.warnings.iter().for_each(warn);
                let record = serde_json::to_string(&preview.provider)?;
                session.print_reply(&preview, || safe::json(&safe::indented(&record)) + "\n")
            }
            Self::List(list_limit) => session.list("listings", market.listings(), &list_limit, LISTINGS).await,
            Self::Get(target) => session.show(&market.listing(&target.listing).await?, LISTING),
            Self::Update { target, flags, state } => {
                let change = zam_wire::ProviderInput { listing_state: state, ..flags.into_change()? };
                show_saved(session, market.update_listing(&target.listing, &change)).await
            }
            Self::Delete(Target { listing }) => {
                session.confirm(&format!("Archive {listing}? This cannot be undone."))?;
                market.delete_listing(&listing).await?;
                note(format!("Archived {listing}."));
                Ok(())
            }
            Self::GetSecret(target) => show_secret(session, &market.create_signing_secret(&target.provider).await?),
            Self::RotateSecret { target, rotation } => {
                let rotation = rotation.confirmed(session)?;
                show_secret(session, &market.rotate_signing_secret(&target.provider, &rotation).await?)
            }
        }
    }
}

async fn show_saved(session: &Session<'_>, saving: impl Future<Output = zam_client::Result<Listing>>) -> Result<()> {
    let listing = progress::during("Saving the listing", saving).await?;
    listing.warnings.iter().flatten().for_each(warn);
    session.show(&listing, LISTING)?;
    if listing.listing_state == ProviderState::Draft {
        let publish = session.command(format!("listings update {} --state published", listing.zid));
        note(format!("It is a draft. Publish it with: {publish}"));
    }
    Ok(())
}

pub(super) fn show_secret(session: &Session<'_>, made: &SigningSecret) -> Result<()> {
    session.print_reply(made, || safe::line(&made.secret) + "\n")?;
    note(format!(
        "Give this secret to your service: it is shown only now, and signs from {}.",
        time(made.activates_at)
    ));
    Ok(())
}
