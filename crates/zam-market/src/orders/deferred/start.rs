//! Turns a running order into a deferred one, and loads again what is needed to end it.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use zam_core::{DeliveryMode, JobKind, ListingRef, OrderId, SubjectId, Timestamp};
use zam_store::{Job, OrderRow, OrderTerms};
use zam_wire::{Poll, UpstreamHeaders};

use crate::orders::agreement::Agreement;
use crate::orders::commit::{Command, CommandResult, Deferral};
use crate::orders::details::Details;
use crate::orders::listing::{endpoint_of, no_contract};
use crate::orders::state;
use crate::providers::{Credentials, Record};
use crate::upstream::{Accepted, CALLBACK_PATH, Endpoint, Receipt};
use crate::{Market, Result};

const DEFAULT_JOB_TIME: Duration = Duration::from_secs(3600);
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LAST_POLL_LEAD: Duration = Duration::from_secs(3);
const LONGEST_OWN_PAUSE: Duration = Duration::from_secs(30);
/// How long the commit of a deferred order's ending is tried.
pub(super) const COMMIT_TIME: Duration = Duration::from_secs(10);

/// A job belongs to the account that started it, so it is polled with the credentials of that call.
#[derive(Serialize, Deserialize)]
pub(super) struct PollTarget {
    pub url: String,
    pub rules: Poll,
    pub credentials: Credentials,
}

/// Unless the seller asks for a pause, it grows with the job's age.
pub(super) fn poll_job(order: &OrderRow, asked: Option<Duration>, now: Timestamp) -> Job {
    let own = (age(order, now) / 10).min(LONGEST_OWN_PAUSE);
    // The last poll comes just before the deadline, so that a job which is done by then is paid.
    let time_left = order.progress.deadline_at.unwrap_or(now).since(now).saturating_sub(LAST_POLL_LEAD);
    let due_at = now + asked.unwrap_or(own).min(time_left).max(SHORTEST_PAUSE);
    let OrderTerms { id, seller_id, provider_id, .. } = order.terms;
    Job { kind: JobKind::Poll, subject: SubjectId(id.0), wallet_id: seller_id, target: provider_id.to_string(), due_at }
}

pub(super) fn age(order: &OrderRow, now: Timestamp) -> Duration {
    now.since(order.progress.started_at.unwrap_or(now))
}

impl Market {
    pub(in crate::orders) fn callback_url(&self, order: OrderId) -> String {
        format!("{}{CALLBACK_PATH}{}", self.rules.base_url, self.vault.callback_token(order))
    }

    pub(in crate::orders) fn receipt(&self, terms: &OrderTerms, agreement: &Agreement) -> Receipt {
        Receipt {
            order_id: terms.id,
            buyer_id: terms.buyer_id,
            status: "paid",
            amount: terms.price_millicents,
            callback_url: (agreement.delivery == Some(DeliveryMode::Deferred)).then(|| self.callback_url(terms.id)),
            accepts_large_result: agreement.accepts_large_result,
            now: self.clock.now(),
        }
    }

    /// None if the order has ended already, as it has if the seller's callback came before its 202.
    pub(in crate::orders) async fn defer(
        &self,
        order: &OrderRow,
        endpoint: &Endpoint,
        job: Accepted,
    ) -> Option<OrderRow> {
        let deferral =
            self.deferral(order, endpoint, job).inspect_err(|error| tracing::error!(%error, "cannot defer an order"));
        let deferral = Arc::new(deferral.ok()?);
        let committed = self.commit_until(|| Command::Defer(Arc::clone(&deferral)), order.progress.deadline_at?).await;
        matches!(committed, Some(CommandResult::Open(_)))
            .then(|| OrderRow { progress: deferral.to.clone(), ..order.clone() })
    }

    fn deferral(&self, order: &OrderRow, endpoint: &Endpoint, job: Accepted) -> Result<Deferral> {
        let mut details = Details::default();
        if let (Some(url), Some(rules)) = (job.location, endpoint.poll.clone()) {
            let headers = endpoint
                .headers
                .iter()
                .map(|(name, value)| (name.to_string(), String::from_utf8_lossy(value.as_bytes()).into()));
            let credentials =
                Credentials { headers: UpstreamHeaders(headers.collect()), query: endpoint.own_query.clone() };
            let target = serde_json::to_string(&PollTarget { url: url.into(), rules, credentials })?;
            details.sealed_poll = Some(hex::encode(self.vault.seal(order.terms.id.0, &target)?));
        }
        let to = state::deferred(&order.progress, endpoint.timeout.unwrap_or(DEFAULT_JOB_TIME), details.stored()?);
        let deferred = OrderRow::new(order.terms, to.clone());
        let first_poll = details.sealed_poll.map(|_| poll_job(&deferred, job.retry_after, self.clock.now()));
        Ok(Deferral { terms: order.terms, to, first_poll })
    }

    /// The endpoint as it is now, on sale or not, since its seller has taken the order.
    pub(super) async fn endpoint_for(
        &self,
        order: &OrderRow,
        credentials: Option<Credentials>,
    ) -> Result<Arc<Endpoint>> {
        let name = ListingRef::Id(order.terms.provider_id);
        let record = self.job_store.read(move |db| Record::load(db, &name)).await?.ok_or_else(no_contract)?;
        let credentials = credentials.map_or_else(|| record.credentials(&self.vault), Ok)?;
        endpoint_of(&record, credentials, &self.vault)?.ok_or_else(no_contract)
    }
}
