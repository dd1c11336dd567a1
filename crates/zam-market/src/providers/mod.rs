//! A seller's records. Each is one row with two views: the provider and its listing.

mod contract;
mod create;
mod edit;
mod headers;
mod price;
mod read;
mod record;
mod secrets;
mod views;

pub(crate) use headers::header_map;
pub(crate) use read::with_contracts;
pub(crate) use record::Record;
pub(crate) use views::public_contract;
