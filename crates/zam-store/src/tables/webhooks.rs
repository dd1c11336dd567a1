//! Webhook endpoints, and the log of their deliveries.

use diesel::prelude::*;
use diesel::sql_types::{BigInt, Binary, Integer, Nullable, Text};
use zam_core::{
    DeliveryId, DeliveryState, EventId, EventType, EventTypes, OrderId, Timestamp, WalletId, WebhookId, WebhookScheme,
};

use crate::schema::{deliveries, wallets, webhooks};
use crate::sql::bulk_write::{bulk_insert, bulk_write};
use crate::sql::load_by_keys;
use crate::{BulkWrite, Db, PageRange, Result, Tx};

#[derive(Debug, Clone, Queryable, Selectable, Insertable, AsChangeset)]
#[diesel(table_name = webhooks, treat_none_as_default_value = false, treat_none_as_null = true)]
pub struct WebhookRow {
    pub id: WebhookId,
    pub wallet_id: WalletId,
    pub events: EventTypes,
    /// Every event type that it ever had, since its log and its waiting deliveries may still hold those.
    pub past_events: EventTypes,
    pub enabled: bool,
    pub scheme: WebhookScheme,
    pub signature_header: String,
    pub event_header: String,
    /// Sealed, since a receiver's URL often holds a token.
    pub sealed_url: Vec<u8>,
    pub sealed_secret: Vec<u8>,
    /// Signs too until `overlap_ends_at`.
    pub sealed_old_secret: Option<Vec<u8>>,
    pub overlap_ends_at: Option<Timestamp>,
    pub failing_since: Option<Timestamp>,
    pub disabled_reason: Option<String>,
    pub created_at: Timestamp,
    pub updated_at: Timestamp,
}

#[derive(Debug, Clone, Copy, Queryable)]
pub struct Subscription {
    pub webhook_id: WebhookId,
    pub wallet_id: WalletId,
    pub events: EventTypes,
}

/// A delivery without its data.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct DeliveryRow {
    pub id: DeliveryId,
    pub webhook_id: WebhookId,
    pub event_id: EventId,
    pub event_type: EventType,
    pub created_at: Timestamp,
    #[diesel(embed)]
    pub progress: DeliveryProgress,
}

impl DeliveryRow {
    /// A delivery that is due at once.
    pub fn new(webhook_id: WebhookId, event_id: EventId, event_type: EventType, now: Timestamp) -> Self {
        let (state, attempts) = (DeliveryState::Pending, "[]".to_owned());
        let progress = DeliveryProgress { state, next_attempt_at: Some(now), attempt_count: 0, attempts };
        Self { id: DeliveryId::generate(), webhook_id, event_id, event_type, created_at: now, progress }
    }
}

/// How a delivery has gone so far.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct DeliveryProgress {
    pub state: DeliveryState,
    pub next_attempt_at: Option<Timestamp>,
    pub attempt_count: i32,
    /// A JSON array.
    pub attempts: String,
}

/// What an event is about. An order's bodies can be erased, so an event about one keeps only its id.
#[derive(Debug, Clone, Queryable, Selectable)]
#[diesel(table_name = deliveries)]
pub struct Payload {
    pub order_id: Option<OrderId>,
    /// JSON.
    pub data: Option<String>,
}

impl Db {
    pub fn webhook(&mut self, id: WebhookId) -> Result<Option<WebhookRow>> {
        Ok(webhooks::table.find(id).select(WebhookRow::as_select()).get_result(&mut self.conn).optional()?)
    }

    pub fn webhooks(&mut self, ids: &[WebhookId]) -> Result<Vec<WebhookRow>> {
        Ok(load_by_keys!(self, webhooks::table.select(WebhookRow::as_select()), webhooks::id, ids))
    }

    /// Newest first.
    pub fn webhooks_of(&mut self, wallet: WalletId) -> Result<Vec<WebhookRow>> {
        let own = webhooks::table.filter(webhooks::wallet_id.eq(wallet)).order(webhooks::id.desc());
        Ok(own.select(WebhookRow::as_select()).load(&mut self.conn)?)
    }

    pub fn subscriptions(&mut self, wallets: &[WalletId]) -> Result<Vec<Subscription>> {
        use webhooks::{enabled, events, id, table, wallet_id};
        Ok(load_by_keys!(self, table.filter(enabled).select((id, wallet_id, events)), wallet_id, wallets))
    }

    pub fn delivery(&mut self, id: DeliveryId) -> Result<Option<(DeliveryRow, Payload)>> {
        Ok(self.deliveries(&[id])?.pop())
    }

