//! Reads what attempts need. Those that wait at the same moment share their queries, which cost more than sending does.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::oneshot;
use zam_core::DeliveryId;
use zam_store::{Db, DeliveryRow, Lease, Payload, WebhookRow};
use zam_wire::RawJson;

use crate::jobs::JobStore;
use crate::{Error, Result, orders};

const READ_AT_ONCE: usize = 128;

pub(super) struct Loaded {
    pub delivery: DeliveryRow,
    /// None if it was deleted.
    pub endpoint: Option<WebhookRow>,
    /// None for a test event.
    pub data: Option<RawJson>,
}

type Waiting = (Lease, oneshot::Sender<Result<Option<Loaded>>>);

#[derive(Default)]
pub(crate) struct DeliveryLoader {
    waiting: Mutex<VecDeque<Waiting>>,
    /// Its holder reads for all who wait.
    turn: tokio::sync::Mutex<()>,
}

impl DeliveryLoader {
    /// None if the log has been pruned.
    pub(super) async fn load(&self, store: &JobStore, lease: Lease, base_url: &Arc<str>) -> Result<Option<Loaded>> {
        let (sender, mut answer) = oneshot::channel();
        self.waiting.lock().push_back((lease, sender));
        let answered = loop {
            let _turn = tokio::select! {
                biased;
                answered = &mut answer => break answered,
                turn = self.turn.lock() => turn,
            };
            let (batch, base_url) = (self.take(), Arc::clone(base_url));
            store.read(move |db| answer_all(db, batch, &base_url)).await?;
        };
        answered.map_err(|_| Error::internal("the delivery could not be read"))?
    }

    fn take(&self) -> Vec<Waiting> {
        let mut waiting = self.waiting.lock();
        std::iter::from_fn(|| waiting.pop_front()).take(READ_AT_ONCE).collect()
    }
}

fn answer_all(db: &mut Db, batch: Vec<Waiting>, base_url: &str) -> Result<()> {
    let id_of = |lease: &Lease| DeliveryId(lease.subject.0);
    let deliveries = db.deliveries(&Vec::from_iter(batch.iter().map(|(lease, _)| id_of(lease))))?;
    let endpoints = db.webhooks(&Vec::from_iter(deliveries.iter().map(|(delivery, _)| delivery.webhook_id)))?;
    let orders = db.listed_orders(&Vec::from_iter(deliveries.iter().filter_map(|(_, payload)| payload.order_id)))?;

    let deliveries: HashMap<_, _> = deliveries.iter().map(|found| (found.0.id, found)).collect();
    let endpoints: HashMap<_, _> = endpoints.iter().map(|endpoint| (endpoint.id, endpoint)).collect();
    for (lease, sender) in batch {
        let complete = |(delivery, payload): &(DeliveryRow, Payload)| -> Result<Loaded> {
            let data = match payload.order_id {
                Some(id) => {
                    let (row, bodies) = orders.get(&id).cloned().ok_or_else(|| Error::not_found("order"))??;
                    Some(orders::event_data(row, bodies, delivery.event_type, lease.wallet_id, base_url)?)
                }
                None => payload.data.as_deref().map(RawJson::parse).transpose()?,
            };
            Ok(Loaded {
                delivery: delivery.clone(),
                endpoint: endpoints.get(&delivery.webhook_id).copied().cloned(),
                data,
            })
        };
        let _has_stopped = sender.send(deliveries.get(&id_of(&lease)).copied().map(complete).transpose()).is_err();
    }
    Ok(())
}
