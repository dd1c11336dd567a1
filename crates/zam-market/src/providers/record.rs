//! A provider with its contract.

use secrecy::ExposeSecret;
use url::Url;
use zam_core::{ListingRef, Millicents, ProviderId, ProviderState, Timestamp, WalletId, Zid};
use zam_store::{ContractRow, Db, ProviderHealth, ProviderRow};
use zam_wire::UpstreamHeaders;

use crate::vault::Vault;
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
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
            health: ProviderHealth::default(),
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
            header_names: "[]".to_owned(),
            sealed_headers: None,
            description: None,
        };
        Self { row, contract: None }
    }

    /// The row is read first, so after a change between the two reads its version shows that the record is stale.
    pub fn load(db: &mut Db, name: &ListingRef) -> Result<Option<Self>> {
        let Some(row) = db.provider(name)? else { return Ok(None) };
        Ok(Some(Self { contract: db.contract(row.id)?, row }))
    }

    pub fn by_id(db: &mut Db, id: ProviderId) -> Result<Self> {
        Self::load(db, &ListingRef::Id(id))?.ok_or_else(|| Error::not_found("provider"))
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

    pub fn ensure_contract(&self) -> Result<()> {
        self.contract.as_ref().map(drop).ok_or_else(|| Error::invalid("/runContract", "this field is required"))
    }

    /// A suspension hides the seller's own choice of state, which comes back when it is lifted.
    pub fn shown_state(&self) -> ProviderState {
        let is_hidden = self.row.suspended_reason.is_some() && self.row.state != ProviderState::Archived;
        if is_hidden { ProviderState::Paused } else { self.row.state }
    }

    pub fn is_on_sale(&self) -> bool {
        self.shown_state() == ProviderState::Published
    }

    /// For a record that has just passed its first review.
    pub fn go_live(&mut self) {
        self.row.state = if self.row.start_paused { ProviderState::Paused } else { ProviderState::Published };
        (self.row.has_provider, self.row.has_listing) = (true, true);
    }
}
