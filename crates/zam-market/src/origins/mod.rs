//! A seller's proof that it controls an origin: a token in a file or a DNS record, which is looked for again each day.

mod claims;
mod lapse;
mod proof;
mod recheck;

pub(crate) use claims::read_origin;
pub(crate) use recheck::OriginChecker;
