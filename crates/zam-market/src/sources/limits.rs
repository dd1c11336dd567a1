//! Bounds the memory that imports take.

use std::sync::Arc;

use tokio::sync::Semaphore;

use crate::limits::{ConcurrencyLimiter, Load};

/// The documents of the imports under way, and the listings made from them. A wallet gets a quarter.
const IMPORTS: Load = Load { items: 64, bytes: 256 << 20 };

pub(crate) struct ImportLimits {
    pub(super) memory: Arc<ConcurrencyLimiter>,
    /// A parsed document is many times as large as its text, so only one is parsed at a time.
    pub(super) parser: Arc<Semaphore>,
}

impl Default for ImportLimits {
    fn default() -> Self {
        Self { memory: ConcurrencyLimiter::new("imports under way", IMPORTS, 4), parser: Arc::new(Semaphore::new(1)) }
    }
}
