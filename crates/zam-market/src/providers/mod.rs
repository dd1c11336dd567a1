//! A seller's records. Each is one row with two views: the provider and its listing.

mod contract;
mod create;
mod credentials;
mod delivery;
mod edit;
mod import;
mod metering;
mod policy;
pub(crate) mod price;
mod read;
mod record;
mod save;
mod secrets;
mod takedown;
mod update;
mod views;

pub(crate) use create::ensure_room;
pub(crate) use credentials::{Credentials, header_map};
pub(crate) use edit::{read_tags, read_text};
pub(crate) use import::{FETCH_TIMEOUT, ensure_success, locate};
pub(crate) use policy::origin_fault;
pub(crate) use read::{View, with_contracts};
pub(crate) use record::{Record, origin_of, shown_state};
pub(crate) use secrets::SigningSecrets;
pub(crate) use takedown::find_providers;
pub(crate) use views::{limit_view, public_contract, public_metering};
