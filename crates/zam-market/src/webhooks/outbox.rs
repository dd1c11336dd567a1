//! Collects a transaction's events. A wallet's locked row says what it listens for, so one without endpoints costs
//! neither a read nor a write.

use serde::Serialize;
use zam_core::{EventId, EventType, JobKind, OrderId, SubjectId, Timestamp, WalletId};
use zam_store::{DeliveryRow, Job, Payload, Tx, WalletState};

use crate::Result;

#[derive(Default)]
pub(crate) struct Outbox(Vec<(WalletId, EventType, Payload)>);

impl Outbox {
    /// True if the wallet listens. Only the order's id is stored, and the event's data is rendered when it is sent.
    pub fn add_order_event(&mut self, wallet: &WalletState, event: EventType, order: OrderId) -> bool {
        let listens = wallet.subscribed.contains(event);
        self.0.extend(listens.then_some((wallet.id, event, Payload { order_id: Some(order), data: None })));
        listens
    }

    /// Commits events about one order with the caller's transaction.
    pub fn emit_for_order(
        tx: &mut Tx<'_>,
        order: OrderId,
        events: &[(WalletId, EventType)],
        now: Timestamp,
    ) -> zam_store::Result<()> {
        let payload = Payload { order_id: Some(order), data: None };
        let mut outbox = Self(events.iter().map(|(wallet, event)| (*wallet, *event, payload.clone())).collect());
        // A wallet that buys from itself hears of its dispute once.
        outbox.0.dedup_by_key(|(wallet, event, _)| (*wallet, *event));
        outbox.save(tx, now)
    }

    /// Commits one event with the caller's transaction.
    pub fn emit<Data: Serialize>(
        tx: &mut Tx<'_>,
        wallet: &WalletState,
        event: EventType,
        now: Timestamp,
        data: impl FnOnce() -> Result<Data>,
    ) -> Result<()> {
        if wallet.subscribed.contains(event) {
            let payload = Payload { order_id: None, data: Some(serde_json::to_string(&data()?)?) };
            Self(vec![(wallet.id, event, payload)]).save(tx, now)?;
        }
        Ok(())
    }

    pub fn save(self, tx: &mut Tx<'_>, now: Timestamp) -> zam_store::Result<()> {
        let mut wallets: Vec<_> = self.0.iter().map(|(wallet, ..)| *wallet).collect();
        wallets.sort_unstable();
        wallets.dedup();
        let endpoints = tx.subscriptions(&wallets)?;
        let (mut rows, mut jobs) = (Vec::new(), Vec::new());
        for (wallet, event, payload) in &self.0 {
            let event_id = EventId::generate();
            for endpoint in endpoints.iter().filter(|to| to.wallet_id == *wallet && to.events.contains(*event)) {
                let delivery = DeliveryRow::new(endpoint.webhook_id, event_id, *event, now);
                jobs.extend(job(&delivery, *wallet));
                rows.push((delivery, payload));
            }
        }
        tx.bulk_write().insert_deliveries(&rows)?.schedule_jobs(&jobs)?.write()
    }
}

/// The job for a delivery's next attempt, if it has one.
pub(super) fn job(delivery: &DeliveryRow, wallet_id: WalletId) -> Option<Job> {
    let (subject, target) = (SubjectId(delivery.id.0), delivery.webhook_id.to_string());
    Some(Job { kind: JobKind::Delivery, subject, wallet_id, target, due_at: delivery.progress.next_attempt_at? })
}
