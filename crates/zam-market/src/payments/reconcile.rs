//! Compares the deposits and payouts of a period with Stripe's own records. It changes nothing.

use std::collections::{BTreeMap, HashSet};

use zam_core::{DAY, DepositId, DepositMethod, Millicents, PayoutId, PayoutMethod, PayoutStatus, Timestamp, Uuid};
use zam_store::{Db, DepositRow, PageRange, PayoutRow};
use zam_wire::{Difference, Reconciliation, ReconciliationQuery};

use super::stripe::Stripe;
use crate::limits::Tenant;
use crate::may::Read;
use crate::{Market, Operator, Result};

const DEFAULT_DAYS: u32 = 30;
const ROWS_AT_ONCE: i64 = 1000;

#[derive(Default)]
struct Differences(Vec<Difference>);

impl Differences {
    fn compare(&mut self, subject: impl ToString, problem: &str, ours: Millicents, at_stripe: Millicents) {
        if ours != at_stripe {
            let (subject, problem) = (subject.to_string(), problem.to_owned());
            self.0.push(Difference { subject, problem, ours_millicents: ours, stripe_millicents: at_stripe });
        }
    }
}

impl Market {
    pub async fn reconcile(&self, _: &Operator<Read>, query: ReconciliationQuery) -> Result<Reconciliation> {
        let (stripe, _reservation) = (self.payments.stripe()?, self.payments.requests.reserve(Tenant::Operator, 0)?);
        let from = query.from.unwrap_or(self.clock.now() - DAY * DEFAULT_DAYS).max(Timestamp(0));
        let mut found = Differences::default();
        let deposits = self.compare_deposits(stripe, from, &mut found).await?;
        let payouts = self.compare_payouts(stripe, from, &mut found).await?;
        Ok(Reconciliation { ok: found.0.is_empty(), from, deposits, payouts, differences: found.0 })
    }

    async fn compare_deposits(&self, stripe: &Stripe, from: Timestamp, found: &mut Differences) -> Result<u64> {
        let mut paid = BTreeMap::<DepositId, Millicents>::new();
        for session in stripe.sessions_since(earlier(from)).await? {
            if let Some((id, amount)) = session.deposit().filter(|id| id.0 >= from.first_id()).zip(session.paid()) {
                *paid.entry(id).or_default() += amount;
            }
        }
        let reversed: HashSet<_> = stripe.payments_reversed_since(from).await?.into_iter().collect();
        let mut rows = self.rows_since(from, |db, range| db.deposits(None, None, range), |row| row.id.0).await?;
        rows.retain(|row| row.method == DepositMethod::Card);
        for row in &rows {
            let credited = row.completed_at.map_or(Millicents::ZERO, |_| row.amount_millicents);
            let problem = "The wallet was not credited what Stripe was paid.";
            found.compare(row.id, problem, credited, paid.remove(&row.id).unwrap_or_default());
        }
        for (id, amount) in paid {
            found.compare(id, "Stripe was paid for a deposit that is unknown here.", Millicents::ZERO, amount);
        }
        // A payment from before the period may have been refunded or disputed within it.
        let read = move |db: &mut Db| reversed.iter().map(|id| db.deposit_by_reference(Some(id))).collect();
        let reversed: zam_store::Result<Vec<_>> = self.store.read(read).await;
        let ours = rows.iter().filter(|row| row.reversed_millicents > Millicents::ZERO).cloned();
        let reversed: BTreeMap<_, _> = reversed?.into_iter().flatten().chain(ours).map(|row| (row.id, row)).collect();
        for DepositRow { id, reference, reversed_millicents, .. } in reversed.into_values() {
            let reversals = stripe.reversals(&reference.unwrap_or_default()).await?;
            let problem = "The wallet has not lost what refunds and chargebacks took at Stripe.";
            found.compare(id, problem, reversed_millicents, reversals.refunded + reversals.charged_back);
        }
        Ok(rows.len() as u64)
    }

    async fn compare_payouts(&self, stripe: &Stripe, from: Timestamp, found: &mut Differences) -> Result<u64> {
        let mut sent = BTreeMap::<PayoutId, Millicents>::new();
        for transfer in stripe.transfers_since(earlier(from)).await? {
            if let Some(id) = transfer.payout().filter(|id| id.0 >= from.first_id()) {
                *sent.entry(id).or_default() += transfer.amount() - transfer.reversed();
            }
        }
        let mut rows = self.rows_since(from, |db, range| db.payouts(None, None, range), |row| row.id.0).await?;
        rows.retain(|row| row.method == PayoutMethod::Stripe);
        for PayoutRow { id, status, amount_millicents, returned_millicents, .. } in &rows {
            let paid = if *status == PayoutStatus::Paid {
                *amount_millicents - *returned_millicents
            } else {
                Millicents::ZERO
            };
            let problem =
                format!("Stripe has transferred another amount than this payout, which is {status}, has paid.");
            found.compare(id, &problem, paid, sent.remove(id).unwrap_or_default());
        }
        for (id, amount) in sent {
            found.compare(id, "Stripe has a transfer for a payout that is unknown here.", Millicents::ZERO, amount);
        }
        Ok(rows.len() as u64)
    }

    async fn rows_since<Row: Send + 'static>(
        &self,
        from: Timestamp,
        read: fn(&mut Db, PageRange) -> zam_store::Result<Vec<Row>>,
        id: fn(&Row) -> Uuid,
    ) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        loop {
            let range = PageRange { before: rows.last().map_or(Uuid::max(), id), rows: ROWS_AT_ONCE };
            let mut page = self.store.read(move |db| read(db, range)).await?;
            page.retain(|row| id(row) >= from.first_id());
            if page.is_empty() {
                return Ok(rows);
            }
            rows.append(&mut page);
        }
    }
}

/// The period goes by our ids, and Stripe's clock may be behind ours.
fn earlier(from: Timestamp) -> Timestamp {
    (from - zam_core::HOUR).max(Timestamp(0))
}
