//! A seller's trial of its own endpoint: the same call as an order's, with nothing stored and nothing paid.

use std::sync::Arc;
use std::time::Instant;

use zam_core::{DeliveryMode, ListingRef, Millicents, OrderId, ProviderState};
use zam_wire::{Detail, ErrorCode, Metering, NewTestCall, RawJson, TestCall, Usage};

use super::agreement::charge;
use super::listing::{endpoint_of, no_contract};
use crate::needs::ProviderUpdate;
use crate::providers::View;
use crate::upstream::{Outcome, Receipt, ResultMemory};
use crate::{Error, Market, Permit, Result, auth};

const JOB_NOT_FOLLOWED: &str = "The job was accepted. A test call does not wait for it, and its callback answers 404.";
const NO_LOCATION: &str = "The 202 has no Location, so an order would not be polled.";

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
        let endpoint = endpoint_of(&record, record.credentials(&self.vault)?, &self.vault)?.ok_or_else(no_contract)?;
        let example = record.contract.as_ref().and_then(|contract| contract.request_example.as_deref());
        let input = test.request_body.map_or_else(|| RawJson::parse(example.unwrap_or("{}")), Ok)?;

        let _reserved = self.seller_requests.reserve(wallet, 0)?;
        let call = self.upstream.prepare(&endpoint, wallet, &input).await?;
        let (order_id, metering) = (OrderId::generate(), record.metering()?);
        let receipt = Receipt {
            order_id,
            buyer_id: wallet,
            status: "test",
            amount: Millicents::ZERO,
            callback_url: (endpoint.delivery == DeliveryMode::Deferred).then(|| self.callback_url(order_id)),
            accepts_large_result: true,
            now: self.clock.now(),
        };
        let _call_slot = self.orders.queue_for_call(record.row.id)?;
        let (started, chunks) = (Instant::now(), (endpoint.delivery == DeliveryMode::Stream).then(Arc::default));
        let received = self.upstream.send(&call, receipt, chunks).await;
        let duration_ms = u32::try_from(started.elapsed().as_millis()).unwrap_or(u32::MAX);
        let mut warnings = Vec::new();
        let (outcome, _memory) = match call.accepted(&received) {
            None => self.upstream.read(&endpoint, metering.clone(), received, 2 * self.rules.seller_timeout).await,
            Some(Err(failure)) => (*failure, ResultMemory::default()),
            Some(Ok(job)) => {
                warnings.push(JOB_NOT_FOLLOWED.to_owned());
                warnings.extend((endpoint.poll.is_some() && job.location.is_none()).then(|| NO_LOCATION.to_owned()));
                (Outcome { status: Some(202), ..Outcome::default() }, ResultMemory::default())
            }
        };
        if let Some((blob, bytes)) = outcome.blob {
            let _else_its_job_does = self.upstream.transport.blobs()?.delete(blob).await;
            warnings.push(format!("The result has {bytes} bytes, so only an order with acceptLargeResult gets it."));
        }
        let metered = metering.as_ref().zip(outcome.usage.as_ref()).filter(|_| outcome.failure.is_none());
        warnings.extend(metered.into_iter().flat_map(|(metering, usage)| missing_readings(metering, usage)));
        let charge_millicents = metered.map(|(metering, usage)| charge(metering, usage, record.row.price_millicents));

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
            usage: outcome.usage,
            charge_millicents,
            warnings,
            error_code,
            failure_detail,
        })
    }
}

fn missing_readings(metering: &Metering, usage: &Usage) -> impl Iterator<Item = String> {
    metering.meters.iter().filter(|meter| usage.0.get(&meter.name).is_none_or(Option::is_none)).map(|meter| {
        let place = meter.from.as_deref().unwrap_or("the X-ZAM-Usage header");
        let effect = if meter.optional == Some(true) { "it counts as 0" } else { "a buyer would pay the whole price" };
        format!("The meter {} found no number of at least 0 in {place}, so {effect}.", meter.name)
    })
}
