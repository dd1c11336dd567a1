//! The job that takes a deposit to its end, and afterwards follows its reversals.

use std::sync::Arc;

use zam_core::{DepositId, DepositMethod, JobKind};
use zam_store::Lease;

use super::record::find;
use crate::jobs::{JobLimits, Worker};
use crate::payments::books::JOB_LIMITS;
use crate::{Market, Result};

pub(crate) struct DepositWorker;

impl Worker for DepositWorker {
    const KIND: JobKind = JobKind::Deposit;
    const LIMITS: JobLimits = JOB_LIMITS;

    async fn work(market: &Arc<Market>, lease: Lease) -> Result<()> {
        let row = market.job_store.read(move |db| find(db, DepositId(lease.subject.0))).await?;
        match row.method {
            DepositMethod::Card => market.advance_card(row, lease).await?,
            _ => market.advance_x402(row, lease).await?,
        }
        market.payments.deposit_changed.notify_waiters();
        market.job_wakers.wake_all();
        Ok(())
    }
}
