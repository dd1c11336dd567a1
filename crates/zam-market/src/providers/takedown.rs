//! Finds providers by their URLs, and suspends them.

use std::sync::Arc;

use url::Url;
use zam_core::{ProviderId, Uuid, WalletId};
use zam_store::{Db, PageRange, Tx};

use super::Record;
use crate::{Error, Market, Result};

const READ_AT_ONCE: i64 = 1000;
const SUSPENDED_AT_ONCE: usize = 20;

pub(crate) struct Located {
    pub id: ProviderId,
    pub seller: WalletId,
    pub endpoint: Url,
    health_endpoint: Option<Url>,
}

impl Located {
    pub fn urls(&self) -> impl Iterator<Item = &Url> {
        std::iter::once(&self.endpoint).chain(&self.health_endpoint)
    }
}

/// The providers that are not archived, of one seller or of all, for which `is_wanted` holds.
pub(crate) fn find_providers(
    db: &mut Db,
    seller: Option<WalletId>,
    is_wanted: impl Fn(&Located) -> bool,
) -> Result<Vec<(WalletId, ProviderId)>> {
    let (mut found, mut before) = (Vec::new(), Uuid::max());
    loop {
        let rows = db.provider_urls(seller, PageRange { before, rows: READ_AT_ONCE })?;
        let Some(last) = rows.last() else { return Ok(found) };
        before = last.id.0;
        for row in rows {
            let parse = |url: &str| Url::parse(url).map_err(Error::internal);
            let (endpoint, health_endpoint) =
                (parse(&row.endpoint)?, row.health_endpoint.as_deref().map(parse).transpose()?);
            let located = Located { id: row.id, seller: row.wallet_id, endpoint, health_endpoint };
            found.extend(is_wanted(&located).then_some((located.seller, located.id)));
        }
    }
}

impl Market {
    /// It works in small commits, and goes on if the caller hangs up. A suspension also fails the provider's queued orders.
    pub(crate) async fn suspend_providers(
        self: &Arc<Self>,
        reason: String,
        is_wanted: impl Fn(&Located) -> bool + Send + 'static,
    ) -> Result<()> {
        let market = Arc::clone(self);
        let suspend_all = async move {
            let mut found = market.store.read(move |db| find_providers(db, None, is_wanted)).await?;
            found.sort_unstable();
            for batch in found.chunk_by(|one, next| one.0 == next.0).flat_map(|own| own.chunks(SUSPENDED_AT_ONCE)) {
                let (batch, reason, now) = (batch.to_vec(), reason.clone(), market.clock.now());
                let suspend = move |tx: &mut Tx<'_>| {
                    batch.into_iter().try_for_each(|(seller, id)| {
                        let (seller, before) = (tx.lock_wallet(seller)?, Record::by_id(tx, id)?);
                        let mut record = before.clone();
                        record.row.suspended_reason.get_or_insert_with(|| reason.clone());
                        if record == before { Ok(()) } else { record.save(tx, Some(&before), &seller, now) }
                    })
                };
                market.store.write(suspend).await?;
            }
            Ok(())
        };
        tokio::spawn(suspend_all).await.map_err(Error::internal)?
    }
}
