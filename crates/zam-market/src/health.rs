//! The background job that probes a published listing's health endpoint, and then schedules itself again.

use std::sync::Arc;
use std::time::Duration;

use http::Method;
use url::Url;
use zam_core::{EventType, HealthStatus, JobKind, ProviderId, health, text};
use zam_store::{Lease, ProviderHealth, Tx};

use crate::jobs::{JobLimits, Worker};
use crate::marketplace::Event;
use crate::providers::{Credentials, Record};
use crate::webhooks::Outbox;
use crate::{Market, Result};

const LONGEST_TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REASON_CHARS: usize = 500;

pub(crate) struct Prober;

impl Worker for Prober {
    const KIND: JobKind = JobKind::Probe;
    const LIMITS: JobLimits = JobLimits { shared: 512, per_wallet: 128, per_queue: 8 };

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let id = ProviderId(lease.subject.0);
        let probed = market.job_store.read(move |db| Record::by_id(db, id)).await?;
        let Some(url) = probed.health_endpoint()?.filter(|_| probed.is_on_sale()) else {
            return market.job_store.write(move |tx| Ok(tx.finish_job(lease).map(drop)?)).await;
        };
        let fault = market.probe(&probed, &url).await?;
        let (passed, now, interval) = (fault.is_none(), market.clock.now(), market.rules.health_interval);
        let commit = move |tx: &mut Tx<'_>| -> Result<bool> {
            let seller = tx.lock_wallet(probed.row.wallet_id)?;
            let mut record = Record::by_id(tx, id)?;
            if !tx.finish_job(lease)? || record.health_endpoint()?.as_ref() != Some(&url) {
                return Ok(false);
            }
            let before = std::mem::take(&mut record.row.health);
            let probes = before.probes.and(passed);
            let health_reason = fault.or(before.health_reason).filter(|_| probes.status() != HealthStatus::Healthy);
            record.row.health = ProviderHealth { probes, health_checked_at: Some(now), health_reason };
            tx.save_health(id, &record.row.health)?;
            if record.row.health.probes.status() != before.probes.status() {
                tx.save_in_catalog(&record.catalog_row(&seller), None)?;
                Outbox::emit(tx, &seller, EventType::ProviderHealthChanged, now, || record.clone().provider_view())?;
            }
            let next = record.job(JobKind::Probe, &url, health::next_probe(id, interval, now));
            tx.bulk_write().schedule_jobs(&[next])?.write()?;
            Ok(true)
        };
        if market.job_store.write(commit).await? {
            market.stats.count(id, None, Event::Probe { passed }, now);
            market.job_wakers.of(JobKind::Delivery).notify_one();
        }
        Ok(())
    }
}

impl Market {
    /// What is wrong, if anything.
    async fn probe(&self, record: &Record, url: &Url) -> Result<Option<String>> {
        let same_origin = record.endpoint()?.is_some_and(|endpoint| endpoint.origin() == url.origin());
        let credentials = if same_origin { record.credentials(&self.vault)? } else { Credentials::default() };
        let timeout =
            self.rules.health_interval.clamp(Duration::from_secs(1), LONGEST_TIMEOUT).min(self.rules.seller_timeout);
        Ok(match self.outbound.send(credentials.request(Method::GET, url, timeout)?).await {
            Ok(reply) if reply.status.is_success() => None,
            Ok(reply) => {
                Some(format!("GET on the health endpoint answered {}, and only 2xx passes.", reply.status.as_u16()))
            }
            Err(failure) => {
                Some(text::excerpt(&format!("GET on the health endpoint failed: {failure}."), MAX_REASON_CHARS))
            }
        })
    }
}
