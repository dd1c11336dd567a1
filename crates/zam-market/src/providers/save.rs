//! The one way in which a record is stored: with its place in the catalog, and the events and work that it calls for.

use url::Url;
use zam_core::{EventType, JobKind, ProviderState, SubjectId, Timestamp};
use zam_store::{CatalogRow, Job, ProviderHealth, Tx, WalletState};

use super::Record;
use crate::Result;
use crate::webhooks::Outbox;

impl Record {
    /// Stores this as the version after `before`. `seller` is the record's wallet, which the caller has locked.
    pub fn save(&mut self, tx: &mut Tx<'_>, before: Option<&Self>, seller: &WalletState, now: Timestamp) -> Result<()> {
        self.row.version += 1;
        self.row.updated_at = now;
        let (health_endpoint, probed_before) =
            (self.health_endpoint()?, before.map(Self::health_endpoint).transpose()?.flatten());
        if health_endpoint != probed_before {
            self.row.health = ProviderHealth::default();
        }
        match before {
            None => tx.insert_provider(&self.row)?,
            Some(_) => tx.update_provider(&self.row)?,
        }
        if before.and_then(|before| before.contract.as_ref()) != self.contract.as_ref() {
            tx.replace_contract(self.row.id, self.contract.as_ref())?;
        }
        if before.map(|before| before.controls).unwrap_or_default() != self.controls {
            tx.replace_controls(self.row.id, &self.controls)?;
        }
        self.origin_verified = self.has_verified_origin(tx)?;
        let has_new_text = before.is_none_or(|before| before.searchable_text() != self.searchable_text());
        tx.save_in_catalog(&self.catalog_row(seller), has_new_text.then(rand::random))?;

        if let Some(event) = self.event_since(before) {
            Outbox::emit(tx, seller, event, now, || self.clone().provider_view())?;
        }

        let mut jobs = Vec::new();
        if self.awaits_review() {
            jobs.extend(self.endpoint()?.map(|url| self.job(JobKind::Review, &url, now)));
        }
        if self.is_on_sale() && (!before.is_some_and(Self::is_on_sale) || health_endpoint != probed_before) {
            jobs.extend(health_endpoint.map(|url| self.job(JobKind::Probe, &url, now)));
        }
        Ok(tx.bulk_write().schedule_jobs(&jobs)?.write()?)
    }

    fn event_since(&self, before: Option<&Self>) -> Option<EventType> {
        let became = |holds: fn(&Self) -> bool| holds(self) && !before.is_some_and(holds);
        if became(Self::is_on_sale) || became(|record| record.row.state.is_live()) {
            return Some(EventType::ProviderPublished);
        }
        became(|record| record.row.rejection_reason.is_some()).then_some(EventType::ProviderRejected)
    }

    pub fn catalog_row(&self, seller: &WalletState) -> CatalogRow<'_> {
        CatalogRow {
            provider_id: self.row.id,
            listed: self.is_on_sale() && !seller.frozen,
            price_millicents: self.row.price_millicents,
            health: self.row.health.probes.status(),
            category: self.row.category.as_deref(),
            category_key: self.row.category.as_deref().map(zam_search::folded),
        }
    }

    pub fn job(&self, kind: JobKind, url: &Url, due_at: Timestamp) -> Job {
        Job {
            kind,
            subject: SubjectId(self.row.id.0),
            wallet_id: self.row.wallet_id,
            target: url.origin().ascii_serialization(),
            due_at,
        }
    }

    pub fn awaits_review(&self) -> bool {
        self.row.state == ProviderState::PendingReview && self.row.rejection_reason.is_none() && !self.awaits_approval()
    }

    fn searchable_text(&self) -> impl PartialEq {
        let (row, schema) = (&self.row, self.contract.as_ref().map(|contract| &contract.input_schema));
        (&row.title, &row.description, &row.tags, &row.category, &row.example_queries, schema)
    }
}
