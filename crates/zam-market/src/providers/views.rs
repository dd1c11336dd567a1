//! A record as its seller reads it.

use zam_store::ContractRow;
use zam_wire::{InvocationLimit, Provider, PublicRunContract, RawJson, RunContract, SellerDetails, SellerHealth};

use super::Record;
use crate::Result;
use crate::vault::Vault;

impl Record {
    pub fn provider_view(self, vault: &Vault) -> Result<Provider> {
        let row = &self.row;
        let (listing_id, zid) = row.has_listing.then(|| (row.id, row.zid.clone())).unzip();
        Ok(Provider { id: row.id, provider_state: row.state, listing_id, zid, details: self.details(vault)? })
    }

    fn details(self, vault: &Vault) -> Result<SellerDetails> {
        let (tags, headers) = (self.tags()?, self.headers(vault)?);
        let Self { row, contract } = self;
        let count = |number: Option<i64>| u32::try_from(number?).ok();
        let limit = count(row.limit_calls).zip(count(row.limit_period_seconds));
        Ok(SellerDetails {
            title: row.title,
            description: row.description,
            category: row.category,
            tags,
            price: row.price_millicents.into(),
            price_millicents: row.price_millicents,
            invocation_limit: limit.map(|(calls, period_seconds)| InvocationLimit { calls, period_seconds }),
            strict_output: row.strict_output,
            upstream_header_names: headers.0.into_keys().collect(),
            run_contract: contract.map(run_contract).transpose()?,
            has_signing_secret: row.sealed_secret.is_some(),
            review_rejection_reason: row.rejection_reason,
            review_checks: serde_json::from_str(&row.review_checks)?,
            health: SellerHealth {
                status: row.health_status,
                checked_at: row.health_checked_at,
                reason: row.health_reason,
            },
            suspended_reason: row.suspended_reason,
            created_at: row.created_at,
            updated_at: row.updated_at,
        })
    }
}

fn run_contract(row: ContractRow) -> Result<RunContract> {
    let (endpoint_path, health_endpoint) = (row.endpoint.clone(), row.health_endpoint.clone());
    Ok(RunContract { endpoint_path, health_endpoint, public: public_contract(row)? })
}

pub(crate) fn public_contract(row: ContractRow) -> Result<PublicRunContract> {
    Ok(PublicRunContract {
        method: row.method,
        input_schema: row.input_schema.as_deref().map(RawJson::parse).transpose()?,
        output_schema: row.output_schema.as_deref().map(RawJson::parse).transpose()?,
        request_example_json: row.request_example,
        response_example_json: row.response_example,
    })
}
