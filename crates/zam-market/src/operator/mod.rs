//! The operator's tools. Each change is recorded in the commit that makes it.

mod lists;
mod metrics;
mod sanctions;
mod transfers;

use zam_core::text;
use zam_wire::Justification;

pub use self::transfers::Transferred;
use crate::{Error, Result};

pub(crate) fn reason(given: Justification) -> Result<Option<String>> {
    let reason = given.reason.map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
    if reason.as_deref().is_some_and(|reason| !text::is_name(reason)) {
        return Err(Error::invalid("/reason", text::NAME_RULE));
    }
    Ok(reason)
}
