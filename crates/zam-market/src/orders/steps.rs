//! What the group-commit writer does with a batch of order steps: settlements first, then claims, then admissions.

use std::sync::Arc;
use std::time::Duration;

use zam_core::{Clock, OrderId};
use zam_store::{Batch, OrderProgress, OrderTerms, Result, Subjects, Tx};

use super::admission::{self, Admission};
use super::books::distinct;
use super::session::Session;
use super::settlement::{self, Claim, Settlement};
use crate::metrics::Metrics;
use crate::{Error, Rules};

pub(super) enum Step {
    Admit(Box<Admission>),
    Claim(Claim),
    Settle(Arc<Settlement>),
}

/// What came of a step.
pub(super) enum Ruling {
    /// The order is now in this state.
    Open(OrderTerms, Box<OrderProgress>),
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
    pub clock: Clock,
    pub rules: Rules,
    pub metrics: Arc<Metrics>,
}

/// A batch's steps, by kind.
#[derive(Default)]
struct Work<'a> {
    settlements: Vec<&'a Settlement>,
    claims: Vec<&'a Claim>,
    admissions: Vec<&'a Admission>,
}

impl<'a> Work<'a> {
    fn of(steps: &'a [Step]) -> Self {
        let mut work = Self::default();
        for step in steps {
            match step {
                Step::Admit(admission) => work.admissions.push(admission),
                Step::Claim(claim) => work.claims.push(claim),
                Step::Settle(settlement) => work.settlements.push(settlement),
            }
        }
        work
    }

    /// An admission changes nothing of its seller's but a quota, so it otherwise leaves that wallet to settlements.
    fn subjects(&self) -> Subjects {
        let (new, claimed) = (self.admissions.iter().map(|new| &new.terms), self.claims.iter().map(|old| &old.terms));
        let moving = claimed.clone().chain(self.settlements.iter().map(|ending| &ending.terms));
        let counted = self.admissions.iter().filter(|new| new.has_quota).map(|new| &new.terms);
        let releasing = self.settlements.iter().filter(|ending| ending.is_failure()).map(|ending| &ending.terms);
        let buyers = moving.clone().chain(new.clone()).map(|terms| terms.buyer_id);
        Subjects {
            wallets: distinct(buyers.chain(moving.chain(counted).map(|terms| terms.seller_id))),
            keys: distinct(new.clone().chain(releasing).map(|terms| terms.api_key_id)),
            listings: distinct(new.chain(claimed).map(|terms| terms.provider_id)),
        }
    }
}

fn in_order_of(steps: &[Step], rulings: [Vec<Ruling>; 3]) -> Vec<Ruling> {
    let [mut settled, mut claimed, mut admitted] = rulings.map(Vec::into_iter);
    let ruling = |step: &Step| match step {
        Step::Admit(_) => admitted.next(),
        Step::Claim(_) => claimed.next(),
        Step::Settle(_) => settled.next(),
    };
    steps.iter().filter_map(ruling).collect()
}

impl Batch for Steps {
    type Item = Step;
    type Output = Ruling;

    fn committed(&self, steps: usize, time: Duration) {
        self.metrics.batch_steps.observe(steps as f64);
        self.metrics.commit_seconds.observe(time.as_secs_f64());
    }

    fn apply(&self, tx: &mut Tx<'_>, steps: &[Step]) -> Result<Vec<Ruling>> {
        let work = Work::of(steps);
        let facts = tx.lock_and_read(&work.subjects())?;
        let now = self.clock.now();
        let mut session = Session::new(&facts, now, &self.rules);

        let settled = settlement::settle(tx, &mut session.books, &work.settlements)?;
        let claimed = settlement::claim(tx, &session, &work.claims)?;
        let used_keys = tx.orders_by_key(&admission::idempotency_keys(&work.admissions))?;
        let admitted = admission::admit(&mut session, &work.admissions, used_keys)?;

        let (changes, outbox) = session.into_changes(admission::accepted(&work.admissions, &admitted));
        tx.save(&changes)?;
        outbox.commit(tx, now)?;
        Ok(in_order_of(steps, [settled, claimed, admitted]))
    }
}
