//! What anyone may read without a key: the published listings, and how they have fared.

mod listings;
mod search;
mod stats;
mod tallies;
pub(crate) mod terms;
mod words;

pub(crate) use stats::Event;
pub(crate) use tallies::StatsRollup;
