//! What one node keeps in memory about orders. None of it is needed after a crash.

use std::sync::Arc;
use std::time::Duration;

use tokio_util::task::TaskTracker;
use zam_core::{Clock, OrderId};
use zam_store::Writer;

use super::intake::Intake;
use super::offer::Offers;
use super::slots::Slots;
use super::steps::Steps;
use super::waiters::{self, Waiters};
use crate::gate::{Gate, Load};
use crate::metrics::Metrics;
use crate::{Background, Market, Rules};

/// The orders that a node has open at most, and the bytes of their inputs.
pub(super) const OPEN_ORDERS: Load = Load { items: 12_000, bytes: 64 << 20 };
/// A longer one makes filing cheaper, but orders wait for it longer and each page of a list looks through more.
const FILING_INTERVAL: Duration = Duration::from_secs(1);

pub(crate) struct Desk {
    pub(super) writer: Arc<Writer<Steps>>,
    pub(super) offers: Offers,
    pub(super) gate: Arc<Gate>,
    pub(super) intake: Arc<Intake>,
    pub(super) slots: Arc<Slots>,
    pub(super) waiters: Waiters,
    /// One for each open order, apart from the buyer's connection.
    pub(super) tasks: TaskTracker,
}

impl Desk {
    pub fn new(rules: &Rules, clock: Clock, metrics: Arc<Metrics>) -> Self {
        Self {
            writer: Writer::new(Steps { clock, rules: rules.clone(), metrics }),
            offers: Offers::default(),
            gate: Gate::new("orders open", OPEN_ORDERS, 2),
            intake: Arc::default(),
            slots: Arc::new(Slots::new(rules.seller_concurrency)),
            waiters: Waiters::default(),
            tasks: TaskTracker::new(),
        }
    }

    pub fn depths(&self) -> [(&'static str, usize); 3] {
        [
            ("open_orders", self.gate.items()),
            ("pending_orders", self.waiters.queued_count()),
            ("order_writer", self.writer.depth()),
        ]
    }

    /// For orders that ended in a commit other than the writer's.
    pub fn announce_ends(&self, orders: Vec<OrderId>) {
        orders.into_iter().for_each(|id| self.waiters.wake(id));
    }

    pub async fn finish(&self) {
        self.tasks.close();
        self.tasks.wait().await;
    }
}

impl Market {
    pub(crate) async fn start_orders(self: &Arc<Self>, background: &mut Background) -> zam_store::Result<()> {
        background.spawn(Arc::clone(&self.desk.writer).run(self.store.clone()));
        if self.store.is_exclusive() {
            background.every(FILING_INTERVAL, "filing orders and ledger rows", self, |market| async move {
                Ok(market.store.file_lists().await?)
            });
            self.interrupt_all_running().await?;
        } else {
            background.every(waiters::POLL_EVERY, "looking for other nodes' results", self, Self::wake_for_other_nodes);
        }
        background.spawn(Arc::clone(self).sweep_forever());
        Ok(())
    }
}
