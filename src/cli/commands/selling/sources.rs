//! `zam sources`: whole APIs on sale, kept in step with their documents.

use std::cell::Cell;
use std::time::Duration;

use anyhow::Result;
use zam_client::Client;
use zam_core::{ListingRef, ProviderState, SourceId, SyncAction};
use zam_wire::{OperationPreview, Patch, ProviderInput, Source, SourceInput, SourceListing, SourcePreview};

use super::listings::{RotationFlags, show_secret};
use super::source_flags::{NewSourceFlags, SourceChangeFlags, choose};
use super::source_views::{OPERATIONS, SOURCE, SOURCE_LISTINGS, SOURCES};
use crate::cli::failure::Exit;
use crate::cli::options::ListLimit;
use crate::cli::session::Session;
use crate::cli::terminal::{note, progress, prompt, safe, table, to_stderr, warn};

const PROGRESS_POLL: Duration = Duration::from_millis(500);
const EXAMPLES: &str = "\
Examples:
  zam sources create https://api.example/openapi.json --price 0.5c --header 'Authorization: Bearer …'
  zam sources create openapi.yaml --server-url https://api.example --price 1c --prices search=2c
  zam sources create https://tools.example/mcp --price 1c";

#[derive(clap::Subcommand)]
pub enum Command {
    /// Put the operations of an API on sale
    #[command(after_help = EXAMPLES)]
    Create(NewSourceFlags),
    /// Show what a source would sell, and save nothing
    Preview(NewSourceFlags),
    /// List your sources
    List(ListLimit),
    /// Show a source and its listings
    Get(Target),
    /// Change a source, and with it all its listings
    Update {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        flags: SourceChangeFlags,
    },
    /// Read the document again. New operations start paused, and your own edits stay
    Sync(Target),
    /// Take all its listings off the market for a while
    Pause(Target),
    /// Show its paused listings, but for those whose operation is gone, and put them on the market
    Resume(Target),
    /// Delete a source, and archive its listings for good
    Delete(Target),
    /// Make the secret that signs the calls to all its listings, and print it once
    GetSecret(Target),
    /// Replace that secret, and print the new one once
    RotateSecret {
        #[command(flatten)]
        target: Target,
        #[command(flatten)]
        rotation: RotationFlags,
    },
}

#[derive(clap::Args)]
pub struct Target {
    /// The source's id
    source: SourceId,
}

impl Command {
    pub async fn run(self, session: &Session<'_>) -> Result<()> {
        let market = &session.user()?;
        match self {
            Self::Create(flags) => {
                let mut input = flags.into_input()?;
                if input.operations.is_keep() && !(input.upstream_headers.is_keep() && input.upstream_query.is_keep()) {
                    input.operations = Patch::Set(ask_for_operations(market, &input).await?);
                }
                report(session, &create(market, &input).await?)
            }
            Self::Preview(flags) => {
                let preview = preview(market, &flags.into_input()?).await?;
                for operation in &preview.operations {
                    operation
                        .warnings
                        .iter()
                        .for_each(|warning| warn(safe::line(&format!("{}: {warning}", operation.operation_id))));
                }
                session.print_reply(&preview, || numbered(&sellable(&preview)))
            }
            Self::List(list_limit) => session.list("sources", market.sources(), &list_limit, SOURCES).await,
            Self::Get(Target { source }) => show(session, &market.source(source).await?, false),
            Self::Update { target, flags } => report(
                session,
                &progress::during("Changing the listings", market.update_source(target.source, &flags.into_input()?))
                    .await?,
            ),
            Self::Sync(Target { source }) => {
                report(session, &progress::during("Syncing the listings", market.sync_source(source)).await?)
            }
            Self::Pause(Target { source }) => {
                move_all(session, market, source, ProviderState::Published, ProviderState::Paused).await
            }
            Self::Resume(Target { source }) => {
                move_all(session, market, source, ProviderState::Paused, ProviderState::Published).await
            }
            Self::Delete(Target { source }) => {
                session.confirm(&format!("Delete {source}, and archive all its listings? This cannot be undone."))?;
                progress::during("Archiving the listings", market.delete_source(source)).await?;
                note(format!("Deleted {source}."));
                Ok(())
            }
            Self::GetSecret(Target { source }) => show_secret(session, &market.create_source_secret(source).await?),
            Self::RotateSecret { target, rotation } => {
                show_secret(session, &market.rotate_source_secret(target.source, &rotation.confirmed(session)?).await?)
            }
        }
    }
}

