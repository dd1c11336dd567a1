//! The rules of the zam marketplace, without I/O: ids, money, scopes, states and limits.
//!
//! This crate is internal to zam: any release may change all but the types that `zam-wire` re-exports.

mod access;
mod column;
pub mod decimal;
mod events;
pub mod headers;
pub mod health;
mod ids;
pub mod json;
mod lifecycle;
pub mod limits;
mod money;
mod named;
pub mod path_template;
mod payments;
pub mod proof_of_work;
mod scopes;
mod states;
pub mod text;
mod time;
mod usage;

pub use access::*;
pub use events::*;
pub use ids::*;
pub use money::{CURRENCY, Millicents};
pub use payments::*;
pub use scopes::{Scope, Scopes};
pub use states::*;
pub use time::{Clock, DAY, HOUR, Timestamp};
pub use usage::{Budget, Quota};
pub use uuid::Uuid;

/// Text that is not the value it should be. The message says what was expected.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("expected {0}")]
pub struct ParseError(pub String);

impl ParseError {
    fn expected(what: &str) -> Self {
        Self(what.to_owned())
    }
}
