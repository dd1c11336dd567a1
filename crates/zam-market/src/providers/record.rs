//! A provider with its contract.

use serde::de::DeserializeOwned;
use url::Url;
use zam_core::{ListingRef, Millicents, ProviderId, ProviderState, Timestamp, WalletId, Zid, path_template};
use zam_mapping::check_mapping;
use zam_store::{ContractRow, Db, ProviderControls, ProviderHealth, ProviderRow, SourceLink};
use zam_wire::{Metering, RunContract};

use super::{Credentials, delivery};
use crate::vault::Vault;
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Record {
    pub row: ProviderRow,
    pub contract: Option<ContractRow>,
    pub source: Option<SourceLink>,
    pub controls: ProviderControls,
    /// As of its last load or save.
    pub origin_verified: bool,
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
            credential_names: "[[],[]]".to_owned(),
            sealed_headers: None,
            description: None,
            sealed_query: None,
            metering: None,
            example_queries: "[]".to_owned(),
        };
        Self { row, contract: None, source: None, controls: ProviderControls::default(), origin_verified: false }
    }

    /// The row is read first, so after a change between the two reads its version shows that the record is stale.
    pub fn load(db: &mut Db, name: &ListingRef) -> Result<Option<Self>> {
        let Some(row) = db.provider(name)? else { return Ok(None) };
        let contract = db.contract(row.id)?;
        Self::completed(db, row, contract).map(Some)
    }

    /// Reads the rest of a record.
    pub(super) fn completed(db: &mut Db, row: ProviderRow, contract: Option<ContractRow>) -> Result<Self> {
        let (source, controls) = (db.source_link(row.id)?, db.provider_controls(row.id)?);
        let record = Self { row, contract, source, controls, origin_verified: false };
        Ok(Self { origin_verified: record.has_verified_origin(db)?, ..record })
    }

    pub(super) fn has_verified_origin(&self, db: &mut Db) -> Result<bool> {
        Ok(self.origin()?.map_or(Ok(false), |origin| db.is_origin_verified(self.row.wallet_id, &origin))?)
    }

    pub fn origin(&self) -> Result<Option<String>> {
        Ok(self.endpoint()?.as_ref().map(origin_of))
    }

    pub fn by_id(db: &mut Db, id: ProviderId) -> Result<Self> {
        Self::load(db, &ListingRef::Id(id))?.ok_or_else(|| Error::not_found("provider"))
    }

    pub fn tags(&self) -> Result<Vec<String>> {
        Ok(serde_json::from_str(&self.row.tags)?)
    }

    pub fn metering(&self) -> Result<Option<Metering>> {
        Ok(self.row.metering.as_deref().map(serde_json::from_str).transpose()?)
    }

    /// Of its headers, and of its query values.
    pub fn credential_names(&self) -> Result<[Vec<String>; 2]> {
        Ok(serde_json::from_str(&self.row.credential_names)?)
    }

    pub fn credentials(&self, vault: &Vault) -> Result<Credentials> {
        Credentials::of(&self.row, vault)
    }

    pub fn run_contract(&self) -> Result<Option<RunContract>> {
        fn parsed<T: DeserializeOwned>(json: &Option<String>) -> Result<Option<T>> {
            Ok(json.as_deref().map(serde_json::from_str).transpose()?)
        }
        let Some(row) = &self.contract else { return Ok(None) };
        Ok(Some(RunContract {
            method: row.method,
            endpoint_path: row.endpoint.clone(),
            health_endpoint: row.health_endpoint.clone(),
            input_schema: parsed(&row.input_schema)?,
            output_schema: parsed(&row.output_schema)?,
            request_example_json: row.request_example.clone(),
            response_example_json: row.response_example.clone(),
            parameters: parsed(&row.parameters)?,
            body_from: row.body_from.clone(),
            body_encoding: row.body_encoding,
            form_fields: parsed(&row.form_fields)?,
            fixed_input: parsed(&row.fixed_input)?,
            content_type: row.content_type.clone(),
            mcp_tool: row.mcp_tool.clone(),
            reserved_paths: parsed(&row.reserved_paths)?,
            delivery: row.delivery,
            timeout_seconds: row.timeout_seconds.and_then(|seconds| seconds.try_into().ok()),
            poll: parsed(&row.poll)?,
            cancellable: row.cancellable,
            max_result_bytes: row.max_result_bytes.and_then(|bytes| bytes.try_into().ok()),
        }))
    }

    pub fn check_contract(&self) -> Result<()> {
        let Some(contract) = self.run_contract()? else { return Ok(()) };
        let [headers, query] = self.credential_names()?;
        check_mapping(&contract, &headers, &query)?;
        delivery::check(&contract)
    }

    /// The endpoint's URL, with `0` for each variable of its path.
    pub fn endpoint(&self) -> Result<Option<Url>> {
        let Some(contract) = &self.contract else { return Ok(None) };
        let query = contract.endpoint.find('?').and_then(|start| contract.endpoint.get(start..)).unwrap_or_default();
        Url::parse(&(path_template::filled_with(&contract.endpoint, "0") + query)).map(Some).map_err(Error::internal)
    }

    pub fn health_endpoint(&self) -> Result<Option<Url>> {
        let text = self.contract.as_ref().and_then(|contract| contract.health_endpoint.as_deref());
        text.map(Url::parse).transpose().map_err(Error::internal)
    }

    pub fn ensure_contract(&self) -> Result<()> {
        self.contract.as_ref().map(drop).ok_or_else(|| Error::invalid("/runContract", "this field is required"))
    }

    pub fn shown_state(&self) -> ProviderState {
        shown_state(&self.row)
    }

    pub fn is_on_sale(&self) -> bool {
        self.shown_state() == ProviderState::Published
    }

    pub fn awaits_approval(&self) -> bool {
        self.controls.awaiting_approval && self.row.state != ProviderState::Archived
    }

    /// One that is still in review is paused when it passes.
    pub fn pause(&mut self) {
        self.row.start_paused |= self.awaits_approval() || self.row.state == ProviderState::PendingReview;
        if self.row.state == ProviderState::Published {
            self.row.state = ProviderState::Paused;
        }
    }

    /// For a record that has just passed its first review.
    pub fn go_live(&mut self) {
        self.row.state = if self.row.start_paused { ProviderState::Paused } else { ProviderState::Published };
        (self.row.has_provider, self.row.has_listing) = (true, true);
    }
}

/// A suspension hides the seller's own choice of state, which comes back when it is lifted.
pub(crate) fn shown_state(row: &ProviderRow) -> ProviderState {
    let is_hidden = row.suspended_reason.is_some() && row.state != ProviderState::Archived;
    if is_hidden { ProviderState::Paused } else { row.state }
}

/// A dot at the end of a host names the same host, so it is left out.
pub(crate) fn origin_of(url: &Url) -> String {
    let (host, port) = (url.host_str().unwrap_or_default(), url.port().map(|port| format!(":{port}")));
    format!("{}://{}{}", url.scheme(), host.trim_end_matches('.'), port.unwrap_or_default())
}
