//! Sources: whole services that listings are made from, and kept in step with.
//!
//! A creation, a change and a sync all take the same steps. `document.rs` gets and parses the document, `listing.rs` makes
//! the record that each operation should have, and `sync.rs` stores those in batches, through `merge.rs`.

mod actions;
mod definition;
mod document;
mod fetch;
mod limits;
mod listing;
mod merge;
mod settings;
mod sync;
mod views;

pub(crate) use limits::ImportLimits;
