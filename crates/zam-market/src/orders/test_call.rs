//! A seller's trial of its own endpoint: the same call as an order's, with nothing stored and nothing paid.

use std::time::Instant;

use zam_core::{ListingRef, Millicents, OrderId, ProviderState};
use zam_wire::{Detail, ErrorCode, NewTestCall, RawJson, TestCall};

use super::listing::{endpoint_of, no_contract};
use crate::needs::ProviderUpdate;
use crate::providers::View;
use crate::upstream::Receipt;
use crate::{Error, Market, Permit, Result, auth};

impl Market {
    pub async fn test_call(
        &self,
        permit: &Permit<ProviderUpdate>,
        name: ListingRef,
        test: NewTestCall,
    ) -> Result<TestCall> {
        let (wallet, record) = (permit.key.wallet_id(), self.own_record(&permit.key, View::Either, name).await?);
        if record.row.state == ProviderState::Archived || record.row.suspended_reason.is_some() {
            return Err(Error::new(ErrorCode::InvalidTransition, "An archived or suspended provider is not called."));
        }
        if self.store.read(move |db| db.wallet(wallet)).await?.is_some_and(|wallet| wallet.state.frozen) {
            return Err(auth::frozen());
        }
        let endpoint = endpoint_of(&record, &self.vault)?.ok_or_else(no_contract)?;
        let example = record.contract.as_ref().and_then(|contract| contract.request_example.as_deref());
        let input = test.request_body.map_or_else(|| RawJson::parse(example.unwrap_or("{}")), Ok)?;

        let _reserved = self.seller_requests.reserve(wallet, 0)?;
        let call = self.upstream.prepare(&endpoint, wallet, &input).await?;
        let receipt =
            Receipt { order_id: OrderId::generate(), buyer_id: wallet, status: "test", amount: Millicents::ZERO };
        let _call_slot = self.orders.queue_for_call(record.row.id)?;
        let started = Instant::now();
        let exchange = self.upstream.send(&call, receipt, self.clock.now()).await;
        let duration_ms = u32::try_from(started.elapsed().as_millis()).unwrap_or(u32::MAX);
        let (outcome, _memory) = self.upstream.read(&call, exchange, 2 * self.rules.seller_timeout).await;

        let ((result_encoding, result), (error_code, failure_detail)) =
            (outcome.result.unzip(), outcome.failure.unzip());
        Ok(TestCall {
            ok: error_code.is_none(),
            signed: record.row.sealed_secret.is_some(),
            status: outcome.status,
            content_type: outcome.content_type,
            duration_ms,
            body: result.or(outcome.error_body.as_ref().map(RawJson::of).transpose()?),
            result_encoding,
            output_valid: outcome.findings.as_ref().map(Vec::is_empty),
            findings: outcome
                .findings
                .into_iter()
                .flatten()
                .map(|found| Detail { path: found.path, message: found.message })
                .collect(),
            error_code,
            failure_detail,
        })
    }
}
