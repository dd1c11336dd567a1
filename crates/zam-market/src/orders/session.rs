//! What a batch's steps are judged by, and what they have changed so far.

use std::collections::HashMap;
use std::time::Duration;

use zam_core::admission::Quota;
use zam_core::{ProviderId, Timestamp};
use zam_store::{Changes, Facts, ListingStatus, NewOrderRow, OrderProgress};

use super::books::Books;
use super::offer::not_on_sale;
use super::steps::Ruling;
use crate::Rules;
use crate::webhooks::Outbox;

/// With a very short seller timeout, twice that would leave no time to settle.
const LEAST_TIME_TO_SETTLE: Duration = Duration::from_secs(2);

pub(super) struct Session<'a> {
    pub books: Books,
    pub quotas: HashMap<ProviderId, Quota>,
    listings: HashMap<ProviderId, ListingStatus>,
    pub now: Timestamp,
    pub rules: &'a Rules,
}

impl<'a> Session<'a> {
    pub fn new(facts: &Facts, now: Timestamp, rules: &'a Rules) -> Self {
        Self {
            books: Books::new(facts),
            quotas: facts.standings.iter().filter_map(|standing| Some((standing.id, standing.quota()?))).collect(),
            listings: facts.standings.iter().map(|standing| (standing.id, *standing)).collect(),
            now,
            rules,
        }
    }

    pub fn running(&self, claim: i64) -> OrderProgress {
        let timeout = self.rules.seller_timeout;
        OrderProgress::running(claim, self.now, self.now + timeout + timeout.max(LEAST_TIME_TO_SETTLE))
    }

    /// Why an order for this version of a listing cannot go on.
    pub fn obstacle(&self, listing: ProviderId, version: i64) -> Option<Ruling> {
        match self.listings.get(&listing).filter(|standing| standing.version == version) {
            Some(standing) => standing.seller_frozen.then(|| Ruling::Refused(not_on_sale())),
            None => Some(Ruling::Stale),
        }
    }

    /// `orders` are the new ones that its holds are for.
    pub fn into_changes<'o>(self, orders: Vec<NewOrderRow<'o>>) -> (Changes<'o>, Outbox) {
        let is_changed =
            |(id, quota): &(_, Quota)| self.listings.get(id).and_then(ListingStatus::quota) != Some(*quota);
        let quotas = self.quotas.into_iter().filter(is_changed).collect();
        let (changes, outbox) = self.books.into_changes();
        (Changes { orders, quotas, ..changes }, outbox)
    }
}
