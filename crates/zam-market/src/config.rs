//! All that a market is started with.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use secrecy::SecretString;
use zam_core::{Clock, Millicents, SignupMode};
use zam_schema::WorkerCommand;
use zam_store::Location;

use crate::{BlobLocation, EmbeddingsConfig, MasterKey, PaymentRules, PaymentServices};

pub struct Config {
    pub database: Location,
    /// Where replies that do not fit in memory wait, in files without a name.
    pub spill_dir: PathBuf,
    /// Without it, no result is larger than 8 MiB.
    pub blobs: Option<BlobLocation>,
    /// Without it, the search index is kept in memory.
    pub search_dir: Option<PathBuf>,
    pub embeddings: Option<EmbeddingsConfig>,
    pub payments: PaymentServices,
    pub master_key: MasterKey,
    pub admin_token: SecretString,
    pub outbound: zam_outbound::Config,
    pub schema_worker: WorkerCommand,
    pub clock: Clock,
    pub rules: Rules,
}

/// The operator's settings that use cases need.
#[derive(Debug, Clone)]
#[cfg_attr(test, derive(Default))]
pub struct Rules {
    pub name: String,
    /// What the URLs that are handed out start with. It has no slash at its end.
    pub base_url: Arc<str>,
    pub deposit_url: Option<String>,
    pub contact: Option<String>,
    /// Requests a second for a wallet; 0 turns all rate limits off.
    pub rate_limit: u32,
    pub pow_bits: u8,
    pub signup_credit: Millicents,
    pub fee_bps: u16,
    pub inline_window: Duration,
    /// Calls to one provider at once, from this node.
    pub seller_concurrency: usize,
    pub seller_timeout: Duration,
    pub max_result_bytes: usize,
    pub health_interval: Duration,
    /// The pause after each failed attempt at a delivery.
    pub webhook_retry: Vec<Duration>,
    pub signup: SignupMode,
    /// Whether reading the listings takes a key.
    pub is_for_members: bool,
    pub listings: ListingPolicy,
    /// How long after its end an order keeps its bodies.
    pub retention: Option<Duration>,
    pub wallet_storage_bytes: Option<i64>,
    /// How long after its end an order can be disputed.
    pub dispute_time: Duration,
    pub payments: PaymentRules,
    /// Whether apps can connect to `/mcp` by OAuth.
    pub oauth: bool,
    /// Whether such an app may name itself by a document that the marketplace fetches.
    pub oauth_client_documents: bool,
}

/// What a listing needs beside passing its checks.
#[derive(Debug, Clone, Copy, Default)]
pub struct ListingPolicy {
    pub needs_approval: bool,
    pub needs_origin_proof: bool,
}
