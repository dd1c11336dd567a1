//! The database, as jobs use it. Thousands of jobs can start or time out at the same moment, so only a few at a time may
//! queue for a connection. Otherwise they would fill that queue, and requests would be refused.

use tokio::sync::Semaphore;
use zam_store::{Db, Store, Tx};

use crate::Result;

const JOBS_AT_ONCE: usize = 16;

pub(crate) struct JobStore(Store, Semaphore);

impl JobStore {
    pub fn new(store: Store) -> Self {
        Self(store, Semaphore::new(JOBS_AT_ONCE))
    }

    pub async fn read<T: Send + 'static>(&self, work: impl FnOnce(&mut Db) -> Result<T> + Send + 'static) -> Result<T> {
        let _permit = self.1.acquire().await;
        self.0.read(work).await
    }

    pub async fn write<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Tx<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let _permit = self.1.acquire().await;
        self.0.write(work).await
    }
}
