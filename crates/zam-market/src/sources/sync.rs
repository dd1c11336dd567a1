//! Stores a source and its listings, in small batches so that orders go on meanwhile. Each batch compares with what is
//! stored, so a sync that is cut off can be run again.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use url::Url;
use zam_core::SourceKind;
use zam_import::Operation;
use zam_store::{SourceLink, SourceRow, Tx};
use zam_wire::{ErrorCode, Patch, Source, SourceListing};

use super::definition::{Definition, origin_of};
use super::document::Document;
use super::listing::skips_operation;
use super::merge::{Merger, Wanted, has_new_urls};
use super::views::source_view;
use crate::auth::Key;
use crate::review::OriginReview;
use crate::{Error, Market, Result};

const BATCH: usize = 10;
/// Each can take half a minute to review.
const MAX_ORIGINS: usize = 10;

struct Syncer<'a> {
    market: &'a Market,
    key: &'a Key,
    /// None for a new source.
    before: Option<&'a Definition>,
    source: Arc<Definition>,
    /// The document, until the first batch stores it with the changed source.
    unstored: Option<Arc<Vec<u8>>>,
    origins: HashMap<String, Result<OriginReview>>,
    batch: Vec<(String, Wanted)>,
    listings: Vec<SourceListing>,
}

impl Market {
    /// `is_changed` says whether the source or its document differs from what is stored.
    pub(super) async fn sync(
        &self,
        key: &Key,
        before: Option<&Definition>,
        mut source: Definition,
        mut document: Document,
        is_changed: bool,
    ) -> Result<Source> {
        let mut operations = std::mem::take(&mut document.api.operations);
        if let Some(Operation { listing: Err(reason), .. }) = operations.first()
            && operations.iter().all(|one| one.listing.is_err())
        {
            return Err(Error::new(
                ErrorCode::InvalidContract,
                format!("No operation can be sold, so nothing was changed. {reason}"),
            ));
        }
        let id = source.row.id;
        let linked = self.store.read(move |db| db.source_listings(id)).await?;
        let mut links: IndexMap<_, _> = linked.into_iter().map(|(link, _)| (link.operation_id.clone(), link)).collect();
        if is_changed {
            (source.row.version, source.row.updated_at) = (source.row.version + 1, self.clock.now());
        }
        let unstored = is_changed.then(|| Arc::clone(&document.bytes));
        let mut sync = Syncer {
            market: self,
            key,
            before,
            source: Arc::new(source),
            unstored,
            origins: HashMap::new(),
            batch: Vec::new(),
            listings: Vec::new(),
        };
        // A new source is stored with its first listing, so one that would have none is refused whole.
        let (mut may_store, mut first_error) = (before.is_some(), None);
        for operation in &mut operations {
            let link = links.shift_remove(&operation.id);
            let wanted = match (sync.source.settings.chooses(&operation.id), &link) {
                (false, None) => continue,
                (false, Some(_)) => Wanted::Withdrawn("It is no longer among the source's operations."),
                (true, _) => match sync.wanted(operation, link.as_ref()).await {
                    Err(error) if skips_operation(&error) => {
                        let reason = error.message.clone();
                        first_error.get_or_insert(Error { message: format!("{}: {reason}", operation.id), ..error });
                        Wanted::Skipped(reason)
                    }
                    other => other?,
                },
            };
            may_store |= matches!(wanted, Wanted::Listing(..));
            sync.batch.push((operation.id.clone(), wanted));
            if may_store && sync.batch.len() >= BATCH {
                sync.store_batch(false).await?;
            }
        }
        if let Some(error) = first_error.filter(|_| !may_store) {
            return Err(error);
        }
        for operation_id in links.into_keys() {
            sync.batch.push((operation_id, Wanted::Withdrawn("It is gone from the document.")));
            if sync.batch.len() >= BATCH {
                sync.store_batch(false).await?;
            }
        }
        let stored = sync.store_batch(true).await?;
        let count = sync.listings.iter().filter(|listing| listing.provider_id.is_some()).count();
        Ok(Source {
            listings: sync.listings,
            warnings: document.api.warnings,
            ..source_view(stored, count.try_into().unwrap_or_default())
        })
    }
}

