//! Erases orders' bodies. Their rows, their ledger rows and their idempotency keys stay.

use std::collections::HashMap;
use std::sync::Arc;

use zam_core::{DisputeStatus, JobKind, OrderId, Timestamp};
use zam_store::{Db, OrderContent, OrderRow, Tx};
use zam_wire::{Dispute, ErrorCode};

use super::details::{Details, byte_count};
use super::same_input::input_digest;
use super::{queries, view};
use crate::blobs::cleanup_job;
use crate::ledger::LedgerTransaction;
use crate::needs::WalletWrite;
use crate::vault::Vault;
use crate::{Error, Market, Permit, Result, auth, webhooks};

/// One commit erases about this much, so that orders need not wait long for it.
const BATCH_BYTES: i64 = 4 << 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The buyer asked for it, and so can no longer dispute the orders.
    Buyer,
    /// Only those that ended before this time are erased.
    Retention(Timestamp),
}

impl Cause {
    fn applies_to(self, order: &OrderRow) -> Result<bool> {
        let is_disputed = view::dispute(order)?.is_some_and(|dispute| dispute.status == DisputeStatus::Open);
        let ended_before = if let Self::Retention(time) = self { time } else { Timestamp::NEVER };
        Ok(!is_disputed && order.progress.completed_at.is_some_and(|end| end <= ended_before))
    }
}

impl Market {
    /// Erasing an order again changes nothing.
    pub async fn erase_order(&self, permit: &Permit<WalletWrite>, id: OrderId) -> Result<()> {
        let (key, buyer) = (permit.key.limits, permit.wallet_id());
        let read = move |db: &mut Db| -> Result<_> {
            queries::row_seen_by(&key, db, id)?;
            Ok(db.wallet_states(&[buyer])?.iter().any(|wallet| wallet.frozen))
        };
        // The operator may need the bodies to look into why it froze the wallet.
        if self.store.read(read).await? {
            return Err(auth::frozen());
        }
        let Some(kept) = self.erase_orders(vec![id], Cause::Buyer).await?.pop() else { return Ok(()) };
        let obstacle = if kept.progress.state.is_final() { "Its dispute is open" } else { "It has not ended" };
        Err(Error::new(ErrorCode::InvalidTransition, format!("{obstacle}, so this order cannot be erased yet.")))
    }

    /// Gives the orders that cannot be erased yet.
    pub(crate) async fn erase_orders(&self, ids: Vec<OrderId>, cause: Cause) -> Result<Vec<OrderRow>> {
        let mut unerased = self.job_store.read(move |db| Ok(db.order_contents(&ids)?)).await?;
        unerased.retain(|content| content.input_bytes > 0 || cause == Cause::Buyer);
        unerased.sort_unstable_by_key(|content| content.row.terms.id);
        let mut kept = Vec::new();
        while !unerased.is_empty() {
            let mut bytes = 0;
            let fits = |content: &&OrderContent| {
                let before = bytes;
                bytes += i64::from(content.input_bytes) + i64::from(content.result_bytes);
                before < BATCH_BYTES
            };
            let batch: Vec<_> = unerased.drain(..unerased.iter().take_while(fits).count()).collect();
            let (vault, now) = (Arc::clone(&self.vault), self.clock.now());
            let (digests, batch) = self.job_store.read(move |db| Ok((digests(db, &batch, &vault)?, batch))).await?;
            kept.extend(self.job_store.write(move |tx| erase(tx, &batch, digests, cause, now)).await?);
        }
        self.job_wakers.of(JobKind::BlobCleanup).notify_one();
        Ok(kept)
    }
}

/// An input never changes, so it is read before any lock is taken.
fn digests(db: &mut Db, batch: &[OrderContent], vault: &Vault) -> Result<HashMap<OrderId, String>> {
    let repeatable: Vec<_> =
        batch.iter().filter(|content| content.has_idempotency_key).map(|content| content.row.terms.id).collect();
    Ok(db.order_inputs(&repeatable)?.into_iter().map(|(id, input)| (id, input_digest(vault, id, &input))).collect())
}

fn erase(
    tx: &mut Tx<'_>,
    batch: &[OrderContent],
    mut digests: HashMap<OrderId, String>,
    cause: Cause,
    now: Timestamp,
) -> Result<Vec<OrderRow>> {
    let (ids, buyers): (Vec<_>, Vec<_>) =
        batch.iter().map(|content| (content.row.terms.id, content.row.terms.buyer_id)).unzip();
    let mut ledger = LedgerTransaction::begin(tx, &buyers, &[])?;
    let (mut erased, mut kept, mut jobs) = (Vec::new(), Vec::new(), Vec::new());
    for OrderContent { row, input_bytes, result_bytes, .. } in tx.order_contents(&ids)? {
        if !cause.applies_to(&row)? {
            kept.push(row);
            continue;
        }
        let (id, old) = (row.terms.id, Details::of(&row.progress)?);
        let bytes = i64::from(input_bytes)
            + i64::from(result_bytes)
            + old.other_bytes(&row.progress)
            + byte_count(row.metadata.as_deref().map(str::as_bytes));
        ledger.count_stored(row.terms.buyer_id, -bytes)?;
        jobs.extend(old.blob.map(|blob| cleanup_job(blob, id, row.terms.seller_id, now)));
        let details = Details {
            blob: None,
            result_bytes: None,
            disposition: None,
            input_digest: old.input_digest.clone().or(digests.remove(&id)),
            dispute_waived: old.dispute_waived || cause == Cause::Buyer,
            ..old
        };
        // A dispute's texts often quote the input or the result.
        if let Some(dispute) = view::dispute(&row)? {
            let blank = Dispute { reason: String::new(), note: None, ..dispute };
            tx.save_dispute(id, blank.status, &serde_json::to_string(&blank)?)?;
        }
        erased.push((id, details.stored()?));
    }
    tx.bulk_write().erase_orders(&erased)?.save_ledger(&ledger.into_changes())?.schedule_jobs(&jobs)?.write()?;
    webhooks::erase_replies(tx, &erased.iter().map(|(id, _)| *id).collect::<Vec<_>>())?;
    Ok(kept)
}
