//! All that it takes to call one provider.

use std::time::Duration;

use http::HeaderMap;
use secrecy::SecretString;
use zam_core::{DeliveryMode, Method, Timestamp, WalletId, Zid};
use zam_mapping::Mapping;
use zam_schema::Schema;
use zam_wire::{Poll, UpstreamQuery};

use super::ResultGuard;

pub(crate) struct Endpoint {
    pub zid: Zid,
    /// Whom the memory and the schema checks for a reply are counted against.
    pub seller_id: WalletId,
    pub method: Method,
    pub mapping: Mapping,
    pub mcp_tool: Option<String>,
    pub delivery: DeliveryMode,
    pub timeout: Option<Duration>,
    pub poll: Option<Poll>,
    pub max_result_bytes: Option<usize>,
    /// The seller's own headers, which usually hold its credentials.
    pub headers: HeaderMap,
    /// The seller's own query values, which `mapping` has in its URL.
    pub own_query: UpstreamQuery,
    pub guard: ResultGuard,
    pub input_schema: Option<Schema>,
    pub output_schema: Option<Schema>,
    pub strict_output: bool,
    pub secret: Option<SecretString>,
    /// The signing secret that takes over at this time.
    pub next_secret: Option<(Timestamp, SecretString)>,
}

impl Endpoint {
    pub(super) fn secret_at(&self, now: Timestamp) -> Option<&SecretString> {
        let next = self.next_secret.as_ref().filter(|(from, _)| *from <= now);
        next.map(|(_, secret)| secret).or(self.secret.as_ref())
    }
}
