//! Starts the jobs that talk to the payment systems.

use std::sync::Arc;

use super::deposits::DepositWorker;
use super::events::{EventSweeper, sweep_job};
use super::payouts::PayoutWorker;
use crate::{Background, Market, StartError, jobs};

impl Market {
    pub(crate) async fn start_payments(self: &Arc<Self>, background: &mut Background) -> Result<(), StartError> {
        let is_live = self.payments.stripe().is_ok_and(|stripe| stripe.is_live());
        if is_live && self.store.read(|db| db.test_deposit()).await?.is_some() {
            return Err(StartError::TestMoney);
        }
        if !self.rules.payments.deposit_methods().is_empty() {
            background.spawn(jobs::run::<DepositWorker>(Arc::clone(self)));
        }
        if self.payments.stripe().is_ok() {
            let now = self.clock.now();
            self.store.write(move |tx| tx.ensure_job(&sweep_job(now, now))).await?;
            background.spawn(jobs::run::<EventSweeper>(Arc::clone(self)));
            background.spawn(jobs::run::<PayoutWorker>(Arc::clone(self)));
        }
        Ok(())
    }
}
