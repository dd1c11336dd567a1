//! The one way in which a record is stored: with its place in the catalog, and the events and work that it calls for.

use url::Url;
use zam_core::{EventType, JobKind, ProviderState, SubjectId, Timestamp};
use zam_store::{CatalogRow, Job, ProviderHealth, ProviderRow, Tx, WalletState};

use super::Record;
use crate::Result;
use crate::marketplace::terms;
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
        tx.save_in_catalog(&self.catalog_row(seller))?;
        if searchable_text(&self.row) != before.and_then(|before| searchable_text(&before.row)) {
            let terms = if self.row.state.is_live() { terms::of(self)? } else { Vec::new() };
            tx.save_terms(self.row.id, &terms)?;
            tx.bulk_write().add_words(&terms::words_in(&terms))?.write()?;
        }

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
            category_key: self.row.category.as_deref().map(terms::folded),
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
        self.row.state == ProviderState::PendingReview && self.row.rejection_reason.is_none()
    }
}

fn searchable_text(row: &ProviderRow) -> Option<impl PartialEq> {
    row.state.is_live().then_some((&row.title, &row.description, &row.tags, &row.category))
}
