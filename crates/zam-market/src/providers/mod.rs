//! A seller's records. Each is one row with two views: the provider and its listing.

mod contract;
mod create;
mod edit;
mod headers;
mod import;
mod price;
mod read;
mod record;
mod save;
mod secrets;
mod update;
mod views;

pub(crate) use headers::header_map;
pub(crate) use read::{View, with_contracts};
pub(crate) use record::Record;
pub(crate) use views::public_contract;
