//! A provider with its contract, and the one way in which it is stored.

use secrecy::ExposeSecret;
use url::Url;
use zam_core::{
    HealthStatus, JobKind, ListingRef, Millicents, ProviderId, ProviderState, SubjectId, Timestamp, WalletId, Zid,
};
use zam_store::{ContractRow, Db, Job, ProviderRow, Tx};
use zam_wire::UpstreamHeaders;

use crate::vault::Vault;
use crate::{Error, Result};

#[derive(Debug, Clone)]
pub(crate) struct Record {
    pub row: ProviderRow,
    pub contract: Option<ContractRow>,
}

impl Record {
    /// A draft with no field set, which is not stored yet.
    pub fn blank(wallet_id: WalletId, now: Timestamp) -> Self {
        let row = ProviderRow {
            id: ProviderId::generate(),
            wallet_id,
            version: 0,
            state: ProviderState::Draft,
            limit_calls: None,
            limit_period_seconds: None,
            zid: Zid::generate(),
            has_provider: false,
            has_listing: false,
            start_paused: false,
            price_millicents: Millicents::ZERO,
            strict_output: false,
            health_status: HealthStatus::Unknown,
            health_checked_at: None,
            health_reason: None,
            created_at: now,
            updated_at: now,
            sealed_secret: None,
            sealed_next_secret: None,
            next_secret_at: None,
            suspended_reason: None,
            rejection_reason: None,
            review_checks: "[]".to_owned(),
            title: String::new(),
            category: None,
            tags: "[]".to_owned(),
            sealed_headers: None,
            description: None,
        };
        Self { row, contract: None }
    }

    /// The row is read first, so a change between the two reads leaves a version that is known to be stale.
    pub fn load(db: &mut Db, name: &ListingRef) -> Result<Option<Self>> {
        let Some(row) = db.provider(name)? else { return Ok(None) };
        Ok(Some(Self { contract: db.contract(row.id)?, row }))
    }

    pub fn tags(&self) -> Result<Vec<String>> {
        Ok(serde_json::from_str(&self.row.tags)?)
    }

    pub fn headers(&self, vault: &Vault) -> Result<UpstreamHeaders> {
        let Some(sealed) = &self.row.sealed_headers else { return Ok(UpstreamHeaders::default()) };
        Ok(serde_json::from_str(vault.open(self.row.id.0, sealed)?.expose_secret())?)
    }

    pub fn endpoint(&self) -> Result<Option<Url>> {
        self.contract.as_ref().map(|contract| Url::parse(&contract.endpoint)).transpose().map_err(Error::internal)
    }

    pub fn health_endpoint(&self) -> Result<Option<Url>> {
        let text = self.contract.as_ref().and_then(|contract| contract.health_endpoint.as_deref());
        text.map(Url::parse).transpose().map_err(Error::internal)
    }

    /// Stores this as the version after `before`, with the background work that it calls for. The caller holds the
    /// lock of the record's wallet.
    pub fn save(&mut self, tx: &mut Tx<'_>, before: Option<&Self>, now: Timestamp) -> Result<()> {
        self.row.version += 1;
        self.row.updated_at = now;
        match before {
            None => tx.insert_provider(&self.row)?,
            Some(_) => tx.update_provider(&self.row)?,
        }
        if before.and_then(|before| before.contract.as_ref()) != self.contract.as_ref() {
            tx.replace_contract(self.row.id, self.contract.as_ref())?;
        }
        if self.awaits_review() {
            tx.schedule_jobs(&[self.job(JobKind::Review, self.endpoint()?, now)])?;
        }
        Ok(())
    }

    pub fn awaits_review(&self) -> bool {
        self.row.state == ProviderState::PendingReview && self.row.rejection_reason.is_none()
    }

    fn job(&self, kind: JobKind, url: Option<Url>, due_at: Timestamp) -> Job {
        let target = url.map(|url| url.origin().ascii_serialization()).unwrap_or_default();
        Job { kind, subject: SubjectId(self.row.id.0), target, due_at }
    }
}
