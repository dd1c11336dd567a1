//! Keeps this node's index in step with the catalog.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::{sleep, timeout};
use zam_search::{Change, Facts, Usage, Vector};
use zam_store::CatalogChange;
use zam_wire::ErrorCode;

use super::embedding_job::EmbeddingJob;
use crate::{Background, Error, Market, Result, jobs};

/// A search asks for the changes that it needs, so this only keeps a backlog from growing.
const FOLLOW_EVERY: Duration = Duration::from_secs(1);
const CHANGES_AT_ONCE: i64 = 2000;
/// How long a search waits for a change. After that it answers without it.
const CHANGE_WAIT: Duration = Duration::from_secs(5);
/// How long a search waits for the index after a start.
const START_WAIT: Duration = Duration::from_secs(10);

impl Market {
    pub(crate) fn start_search(self: &Arc<Self>, background: &mut Background) {
        let market = Arc::clone(self);
        background.spawn(async move {
            loop {
                if let Err(error) = market.apply_catalog_changes().await {
                    tracing::warn!(%error, "updating the search index failed");
                    sleep(FOLLOW_EVERY).await;
                }
                let _either = timeout(FOLLOW_EVERY, market.search.is_wanted.notified()).await;
            }
        });
        background.spawn(jobs::run::<EmbeddingJob>(Arc::clone(self)));
        if self.search.embedder.is_some() {
            background.every(FOLLOW_EVERY, "looking for listings to embed", self, Self::start_embedding);
        }
    }

    /// Waits until the index has every change that was committed before this call, on any node.
    pub(super) async fn wait_for_index(&self) -> Result<()> {
        let wanted = Some(self.store.read(|db| db.last_catalog_change()).await?);
        let mut applied = self.search.applied.subscribe();
        let now = *applied.borrow();
        if now < wanted {
            self.search.is_wanted.notify_one();
            let _in_time = timeout(
                if now.is_some() { CHANGE_WAIT } else { START_WAIT },
                applied.wait_for(|applied| *applied >= wanted),
            )
            .await
            .is_ok();
        }
        let is_built = applied.borrow().is_some();
        is_built.then_some(()).ok_or_else(|| {
            Error::new(ErrorCode::Unavailable, "This server is building its search index. Try again shortly.")
        })
    }

    async fn apply_catalog_changes(&self) -> Result<()> {
        let (last, applied) = (self.store.read(|db| db.last_catalog_change()).await?, *self.search.applied.borrow());
        let mut after = match applied {
            Some(applied) if applied == last => return Ok(()),
            Some(applied) if applied < last => (applied, i64::MAX),
            // The node has just started, or the database has gone back in time.
            _ => (-1, i64::MAX),
        };
        // Under constant changes, the next turn takes those that came after `last`.
        while after.0 <= last {
            let rows = self.store.read(move |db| db.catalog_changes(after, CHANGES_AT_ONCE)).await?;
            let Some(end) = rows.last() else { break };
            after = (end.change, end.seq);
            self.apply_rows(rows).await?;
        }
        self.search.applied.send_replace(Some(last));
        Ok(())
    }

    async fn apply_rows(&self, rows: Vec<CatalogChange>) -> Result<()> {
        let (index, model) = (self.search.index(), self.search.embedder.as_ref().map(|embedder| embedder.model()));
        let change = |row: CatalogChange| {
            let CatalogChange { seq, provider_id: id, text_version, health, week, .. } = row;
            let facts = Facts {
                seq,
                id,
                text_version,
                is_listed: row.listed,
                price: row.price_millicents,
                health,
                usage: Usage {
                    buyers: week.buyers,
                    weight: week.weight,
                    success_rate: week.success_rate.unwrap_or_default(),
                },
            };
            let vector = row
                .vector
                .filter(|_| Some(row.embedded_with.as_str()) == model)
                .and_then(|bytes| Vector::from_bytes(&bytes));
            Change { facts, text: None, vector }
        };
        let mut changes: Vec<_> = rows.into_iter().map(change).collect();
        let lacking: Vec<_> =
            changes.iter().filter(|change| index.lacks_text(&change.facts)).map(|change| change.facts.id).collect();
        let mut texts: HashMap<_, _> =
            self.listing_texts(&lacking).await?.into_iter().map(|(id, version, text)| (id, (version, text))).collect();
        for change in &mut changes {
            // The text may be newer than its row, and is indexed under its own version.
            if let Some((version, text)) = texts.remove(&change.facts.id) {
                (change.facts.text_version, change.text) = (version, Some(text));
            }
        }
        let applied = tokio::task::spawn_blocking(move || index.apply(changes)).await.map_err(Error::internal)?;
        applied.or_else(|error| self.search.start_over_in_memory().and(Err(error))).map_err(Error::internal)
    }
}
