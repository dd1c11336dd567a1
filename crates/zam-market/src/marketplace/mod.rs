//! What visitors read: the published listings, and how they have fared.

mod buyers;
mod listings;
mod rollup;
mod stats;

pub(crate) use listings::view as listing_view;
pub(crate) use rollup::StatsRollup;
pub(crate) use stats::Event;
