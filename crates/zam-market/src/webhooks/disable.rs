//! Disables an endpoint that answers 410, that has failed for days, or whose wallet was recovered.

use std::time::Duration;

use http::StatusCode;
use zam_core::{Timestamp, WalletId};
use zam_store::{Tx, WebhookRow};

use crate::{Market, Result};

const DISABLE_AFTER: Duration = Duration::from_secs(5 * 86_400);

impl Market {
    /// Writes only when an attempt starts or ends a run of failures, or disables the endpoint.
    pub(super) async fn record_endpoint_result(
        &self,
        attempted: &WebhookRow,
        status: Option<StatusCode>,
        now: Timestamp,
    ) -> Result<()> {
        if !update(&mut attempted.clone(), status, now) {
            return Ok(());
        }
        let attempted = attempted.clone();
        let commit = move |tx: &mut Tx<'_>| {
            tx.lock_wallet(attempted.wallet_id)?;
            let current = tx.webhook(attempted.id)?.filter(|row| row.enabled && row.sealed_url == attempted.sealed_url);
            let changed = current.and_then(|mut row| update(&mut row, status, now).then_some(row));
            Ok(changed.map_or(Ok(()), |row| tx.save_webhook(&row))?)
        };
        self.job_store.write(commit).await
    }
}

/// True if anything changed.
fn update(row: &mut WebhookRow, status: Option<StatusCode>, now: Timestamp) -> bool {
    let before = row.failing_since;
    let failed = !status.is_some_and(|status| status.is_success());
    row.failing_since = failed.then_some(before.unwrap_or(now));
    if status == Some(StatusCode::GONE) {
        disable(row, "The endpoint answered 410 Gone.", now);
    } else if row.failing_since.is_some_and(|since| now.since(since) >= DISABLE_AFTER) {
        disable(row, "Every attempt has failed for 5 days.", now);
    }
    !row.enabled || row.failing_since != before
}

fn disable(row: &mut WebhookRow, reason: &str, now: Timestamp) {
    (row.enabled, row.disabled_reason, row.updated_at) = (false, Some(reason.to_owned()), now);
}

/// For a recovery, whose transaction holds the wallet's lock.
pub(crate) fn disable_all(tx: &mut Tx<'_>, wallet: WalletId, now: Timestamp) -> zam_store::Result<()> {
    tx.webhooks_of(wallet)?.into_iter().try_for_each(|mut row| {
        disable(&mut row, "The wallet was recovered. Check that this URL is yours, and rotate its secret.", now);
        tx.save_webhook(&row)
    })
}
