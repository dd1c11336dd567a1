//! What anyone may read without a key: the published listings, and how they have fared.

mod listings;
mod rollup;
mod search;
mod stats;
pub(crate) mod terms;
mod words;

pub(crate) use rollup::StatsRollup;
pub(crate) use stats::Event;
