//! The conventions that hold for every route: how a request is read, and how a reply or an error is written.

mod address;
mod body;
mod call;
mod envelope;
mod failures;
mod headers;
mod large_reply;
mod no_route;

use std::sync::Arc;

use ipnet::IpNet;
use zam_market::{ConcurrencyLimiter, Load, Market, MemoryBudget};

pub(crate) use self::call::Call;
pub(crate) use self::envelope::{Refusal, envelope, error_body};
pub(crate) use self::failures::log_failure;
pub(crate) use self::large_reply::{LARGE_BYTES, ShortBody};
pub(crate) use self::no_route::no_route;

pub(crate) type Reply = Result<actix_web::HttpResponse, Refusal>;

/// Large requests that are being read or worked on.
const LARGE_REQUESTS: Load = Load { items: 4096, bytes: 96 << 20 };
/// Large replies that are being sent. More wait on disk.
const REPLY_MEMORY_BYTES: usize = 64 << 20;

/// What every request can reach.
pub(crate) struct Site {
    pub market: Arc<Market>,
    /// Without a trailing slash, and empty if the operator gave none.
    pub public_url: String,
    trusted_proxies: Vec<IpNet>,
    large_requests: Arc<ConcurrencyLimiter>,
    large_replies: MemoryBudget,
}

impl Site {
    pub fn new(market: Arc<Market>, settings: &crate::Settings) -> Self {
        Self {
            market,
            public_url: settings.public_url.as_deref().unwrap_or_default().trim_end_matches('/').to_owned(),
            trusted_proxies: settings.trusted_proxies.clone(),
            large_requests: ConcurrencyLimiter::new("large requests under way", LARGE_REQUESTS, 2),
            large_replies: MemoryBudget::new(REPLY_MEMORY_BYTES, &settings.spill_dir()),
        }
    }
}
