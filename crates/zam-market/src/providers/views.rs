//! A record as its seller reads it.

use zam_store::ContractRow;
use zam_wire::{InvocationLimit, Listing, Metering, Provider, PublicRunContract, RawJson, SellerHealth};

use super::Record;
use crate::Result;

/// Builds a view from its own fields and those that all views share.
macro_rules! view {
    ($record:ident, $view:ident { $($own:tt)+ }) => {{
        let [upstream_header_names, upstream_query_names] = $record.credential_names()?;
        let example_queries = serde_json::from_str(&$record.row.example_queries)?;
        let (tags, run_contract, metering) = ($record.tags()?, $record.run_contract()?, $record.metering()?);
        let awaiting_approval = $record.awaits_approval();
        let Record { row, source, controls, origin_verified, .. } = $record;
        let (source_id, operation_id) = source.map(|link| (link.source_id, link.operation_id)).unzip();
        Ok($view {
            $($own)+,
            id: row.id,
            wallet_id: row.wallet_id,
            title: row.title,
            description: row.description,
            category: row.category,
            tags,
            example_queries,
            price: row.price_millicents.into(),
            price_millicents: row.price_millicents,
            metering,
            invocation_limit: limit_view(row.limit_calls, row.limit_period_seconds),
            buyer_limit: limit_view(controls.buyer_limit_calls, controls.buyer_limit_seconds),
            awaiting_approval,
            origin_verified,
            strict_output: row.strict_output,
            upstream_header_names,
            upstream_query_names,
            run_contract,
            source_id,
            operation_id,
            has_signing_secret: row.sealed_secret.is_some(),
            next_secret_at: row.next_secret_at,
            review_rejection_reason: row.rejection_reason,
            review_checks: serde_json::from_str(&row.review_checks)?,
            health: SellerHealth {
                status: row.health.probes.status(),
                checked_at: row.health.health_checked_at,
                reason: row.health.health_reason,
            },
            suspended_reason: row.suspended_reason,
            created_at: row.created_at,
            updated_at: row.updated_at,
        })
    }};
}

impl Record {
    pub fn provider_view(self) -> Result<Provider> {
        let (listing_id, zid) = self.row.has_listing.then(|| (self.row.id, self.row.zid.clone())).unzip();
        let provider_state = self.shown_state();
        view!(self, Provider { provider_state, listing_id, zid })
    }

    pub fn listing_view(self) -> Result<Listing> {
        let (zid, listing_state) = (self.row.zid.clone(), self.shown_state());
        let provider_id = self.row.has_provider.then_some(self.row.id);
        view!(self, Listing { zid, listing_state, provider_id, warnings: None })
    }
}

pub(crate) fn limit_view(calls: Option<i64>, seconds: Option<i64>) -> Option<InvocationLimit> {
    Some(InvocationLimit { calls: calls?.try_into().ok()?, period_seconds: seconds?.try_into().ok()? })
}

pub(crate) fn public_contract(row: ContractRow) -> Result<PublicRunContract> {
    Ok(PublicRunContract {
        method: row.method,
        input_schema: row.input_schema.as_deref().map(RawJson::parse).transpose()?,
        output_schema: row.output_schema.as_deref().map(RawJson::parse).transpose()?,
        request_example_json: row.request_example,
        response_example_json: row.response_example,
        delivery: row.delivery,
        timeout_seconds: row.timeout_seconds.and_then(|seconds| seconds.try_into().ok()),
        cancellable: row.cancellable,
        max_result_bytes: row.max_result_bytes.and_then(|bytes| bytes.try_into().ok()),
    })
}

/// The meters as buyers see them, without where their units are read.
pub(crate) fn public_metering(stored: Option<&str>) -> Result<Option<Metering>> {
    let mut metering: Option<Metering> = stored.map(serde_json::from_str).transpose()?;
    metering.iter_mut().flat_map(|metering| &mut metering.meters).for_each(|meter| meter.from = None);
    Ok(metering)
}
