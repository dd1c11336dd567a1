//! A circuit breaker for commits. After one fails, the node tests whether it can write at all. While it cannot, it is
//! not ready and calls no seller, since that seller could not be paid.
//!
//! The test decides, and not the failed commit, so that one bad order cannot take a node out of service.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use tokio::sync::watch;
use zam_core::{ApiKeyId, Millicents, OrderId, ProviderId, Timestamp, WalletId};
use zam_store::{OrderTerms, Store};
use zam_wire::ErrorCode;

use crate::{Error, Result};

const CHECK_EVERY: Duration = Duration::from_millis(200);

pub(super) struct WriteCheck {
    is_failing: AtomicBool,
    /// The order whose commit failed last, and the bytes of its body. The test uses its wallets, so that it reaches the
    /// same pages of each index, and writes as much.
    last_failure: watch::Sender<(OrderTerms, usize)>,
}

impl WriteCheck {
    pub fn new() -> Self {
        let (buyer_id, seller_id, price) = (WalletId::generate(), WalletId::generate(), Millicents::ZERO);
        let placeholder = OrderTerms {
            id: OrderId::generate(),
            buyer_id,
            api_key_id: ApiKeyId::generate(),
            provider_id: ProviderId::generate(),
            seller_id,
            price_millicents: price,
            fee_millicents: price,
            created_at: Timestamp::default(),
        };
        Self { is_failing: AtomicBool::new(false), last_failure: watch::Sender::new((placeholder, 0)) }
    }

    pub fn ensure_writable(&self) -> Result<()> {
        if self.is_failing.load(Relaxed) {
            let message = "This server cannot write to its database, and nothing changed. Try again shortly.";
            return Err(Error::new(ErrorCode::Unavailable, message));
        }
        Ok(())
    }

    pub fn report_failure(&self, order: OrderTerms, bytes: usize) {
        self.last_failure.send_replace((order, bytes));
    }

    /// Tests after each failed commit, and then until a test passes.
    pub async fn run(&self, store: &Store) {
        let mut failures = self.last_failure.subscribe();
        loop {
            if !self.is_failing.load(Relaxed) {
                tokio::select! {
                    _ = failures.changed() => {}
                    () = store.wait_for_failed_commit() => {}
                }
            }
            self.check(store).await;
            tokio::time::sleep(CHECK_EVERY).await;
        }
    }

    pub async fn check(&self, store: &Store) {
        let (parties, bytes) = *self.last_failure.borrow();
        let checked = store.write(move |tx| tx.check_writes(parties, bytes, Timestamp::system_now())).await;
        match (self.is_failing.swap(checked.is_err(), Relaxed), checked) {
            (false, Err(error)) => {
                tracing::error!(%error, "cannot write to the database, so this node takes no orders")
            }
            (true, Ok(())) => tracing::info!("the database can be written again"),
            _ => {}
        }
    }
}
