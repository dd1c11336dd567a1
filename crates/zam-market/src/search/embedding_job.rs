//! The job that gives listings their vectors. The whole market has one, so no text is paid for twice.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{JobKind, ProviderId, SubjectId, Timestamp, Uuid};
use zam_search::{ListingText, Vector};
use zam_store::{Job, Lease, Tx};

use super::embedder::{EmbedError, Embedder};
use crate::jobs::{JobLimits, NO_WALLET, Worker};
use crate::{Error, Market, Result};

/// Common servers take at most this many texts in a request.
const BATCH: i64 = 32;
/// It bounds what sellers can make the operator pay for by editing.
const PAUSE: Duration = Duration::from_millis(100);
const TIMEOUT: Duration = Duration::from_secs(60);
/// Small models read no more.
const TEXT_CHARS: usize = 1500;
const DESCRIPTION_CHARS: usize = 800;

pub(super) struct EmbeddingJob;

fn job(due_at: Timestamp) -> Job {
    Job {
        kind: JobKind::Embedding,
        subject: SubjectId(Uuid::nil()),
        wallet_id: NO_WALLET,
        target: String::new(),
        due_at,
    }
}

impl Worker for EmbeddingJob {
    const KIND: JobKind = JobKind::Embedding;
    const LIMITS: JobLimits = JobLimits { shared: 1, per_wallet: 1, per_queue: 1 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let ids = market.not_embedded(BATCH).await?;
        let Some(embedder) = market.search.embedder.as_ref().filter(|_| !ids.is_empty()) else {
            return market.job_store.write(move |tx| Ok(tx.replace_job(lease, None)?)).await;
        };
        let listings = market.listing_texts(&ids).await?;
        let texts: Vec<_> = listings.iter().map(|(_, _, text)| prose(text)).collect();
        let vectors = embed_all(embedder, &texts).await.map_err(Error::internal)?;
        let rows: Vec<_> = listings
            .iter()
            .zip(vectors)
            .map(|((id, version, _), vector)| (*id, *version, vector.as_ref().map(Vector::to_bytes)))
            .collect();
        let (model, next) = (embedder.model().to_owned(), job(market.clock.now() + PAUSE));
        market
            .job_store
            .write(move |tx: &mut Tx<'_>| {
                Ok(tx.save_vectors(&model, &rows).and_then(|()| tx.replace_job(lease, Some(next)))?)
            })
            .await
    }
}

impl Market {
    pub(super) async fn start_embedding(self: Arc<Self>) -> Result<()> {
        if !self.not_embedded(1).await?.is_empty() {
            let job = job(self.clock.now());
            self.store.write(move |tx| tx.ensure_job(&job)).await?;
            self.job_wakers.of(JobKind::Embedding).notify_one();
        }
        Ok(())
    }

    async fn not_embedded(&self, limit: i64) -> Result<Vec<ProviderId>> {
        let Some(model) = self.search.embedder.as_ref().map(|embedder| embedder.model().to_owned()) else {
            return Ok(Vec::new());
        };
        Ok(self.store.read(move |db| db.not_embedded(&model, limit)).await?)
    }
}

fn prose(text: &ListingText) -> String {
    let description: String = text.description.chars().take(DESCRIPTION_CHARS).collect();
    let labels: Vec<_> = text.category.iter().chain(&text.tags).map(String::as_str).collect();
    let whole = format!("{}: {description}\n{}\n{}", text.title, labels.join(", "), text.example_queries.join("\n"));
    whole.trim_end().chars().take(TEXT_CHARS).collect()
}

/// None for a text that the service refuses while it takes others, so that one listing cannot hold up the rest.
async fn embed_all(embedder: &Embedder, texts: &[String]) -> Result<Vec<Option<Vector>>, EmbedError> {
    match embedder.embed(texts, TIMEOUT).await {
        Err(EmbedError::Refused(_)) => {}
        whole => return Ok(whole?.into_iter().map(Some).collect()),
    }
    let mut vectors = Vec::new();
    for text in texts.chunks(1) {
        let mut one = embedder.embed(text, TIMEOUT).await;
        if matches!(one, Err(EmbedError::Refused(_))) {
            // The text is to blame only if it is refused again, after another was taken.
            embedder.embed(&["test".to_owned()], TIMEOUT).await?;
            one = embedder.embed(text, TIMEOUT).await;
        }
        vectors.push(match one {
            Err(refusal @ EmbedError::Refused(_)) => {
                tracing::warn!(%refusal, "a listing has no vector, and is found by its words alone");
                None
            }
            one => one?.pop(),
        });
    }
    Ok(vectors)
}
