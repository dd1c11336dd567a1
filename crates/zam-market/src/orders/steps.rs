//! What the group-commit writer does with a batch of order steps: settlements first, then claims, then admissions.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use zam_core::{Clock, OrderId, ProviderId, Timestamp};
use zam_store::{Batch, Progress, Result, Standing, Terms, Tx};

use super::admission::{self, Admission};
use super::books::{Books, distinct};
use super::settlement::{self, Claim, Settlement};
use crate::metrics::Metrics;
use crate::{Error, Rules};

/// With a very short seller timeout, twice that would leave no time to settle.
const LEAST_TIME_TO_SETTLE: Duration = Duration::from_secs(2);

pub(super) enum Step {
    Admit(Box<Admission>),
    Claim(Claim),
    Settle(Arc<Settlement>),
}

/// What came of a step.
pub(super) enum Ruling {
    /// The order is now in this state.
    Open(Terms, Box<Progress>),
    /// With whether that made an event.
    Settled(bool),
    /// The order had left the state that the step expected.
    Missed,
    /// The idempotency key has made this order already.
    Replay(OrderId),
    /// The listing has changed since the step was prepared.
    Stale,
    Refused(Error),
}

pub(super) struct Steps {
    clock: Clock,
    rules: Rules,
    metrics: Arc<Metrics>,
}

/// What a batch's steps are judged by.
pub(super) struct Session<'a> {
    pub books: Books,
    pub listings: HashMap<ProviderId, Standing>,
    pub now: Timestamp,
    pub rules: &'a Rules,
}

impl Session<'_> {
    pub fn running(&self, claim: i64) -> Progress {
        let timeout = self.rules.seller_timeout;
        Progress::running(claim, self.now, self.now + timeout + timeout.max(LEAST_TIME_TO_SETTLE))
    }

    pub fn is_current(&self, listing: ProviderId, version: i64) -> bool {
        self.listings.get(&listing).is_some_and(|standing| standing.version == version)
    }
}

impl Steps {
    pub fn new(rules: &Rules, clock: Clock, metrics: Arc<Metrics>) -> Self {
        Self { clock, rules: rules.clone(), metrics }
    }
}

impl Step {
    fn terms(&self) -> &Terms {
        match self {
            Self::Admit(admission) => &admission.terms,
            Self::Claim(claim) => &claim.terms,
            Self::Settle(settlement) => &settlement.terms,
        }
    }
}

impl Batch for Steps {
    type Item = Step;
    type Output = Ruling;

    fn committed(&self, steps: usize, time: Duration) {
        self.metrics.batch_steps.observe(steps as f64);
        self.metrics.commit_seconds.observe(time.as_secs_f64());
    }

    fn apply(&self, tx: &mut Tx<'_>, steps: &[Step]) -> Result<Vec<Ruling>> {
        let (mut admissions, mut claims, mut settlements) = (Vec::new(), Vec::new(), Vec::new());
        for step in steps {
            match step {
                Step::Admit(admission) => admissions.push(&**admission),
                Step::Claim(claim) => claims.push(claim),
                Step::Settle(settlement) => settlements.push(&**settlement),
            }
        }
        let wallets = steps.iter().map(Step::terms).flat_map(|terms| [terms.buyer_id, terms.seller_id]);
        let spending = admissions.iter().map(|admission| &admission.terms);
        let releasing =
            settlements.iter().filter(|settlement| settlement.is_failure()).map(|settlement| &settlement.terms);
        let books = Books::open(tx, wallets, spending.chain(releasing).map(|terms| terms.api_key_id))?;
        let starting = steps.iter().filter(|step| !matches!(step, Step::Settle(_)));
        let listings = tx.standings(&distinct(starting.map(|step| step.terms().provider_id)))?;
        let listings = listings.into_iter().map(|standing| (standing.id, standing)).collect();
        let mut session = Session { books, listings, now: self.clock.now(), rules: &self.rules };

        let mut settled = settlement::settle(tx, &mut session.books, &settlements)?.into_iter();
        let mut claimed = settlement::claim(tx, &mut session, &claims)?.into_iter();
        let mut admitted = admission::admit(tx, session, &admissions)?.into_iter();
        let ruling = |step: &Step| match step {
            Step::Admit(_) => admitted.next(),
            Step::Claim(_) => claimed.next(),
            Step::Settle(_) => settled.next(),
        };
        Ok(steps.iter().filter_map(ruling).collect())
    }
}
