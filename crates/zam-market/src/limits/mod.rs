//! What keeps a node within its means under load. Each limit is for one node, and none knows what an order is.

mod bulkhead;
mod concurrency_limiter;
mod load_shedder;
mod memory_budget;
mod rate_limiter;
mod tenant;

pub(crate) use bulkhead::{Bulkhead, BulkheadPermit};
pub use concurrency_limiter::{ConcurrencyLimiter, Load, Reservation};
pub(crate) use load_shedder::{LoadShedder, QueueEntry};
pub use memory_budget::MemoryBudget;
pub(crate) use memory_budget::SpillBuffer;
pub(crate) use rate_limiter::RateLimiter;
pub use tenant::Tenant;
