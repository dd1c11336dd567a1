//! A source as its seller reads it.

use zam_core::{SourceId, SyncAction};
use zam_store::{Db, ProviderRow};
use zam_wire::{Page, PageQuery, Source, SourceListing};

use super::definition::Definition;
use crate::needs::ProviderRead;
use crate::providers::shown_state;
use crate::{Market, Permit, Result, paging};

impl Market {
    pub async fn source(&self, permit: &Permit<ProviderRead>, id: SourceId) -> Result<Source> {
        let (wallet, vault) = (permit.key.wallet_id(), self.vault.clone());
        let read = move |db: &mut Db| {
            let view = source_view(Definition::load(db, wallet, id, &vault)?, db.count_source_listings(id)?);
            let listings = db.source_listings(id)?.into_iter().map(|(link, row)| {
                let reason = link.withdrawn.then(|| "It is gone from the document, or is no longer chosen.".to_owned());
                source_listing(link.operation_id, Some(&row), SyncAction::Unchanged, reason)
            });
            Ok(Source { listings: listings.collect(), ..view })
        };
        self.store.read(read).await
    }

    pub async fn sources(&self, permit: &Permit<ProviderRead>, page: PageQuery) -> Result<Page<Source>> {
        let (wallet, vault, range) = (permit.key.wallet_id(), self.vault.clone(), paging::range(&page)?);
        let read = move |db: &mut Db| {
            paging::page(db.sources(wallet, range)?, range, |row| row.id.0).try_map(|row| {
                let count = db.count_source_listings(row.id)?;
                Ok(source_view(Definition::open(row, &vault)?, count))
            })
        };
        self.store.read(read).await
    }
}

pub(super) fn source_view(Definition { row, settings, secrets }: Definition, listing_count: i64) -> Source {
    Source {
        id: row.id,
        kind: row.kind,
        title: row.title,
        url: row.url,
        server_url: settings.server_url,
        operations: settings.operations,
        price: settings.price.map(Into::into),
        prices: settings.prices.into_iter().map(|(id, price)| (id, price.into())).collect(),
        credential_origin: secrets.origin.filter(|_| !secrets.credentials.is_empty()),
        upstream_header_names: secrets.credentials.headers.0.into_keys().collect(),
        upstream_query_names: secrets.credentials.query.0.into_keys().collect(),
        category: settings.category,
        tags: settings.tags,
        start_paused: settings.start_paused,
        has_signing_secret: secrets.signing.current.is_some(),
        next_secret_at: secrets.signing.next_at(),
        listing_count,
        listings: Vec::new(),
        warnings: Vec::new(),
        synced_at: row.synced_at,
        created_at: row.created_at,
        updated_at: row.updated_at,
    }
}

pub(super) fn source_listing(
    operation_id: String,
    row: Option<&ProviderRow>,
    action: SyncAction,
    reason: Option<String>,
) -> SourceListing {
    SourceListing {
        operation_id,
        action,
        provider_id: row.map(|row| row.id),
        listing_id: row.map(|row| row.id),
        zid: row.map(|row| row.zid.clone()),
        title: row.map(|row| row.title.clone()),
        provider_state: row.map(shown_state),
        reason,
    }
}
