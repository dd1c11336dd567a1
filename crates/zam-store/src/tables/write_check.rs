//! Finds out whether an order could be committed now.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use zam_core::{EntryKind, EventId, EventType, JobKind, Millicents, OrderId, SubjectId, Timestamp, WebhookId};

use crate::schema::write_check;
use crate::{
    DeliveryRow, EntryRow, Job, LedgerChanges, NewBody, NewOrderRow, OrderProgress, OrderTerms, OrderUpdate, Payload,
    Result, Tx,
};

/// More than most commits write.
const PADDING_BYTES: usize = 128 << 10;

impl Tx<'_> {
    /// Makes the reads and writes of an order between these parties, which fail on a damaged table or index, and undoes
    /// them. Then writes padding of at least `bytes`, whose commit fails on a full disk. It changes no balance.
    pub fn check_writes(&mut self, parties: OrderTerms, bytes: usize, now: Timestamp) -> Result<()> {
        let (id, buyer) = (OrderId::generate(), parties.buyer_id);
        // SQLite skips a page that would not change, so the padding differs each time.
        let (padding, key) = (id.0.as_bytes().repeat(PADDING_BYTES.max(bytes) / 16), id.to_string());
        let (terms, progress) = (OrderTerms { id, ..parties }, OrderProgress::pending(now));
        let input = NewBody::new(&[b'0'; 4096])?;
        let order = NewOrderRow {
            terms,
            progress,
            idempotency_key: Some(&key),
            request_body: &input,
            agreement: None,
            metadata: None,
        };
        let entry = EntryRow::new(EntryKind::Sale, Millicents(1), now);
        let entry = EntryRow { payer_id: Some(buyer), payee_id: Some(parties.seller_id), ..entry };
        let delivery = DeliveryRow::new(WebhookId::generate(), EventId::generate(), EventType::OrderCompleted, now);
        let (subject, payload) = (SubjectId(delivery.id.0), Payload { order_id: Some(id), data: None });
        let job = Job { kind: JobKind::Delivery, subject, wallet_id: buyer, target: key.clone(), due_at: now };

        self.conn.batch_execute("SAVEPOINT trial")?;
        let wallets = self.lock_wallets(&[buyer, parties.seller_id])?;
        self.key_limits(&[parties.api_key_id])?;
        self.listing_statuses(&[parties.provider_id])?;
        self.treasury()?;
        self.bulk_write().insert_orders(&[order])?.write()?;
        let update = OrderUpdate { terms, to: OrderProgress::pending(now), result: None };
        let money = LedgerChanges {
            wallets,
            budgets: Vec::new(),
            entries: vec![entry],
            earnings: Vec::new(),
            fees: Some((0, Millicents(1))),
            total: None,
        };
        self.bulk_write().update_orders(&[update])?.save_ledger(&money)?.write()?;
        self.bulk_write().insert_deliveries(&[(delivery, &payload)])?.schedule_jobs(&[job])?.write()?;
        self.conn.batch_execute("ROLLBACK TO trial")?;
        diesel::update(write_check::table).set(write_check::padding.eq(padding)).execute(&mut self.conn)?;
        Ok(())
    }
}