impl Syncer<'_> {
    async fn wanted(&mut self, operation: &mut Operation, link: Option<&SourceLink>) -> Result<Wanted> {
        let market = self.market;
        let (input, mut record) = market.listing_for(&self.source, operation).await?;
        if !matches!(input.price, Patch::Set(_)) {
            return Err(Error::new(ErrorCode::InvalidContract, "It has no price. Give the source one for it."));
        }
        match (&operation.server, link.map_or(Ok(true), |link| has_new_urls(&record, link))?) {
            // A `/contract` has one endpoint, and may have a health endpoint, so it is reviewed as any listing is.
            (_, true) if self.source.row.kind == SourceKind::Contract => market.review_now(&mut record, None).await?,
            (Some(server), true) => market.review_imported(&mut record, Some(self.origin_review(server).await?))?,
            _ => market.review_imported(&mut record, None)?,
        }
        // The seller has seen an operation that is part of the first import, or that they have just chosen.
        let is_approved =
            self.before.is_none_or(|before| before.row.synced_at.is_none() || !before.settings.chooses(&operation.id));
        Ok(Wanted::Listing(
            Box::new(record),
            (!is_approved).then_some("It is new, so it is paused until you resume it."),
        ))
    }

    async fn origin_review(&mut self, server: &Url) -> Result<&OriginReview> {
        let origin = origin_of(server);
        if !self.origins.contains_key(&origin) && self.origins.len() < MAX_ORIGINS {
            let review =
                self.market.review_origin(self.key.wallet_id(), server, &self.source.credentials_for(server)).await;
            self.origins.insert(origin.clone(), review);
        }
        let too_many = || {
            Error::new(
                ErrorCode::InvalidContract,
                format!("One sync reviews at most {MAX_ORIGINS} servers. Sync again."),
            )
        };
        self.origins.get(&origin).ok_or_else(too_many)?.as_ref().map_err(Error::clone)
    }

    async fn store_batch(&mut self, is_last: bool) -> Result<Definition> {
        let (source, vault) = (Arc::clone(&self.source), Arc::clone(&self.market.vault));
        let (batch, document) = (std::mem::take(&mut self.batch), self.unstored.take());
        let document = match document {
            Some(text) => {
                let (vault, id) = (Arc::clone(&vault), source.row.id);
                Some(
                    tokio::task::spawn_blocking(move || vault.seal_bytes(id.0, &text))
                        .await
                        .map_err(Error::internal)??,
                )
            }
            None => None,
        };
        let store = self.market.write_as(self.key, move |tx, actor| {
            actor.ensure_not_frozen()?;
            let mut source = Definition::clone(&source);
            let stored_version = tx.source(actor.wallet.id, source.row.id)?.map_or(0, |row| row.version);
            if stored_version + i64::from(document.is_some()) != source.row.version {
                return Err(Error::new(
                    ErrorCode::InvalidTransition,
                    "The source was changed or deleted meanwhile. Look at it, and try again.",
                ));
            }
            source.row.synced_at = is_last.then_some(actor.now).or(source.row.synced_at);
            match document {
                Some(document) => store_source(tx, &source, source.sealed(&vault)?, stored_version == 0, &document)?,
                None if is_last => tx.update_source(&source.sealed(&vault)?)?,
                None => {}
            }
            let merger = Merger { source: &source, vault: &vault, actor };
            let listings: Result<Vec<_>> = batch.into_iter().map(|(id, wanted)| merger.merge(tx, id, wanted)).collect();
            Ok((listings?, source))
        });
        let (mut listings, stored) = store.await?;
        self.listings.append(&mut listings);
        self.market.job_wakers.wake_all();
        Ok(stored)
    }
}

fn store_source(tx: &mut Tx<'_>, source: &Definition, row: SourceRow, is_new: bool, document: &[u8]) -> Result<()> {
    source.ensure_unique(tx)?;
    if is_new { tx.insert_source(&row) } else { tx.update_source(&row) }?;
    Ok(tx.replace_source_document(row.id, document)?)
}
