//! What one node keeps in memory about orders. None of it is needed after a crash.

use std::sync::Arc;

use tokio_util::task::TaskTracker;
use zam_core::Clock;
use zam_store::Writer;

use super::gate::Gate;
use super::offer::Offers;
use super::slots::Slots;
use super::steps::Steps;
use super::waiters::{self, Waiters};
use crate::{Background, Market, Rules};

pub(crate) struct Desk {
    pub(super) writer: Arc<Writer<Steps>>,
    pub(super) offers: Offers,
    pub(super) gate: Arc<Gate>,
    pub(super) slots: Arc<Slots>,
    pub(super) waiters: Waiters,
    /// One for each open order, apart from the buyer's connection.
    pub(super) tasks: TaskTracker,
}

impl Desk {
    pub fn new(rules: &Rules, clock: Clock) -> Self {
        Self {
            writer: Writer::new(Steps::new(rules, clock)),
            offers: Offers::default(),
            gate: Arc::default(),
            slots: Arc::new(Slots::new(rules.seller_concurrency)),
            waiters: Waiters::default(),
            tasks: TaskTracker::new(),
        }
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
            self.interrupt_all_running().await?;
        } else {
            background.every(waiters::POLL_EVERY, "looking for other nodes' results", self, Self::wake_for_other_nodes);
        }
        background.spawn(Arc::clone(self).sweep_forever());
        Ok(())
    }
}
