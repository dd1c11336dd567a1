//! The conventions that hold for every route: how a request is read, and how a reply or an error is written.

mod body;
mod call;
mod envelope;
mod headers;
mod no_route;

use std::sync::Arc;

use zam_market::Market;

pub(crate) use self::call::Call;
pub(crate) use self::envelope::{Refusal, envelope, error_body};
pub(crate) use self::no_route::no_route;

pub(crate) type Reply = Result<actix_web::HttpResponse, Refusal>;

/// What every request can reach.
pub(crate) struct Site {
    pub market: Arc<Market>,
    /// Without a trailing slash, and empty if the operator gave none.
    pub public_url: String,
}