    pub fn deliveries(&mut self, ids: &[DeliveryId]) -> Result<Vec<(DeliveryRow, Payload)>> {
        Ok(load_by_keys!(
            self,
            deliveries::table.select((DeliveryRow::as_select(), Payload::as_select())),
            deliveries::id,
            ids
        ))
    }

    pub fn deliveries_to(&mut self, webhook: WebhookId, range: PageRange) -> Result<Vec<DeliveryRow>> {
        let own = deliveries::table.filter(deliveries::webhook_id.eq(webhook));
        let newest = own.filter(deliveries::id.lt(range.before::<DeliveryId>())).order(deliveries::id.desc());
        Ok(newest.limit(range.rows).select(DeliveryRow::as_select()).load(&mut self.conn)?)
    }

    pub fn deliveries_about(&mut self, orders: &[OrderId]) -> Result<Vec<DeliveryRow>> {
        Ok(load_by_keys!(self, deliveries::table.select(DeliveryRow::as_select()), deliveries::order_id, orders))
    }

    pub fn oldest_deliveries(&mut self, limit: i64) -> Result<Vec<(DeliveryId, Timestamp)>> {
        let oldest = deliveries::table.order(deliveries::id).limit(limit);
        Ok(oldest.select((deliveries::id, deliveries::created_at)).load(&mut self.conn)?)
    }
}

impl Tx<'_> {
    pub fn save_webhook(&mut self, row: &WebhookRow) -> Result<()> {
        if diesel::update(webhooks::table.find(row.id)).set(row).execute(&mut self.conn)? == 0 {
            diesel::insert_into(webhooks::table).values(row).execute(&mut self.conn)?;
        }
        self.note_subscriptions(row.wallet_id)
    }

    /// Its deliveries are dropped as they come due, and pruned with the rest of the log.
    pub fn delete_webhook(&mut self, row: &WebhookRow) -> Result<()> {
        diesel::delete(webhooks::table.find(row.id)).execute(&mut self.conn)?;
        self.note_subscriptions(row.wallet_id)
    }

    fn note_subscriptions(&mut self, wallet: WalletId) -> Result<()> {
        let wanted: EventTypes =
            self.subscriptions(&[wallet])?.iter().flat_map(|endpoint| endpoint.events.iter()).collect();
        diesel::update(wallets::table.find(wallet)).set(wallets::subscribed.eq(wanted)).execute(&mut self.conn)?;
        Ok(())
    }

    /// Changes the log alone, and only if no attempt has been recorded since `delivery` was read.
    pub fn replace_attempts(&mut self, delivery: &DeliveryRow, attempts: &str) -> Result<()> {
        let unchanged =
            deliveries::table.find(delivery.id).filter(deliveries::attempts.eq(&delivery.progress.attempts));
        diesel::update(unchanged).set(deliveries::attempts.eq(attempts)).execute(&mut self.conn)?;
        Ok(())
    }

    pub fn delete_deliveries_through(&mut self, id: DeliveryId) -> Result<()> {
        diesel::delete(deliveries::table.filter(deliveries::id.le(id))).execute(&mut self.conn)?;
        Ok(())
    }
}

impl<'a> BulkWrite<'a> {
    pub fn insert_deliveries(mut self, rows: &'a [(DeliveryRow, &Payload)]) -> Result<Self> {
        bulk_insert!(
            self, rows,
            "deliveries (id, webhook_id, event_id, event_type, created_at, state, next_attempt_at, attempt_count, \
                attempts, order_id, data)",
            "?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?", "",
            |(row, payload)| [
                Binary: row.id,
                Binary: row.webhook_id,
                Binary: row.event_id,
                Text: row.event_type,
                BigInt: row.created_at,
                Text: row.progress.state,
                Nullable<BigInt>: row.progress.next_attempt_at,
                Integer: row.progress.attempt_count,
                Text: &row.progress.attempts,
                Nullable<Binary>: payload.order_id,
                Nullable<Text>: payload.data.as_deref(),
            ]
        )
    }

    pub fn save_delivery_progress(mut self, rows: &'a [(DeliveryId, &DeliveryProgress)]) -> Result<Self> {
        bulk_write!(
            self, rows,
            "UPDATE deliveries SET state = n.state, next_attempt_at = n.next, attempt_count = n.count, attempts = n.log \
                FROM ? AS n (state, next, count, log, id) WHERE deliveries.id = n.id",
            "UPDATE deliveries SET state = ?, next_attempt_at = ?, attempt_count = ?, attempts = ? WHERE id = ?",
            |(id, progress)| [
                Text: progress.state,
                Nullable<BigInt>: progress.next_attempt_at,
                Integer: progress.attempt_count,
                Text: &progress.attempts,
                Binary: id,
            ]
        )
    }
}
