//! Records the attempts that have just ended in one commit, through a group-commit writer of their own.

use std::collections::{HashMap, HashSet};

use zam_store::{Batch, DeliveryRow, Lease, Result, Tx};

use super::outbox;

pub(crate) struct Results;

impl Batch for Results {
    const NAME: &'static str = "delivery results";
    /// Without a delivery, the job is only removed.
    type Item = (Lease, Option<DeliveryRow>);
    type Output = ();

    fn apply(&self, tx: &mut Tx<'_>, items: &[Self::Item]) -> Result<Vec<()>> {
        let finished: HashSet<_> =
            tx.finish_jobs(&items.iter().map(|(lease, _)| *lease).collect::<Vec<_>>())?.into_iter().collect();
        let deliveries = items
            .iter()
            .filter(|(lease, _)| finished.contains(&lease.subject))
            .filter_map(|(lease, delivery)| Some((delivery.as_ref()?, lease.wallet_id)));
        // Of two attempts at one delivery, one had lost its lease. The later result stands.
        let deliveries: HashMap<_, _> =
            deliveries.map(|(delivery, wallet)| (delivery.id, (delivery, wallet))).collect();
        let progress: Vec<_> = deliveries.values().map(|(delivery, _)| (delivery.id, &delivery.progress)).collect();
        let jobs: Vec<_> =
            deliveries.into_values().filter_map(|(delivery, wallet)| outbox::job(delivery, wallet)).collect();
        tx.bulk_write().save_delivery_progress(&progress)?.schedule_jobs(&jobs)?.write()?;
        Ok(vec![(); items.len()])
    }
}
