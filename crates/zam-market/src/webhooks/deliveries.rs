//! An endpoint's log: reading it, adding a test event, trying again by hand, and pruning it.

use std::sync::Arc;

use zam_core::{DeliveryId, DeliveryState, EventId, EventType, OrderId, WebhookId, limits};
use zam_store::{Db, DeliveryRow, Payload, Tx, WebhookRow};
use zam_wire::{Attempt, Delivery, ErrorCode, Page, PageQuery};

use super::endpoints::readable;
use super::outbox;
use crate::needs::{WebhookRead, WebhookWrite};
use crate::{Error, Market, Permit, Result, paging};

const PRUNED_AT_ONCE: i64 = 1000;

impl Market {
    pub async fn deliveries(
        &self,
        permit: &Permit<WebhookRead>,
        id: WebhookId,
        page: PageQuery,
    ) -> Result<Page<Delivery>> {
        let (key, range) = (permit.key.limits, paging::range(&page)?);
        let read = move |db: &mut Db| {
            // The endpoint is read last, so that the check of scopes covers every event type in these rows.
            let rows = db.deliveries_to(id, range)?;
            readable(db, &key, id)?;
            paging::page(rows, range, |row| row.id.0).try_map(view)
        };
        self.store.read(read).await
    }

    pub async fn test_webhook(&self, permit: &Permit<WebhookWrite>, id: WebhookId) -> Result<Delivery> {
        let queued = self.write_as(&permit.key, move |tx, actor| {
            ensure_enabled(&readable(tx, &actor.limits, id)?)?;
            let row = DeliveryRow::new(id, EventId::generate(), EventType::WebhookTest, actor.now);
            let (job, no_data) = (outbox::job(&row, actor.wallet.id), Payload { order_id: None, data: None });
            tx.bulk_write().insert_deliveries(&[(row.clone(), &no_data)])?.schedule_jobs(job.as_slice())?.write()?;
            view(row)
        });
        queued.await.inspect(|_| self.job_wakers.wake_all())
    }

    pub async fn retry_delivery(
        &self,
        permit: &Permit<WebhookWrite>,
        id: WebhookId,
        delivery: DeliveryId,
    ) -> Result<Delivery> {
        let queued = self.write_as(&permit.key, move |tx, actor| {
            ensure_enabled(&readable(tx, &actor.limits, id)?)?;
            let find = |db: &mut Db| -> Result<DeliveryRow> {
                let (mut row, _) = db
                    .delivery(delivery)?
                    .filter(|(row, _)| row.webhook_id == id)
                    .ok_or_else(|| Error::not_found("delivery"))?;
                // An attempt ahead of its time must not use up a step of the schedule.
                if row.progress.next_attempt_at.is_some_and(|due_at| due_at > actor.now) {
                    row.progress.attempt_count = (row.progress.attempt_count - 1).max(0);
                }
                (row.progress.state, row.progress.next_attempt_at) = (DeliveryState::Pending, Some(actor.now));
                Ok(row)
            };
            // Scheduling waits for any attempt that is being recorded, so the log is read again after it.
            let job = outbox::job(&find(tx)?, actor.wallet.id);
            tx.bulk_write().schedule_jobs(job.as_slice())?.write()?;
            let row = find(tx)?;
            tx.bulk_write().save_delivery_progress(&[(delivery, &row.progress)])?.write()?;
            view(row)
        });
        queued.await.inspect(|_| self.job_wakers.wake_all())
    }

    pub(crate) async fn prune_deliveries(self: Arc<Self>) -> Result<()> {
        let (oldest_kept, mut limit) = (self.clock.now() - limits::DELIVERY_LOG, 1);
        loop {
            let oldest = self.store.read(move |db| db.oldest_deliveries(limit)).await?;
            let Some((last, _)) = oldest.into_iter().take_while(|(_, made)| *made < oldest_kept).last() else {
                return Ok(());
            };
            self.store.write(move |tx| tx.delete_deliveries_through(last)).await?;
            limit = PRUNED_AT_ONCE;
        }
    }
}

/// Removes what receivers answered to events about these orders, since an answer may repeat an order's bodies.
pub(crate) fn erase_replies(tx: &mut Tx<'_>, orders: &[OrderId]) -> Result<()> {
    for delivery in tx.deliveries_about(orders)? {
        let mut attempts: Vec<Attempt> = serde_json::from_str(&delivery.progress.attempts)?;
        if attempts.iter_mut().filter_map(|attempt| attempt.response_body.take_if(|body| !body.is_empty())).count() > 0
        {
            tx.replace_attempts(&delivery, &serde_json::to_string(&attempts)?)?;
        }
    }
    Ok(())
}

fn ensure_enabled(endpoint: &WebhookRow) -> Result<()> {
    if endpoint.enabled {
        Ok(())
    } else {
        Err(Error::new(ErrorCode::InvalidTransition, "This endpoint is disabled. Enable it first."))
    }
}

fn view(row: DeliveryRow) -> Result<Delivery> {
    Ok(Delivery {
        id: row.id,
        webhook_id: row.webhook_id,
        event_id: row.event_id,
        event_type: row.event_type,
        state: row.progress.state,
        attempts: serde_json::from_str(&row.progress.attempts)?,
        next_attempt_at: row.progress.next_attempt_at,
        created_at: row.created_at,
    })
}
