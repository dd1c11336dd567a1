//! A seller's commands.

pub mod callback;
mod credential_flags;
mod delivery_flags;
pub mod listings;
mod mapping_flags;
pub mod origins;
pub mod providers;
mod record_flags;
pub mod record_views;
mod source_flags;
mod source_views;
pub mod sources;
