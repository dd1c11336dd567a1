//! Collects a transaction's events. A wallet's locked row says what it listens for, so one without endpoints costs
//! neither a read nor a write.

use serde::Serialize;
use zam_core::{
    DeliveryId, DeliveryState, EventId, EventType, JobKind, OrderId, SubjectId, Timestamp, WalletId, WebhookId,
};
use zam_store::{DeliveryProgress, DeliveryRow, Job, Payload, Tx, WalletState};

use crate::Result;

#[derive(Default)]
pub(crate) struct Outbox(Vec<(WalletId, EventType, Payload)>);

impl Outbox {
    /// True if the wallet listens.
    pub fn add_order(&mut self, wallet: &WalletState, event: EventType, order: OrderId) -> bool {
        let listens = wallet.subscribed.contains(event);
        self.0.extend(listens.then_some((wallet.id, event, Payload { order_id: Some(order), data: None })));
        listens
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
            Self(vec![(wallet.id, event, payload)]).commit(tx, now)?;
        }
        Ok(())
    }

    pub fn commit(self, tx: &mut Tx<'_>, now: Timestamp) -> zam_store::Result<()> {
        let mut wallets: Vec<_> = self.0.iter().map(|(wallet, ..)| *wallet).collect();
        wallets.sort_unstable();
        wallets.dedup();
        let endpoints = tx.subscriptions(&wallets)?;
        let mut rows = Vec::new();
        for (wallet, event, payload) in &self.0 {
            let (id, listening) = (
                EventId::generate(),
                endpoints.iter().filter(|to| to.wallet_id == *wallet && to.events.contains(*event)),
            );
            rows.extend(listening.map(|to| (new_delivery(to.webhook_id, id, *event, now), payload)));
        }
        enqueue(tx, &rows)
    }
}

pub(super) fn new_delivery(
    webhook_id: WebhookId,
    event_id: EventId,
    event_type: EventType,
    now: Timestamp,
) -> DeliveryRow {
    let progress = DeliveryProgress {
        state: DeliveryState::Pending,
        next_attempt_at: Some(now),
        attempt_count: 0,
        attempts: "[]".to_owned(),
    };
    DeliveryRow { id: DeliveryId::generate(), webhook_id, event_id, event_type, created_at: now, progress }
}

pub(super) fn enqueue(tx: &mut Tx<'_>, rows: &[(DeliveryRow, &Payload)]) -> zam_store::Result<()> {
    let jobs: Vec<_> = rows.iter().filter_map(|(row, _)| job(row)).collect();
    tx.bulk_write().insert_deliveries(rows)?.schedule_jobs(&jobs)?.write()
}

/// The job for a delivery's next attempt, if it has one.
pub(super) fn job(delivery: &DeliveryRow) -> Option<Job> {
    let due_at = delivery.progress.next_attempt_at?;
    Some(Job {
        kind: JobKind::Delivery,
        subject: SubjectId(delivery.id.0),
        target: delivery.webhook_id.to_string(),
        due_at,
    })
}
