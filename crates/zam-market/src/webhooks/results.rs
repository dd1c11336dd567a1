//! Records the attempts that have just ended in one commit, through a group-commit writer of their own.

use zam_store::{Batch, DeliveryRow, Lease, Result, Tx};

use super::outbox;

pub(crate) struct Results;

impl Batch for Results {
    /// Without a delivery, the job is only removed.
    type Item = (Lease, Option<DeliveryRow>);
    type Output = ();

    fn apply(&self, tx: &mut Tx<'_>, items: &[Self::Item]) -> Result<Vec<()>> {
        let mut retries = Vec::new();
        for (lease, delivery) in items {
            if let (true, Some(delivery)) = (tx.finish_job(*lease)?, delivery) {
                tx.save_course(delivery.id, &delivery.course)?;
                retries.extend(outbox::job(delivery));
            }
        }
        tx.schedule_jobs(&retries)?;
        Ok(vec![(); items.len()])
    }
}
