//! The state that all requests on a node share.

use std::sync::Arc;

use ipnet::IpNet;
use zam_market::{ConcurrencyLimiter, Load, Market, MemoryBudget};
use zam_wire::SettingWarning;

use super::cors::CorsOrigins;
use crate::{Settings, warnings};

/// Large requests that are being read or worked on.
const LARGE_REQUESTS: Load = Load { items: 4096, bytes: 96 << 20 };
/// Large replies that are being sent. More wait on disk.
const REPLY_MEMORY_BYTES: usize = 64 << 20;

pub(crate) struct AppState {
    pub market: Arc<Market>,
    /// The URL has no trailing slash, and is empty if the operator gave none.
    pub public_url: String,
    pub cors_origins: CorsOrigins,
    pub warnings: Vec<SettingWarning>,
    pub(super) max_order_bytes: usize,
    pub(super) trusted_proxies: Vec<IpNet>,
    pub(super) large_requests: Arc<ConcurrencyLimiter>,
    pub(super) large_replies: MemoryBudget,
}

impl AppState {
    pub fn new(market: Arc<Market>, settings: &Settings) -> Self {
        Self {
            market,
            public_url: settings.public_url.as_deref().unwrap_or_default().trim_end_matches('/').to_owned(),
            cors_origins: CorsOrigins(settings.cors_origins.as_slice().into()),
            warnings: warnings::of(settings),
            max_order_bytes: settings.max_request_bytes.try_into().unwrap_or(usize::MAX),
            trusted_proxies: settings.trusted_proxies.clone(),
            large_requests: ConcurrencyLimiter::new("large requests under way", LARGE_REQUESTS, 2),
            large_replies: MemoryBudget::new(REPLY_MEMORY_BYTES, &settings.spill_dir()),
        }
    }
}
