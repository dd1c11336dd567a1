//! The conventions that hold for every route: how a request is read, and how a reply or an error is written.

mod address;
mod body;
mod call;
mod envelope;
mod failures;
mod headers;
mod no_route;
mod slow_reader;

use std::sync::Arc;

use ipnet::IpNet;
use zam_market::{Gate, Load, Market};

pub(crate) use self::call::Call;
pub(crate) use self::envelope::{Refusal, envelope, error_body};
pub(crate) use self::failures::log_failure;
pub(crate) use self::no_route::no_route;

pub(crate) type Reply = Result<actix_web::HttpResponse, Refusal>;

/// Large requests that are being read or worked on, and large replies that are being sent.
const IN_FLIGHT: Load = Load { items: 4096, bytes: 96 << 20 };

/// What every request can reach.
pub(crate) struct Site {
    pub market: Arc<Market>,
    /// Without a trailing slash, and empty if the operator gave none.
    pub public_url: String,
    trusted_proxies: Vec<IpNet>,
    in_flight: Arc<Gate>,
}

impl Site {
    pub fn new(market: Arc<Market>, settings: &crate::Settings) -> Self {
        Self {
            market,
            public_url: settings.public_url.as_deref().unwrap_or_default().trim_end_matches('/').to_owned(),
            trusted_proxies: settings.trusted_proxies.clone(),
            in_flight: Gate::new("large requests and replies under way", IN_FLIGHT, 2),
        }
    }
}
