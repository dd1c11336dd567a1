//! Writes `lastUsedAt` in the background, at most once a minute for a key, so that no request waits for it.

use std::collections::HashSet;
use std::mem::take;
use std::time::Duration;

use parking_lot::Mutex;
use zam_core::{ApiKeyId, Timestamp, WalletId};
use zam_store::{KeyLimits, Result, Store, Tx};

const PRECISION: Duration = Duration::from_secs(60);
const KEYS_AT_ONCE: usize = 1000;

#[derive(Default)]
pub(crate) struct LastUse(Mutex<Uses>);

#[derive(Default)]
struct Uses {
    minute: Timestamp,
    seen_this_minute: HashSet<ApiKeyId>,
    unwritten: Vec<(WalletId, ApiKeyId)>,
}

impl LastUse {
    pub fn note(&self, limits: &KeyLimits, now: Timestamp) {
        let (mut uses, minute) = (self.0.lock(), now.window_start(PRECISION));
        if uses.minute != minute {
            (uses.minute, uses.seen_this_minute) = (minute, HashSet::new());
        }
        if uses.seen_this_minute.insert(limits.id) {
            uses.unwritten.push((limits.wallet_id, limits.id));
        }
    }

    pub async fn write(&self, store: &Store, now: Timestamp) -> Result<()> {
        let mut unwritten = take(&mut self.0.lock().unwritten);
        unwritten.sort_unstable();
        for uses in unwritten.chunks(KEYS_AT_ONCE) {
            let (wallets, keys): (Vec<_>, Vec<_>) = uses.iter().copied().unzip();
            store
                .write(move |tx: &mut Tx<'_>| tx.lock_wallets(&wallets).and_then(|_| tx.mark_keys_used(&keys, now)))
                .await?;
        }
        Ok(())
    }
}