async fn preview(market: &Client, input: &SourceInput) -> Result<SourcePreview> {
    let preview = progress::during("Reading the document", market.preview_source(input)).await?;
    preview.warnings.iter().for_each(warn);
    for operation in &preview.operations {
        operation
            .skip_reason
            .iter()
            .for_each(|reason| warn(safe::line(&format!("{} cannot be sold. {reason}", operation.operation_id))));
    }
    Ok(preview)
}

fn sellable(preview: &SourcePreview) -> Vec<OperationPreview> {
    preview.operations.iter().filter(|operation| operation.provider.is_some()).cloned().collect()
}

fn numbered(operations: &[OperationPreview]) -> String {
    table::rows(&(1..).zip(operations.iter().cloned()).collect::<Vec<_>>(), OPERATIONS)
}

async fn ask_for_operations(market: &Client, input: &SourceInput) -> Result<Vec<String>> {
    let offered = sellable(&preview(market, input).await?);
    if offered.is_empty() {
        return Err(Exit::Error.error("No operation can be sold."));
    }
    to_stderr(&numbered(&offered));
    note("Every buyer will act as the account of these credentials, so choose only what anyone may do with it.");
    prompt::required("--operations with their ids, or '*' for all", "Which to sell, such as 1,3-5 or all", |answer| {
        choose(answer, &offered)
    })
}

/// The listings are stored in batches, so the new source's count tells how far the import is.
async fn create(market: &Client, input: &SourceInput) -> Result<Source> {
    let newest = async || market.sources().take(1).await.ok().and_then(|page| page.items.into_iter().next());
    let (earlier, count) = (newest().await.map(|source| source.id), Cell::new(0));
    let follow = async {
        loop {
            tokio::time::sleep(PROGRESS_POLL).await;
            count.set(
                newest().await.filter(|source| Some(source.id) != earlier).map_or(0, |source| source.listing_count),
            );
        }
    };
    let label = || match count.get() {
        0 => "Reading the document".to_owned(),
        count => format!("Importing: {count} listings so far"),
    };
    tokio::select! {
        never = follow => never,
        created = progress::with_changing_label(label, market.create_source(input)) => Ok(created?),
    }
}

fn show(session: &Session<'_>, source: &Source, with_actions: bool) -> Result<()> {
    let columns = SOURCE_LISTINGS.get(usize::from(!with_actions)..).unwrap_or_default();
    session.print_reply(source, || {
        format!("{}\n{}", table::record(source, SOURCE), table::rows(&source.listings, columns))
    })?;
    source.warnings.iter().for_each(warn);
    for listing in &source.listings {
        listing.reason.iter().for_each(|reason| warn(safe::line(&format!("{}: {reason}", listing.operation_id))));
    }
    Ok(())
}

fn report(session: &Session<'_>, source: &Source) -> Result<()> {
    show(session, source, true)?;
    let count = |action| source.listings.iter().filter(|listing| listing.action == action).count();
    let done = SyncAction::ALL
        .iter()
        .filter(|action| count(**action) > 0)
        .map(|action| format!("{} {action}", count(*action)));
    note(format!("Listings: {}.", done.collect::<Vec<_>>().join(", ")));
    let is_waiting =
        |one: &&SourceListing| one.action == SyncAction::Created && one.provider_state == Some(ProviderState::Paused);
    if let Some(zid) = source.listings.iter().find(is_waiting).and_then(|listing| listing.zid.as_ref()) {
        note(format!("Put a paused one on sale with: {}", session.command(format!("providers resume {zid}"))));
    }
    Ok(())
}

async fn move_all(
    session: &Session<'_>,
    market: &Client,
    id: SourceId,
    from: ProviderState,
    to: ProviderState,
) -> Result<()> {
    let change = ProviderInput { provider_state: Some(to), ..ProviderInput::default() };
    let mut listings = market.source(id).await?.listings;
    listings.retain(|listing| {
        listing.provider_state == Some(from) && (to == ProviderState::Paused || listing.reason.is_none())
    });
    if to == ProviderState::Published && !listings.is_empty() {
        listings.iter().for_each(|listing| note(safe::line(&listing.operation_id)));
        session.confirm(&format!(
            "Put these {} on sale, also any that are new or that you paused by hand?",
            listings.len()
        ))?;
    }
    let moving = async {
        for listing in listings {
            if let Some(provider) = listing.provider_id {
                match market.update_provider(&ListingRef::Id(provider), &change).await {
                    // One listing that the operator has suspended should not hold back the others.
                    Err(zam_client::Error::Api(refusal)) if refusal.status == 409 => {
                        warn(safe::line(&format!("{}: {}", listing.operation_id, refusal.body.message)))
                    }
                    other => drop(other?),
                }
            }
        }
        market.source(id).await
    };
    show(session, &progress::during("Changing the listings", moving).await?, false)
}
