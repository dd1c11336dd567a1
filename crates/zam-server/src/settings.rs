//! The settings of `zam serve`. Each is a flag and an environment variable.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use clap::{ArgAction, Args, Command, FromArgMatches, value_parser};
use ipnet::IpNet;
use secrecy::{ExposeSecret, SecretString};
use url::Url;
use zam_core::{CatalogMode, Millicents, ReviewMode, SignupMode, limits};
use zam_market::{EmbeddingsConfig, ListingPolicy, Network, Rules};

use crate::StartError;
use crate::payment_settings::PaymentSettings;
use crate::setting_values::{
    days, list, listen_address, name, networks, origins, retention, storage_limit, web_address,
};

pub const DEFAULT_DATA_DIR: &str = "./zam-data";
/// 5 s, 1 min, 5 min, 30 min, 2 h, 5 h, 10 h and 10 h.
const WEBHOOK_RETRY_MS: &str = "5000,60000,300000,1800000,7200000,18000000,36000000,36000000";

/// How to run a marketplace.
#[derive(Debug, Clone, Args)]
#[non_exhaustive]
pub struct Settings {
    /// The address and port to listen on
    #[arg(long, env = "ZAM_LISTEN", default_value = "127.0.0.1:8080", value_name = "ADDRESS", value_parser = listen_address)]
    pub listen: SocketAddr,
    /// The URL under which users reach this marketplace, if a proxy is in front of it
    #[arg(long, env = "ZAM_PUBLIC_URL", value_name = "URL", value_parser = web_address)]
    pub public_url: Option<String>,
    /// The folder for the SQLite file and the generated keys
    #[arg(long, env = "ZAM_DATA_DIR", default_value = DEFAULT_DATA_DIR, value_name = "FOLDER")]
    pub data_dir: PathBuf,
    /// A postgres:// URL, for several nodes; without it, SQLite in the data folder
    #[arg(long, env = "ZAM_DATABASE_URL", hide_env_values = true, value_name = "URL")]
    pub database_url: Option<SecretString>,
    /// 64 hex digits that encrypt secrets at rest; generated with SQLite, required with PostgreSQL
    #[arg(long, env = "ZAM_MASTER_KEY", hide_env_values = true, value_name = "HEX")]
    pub master_key: Option<SecretString>,
    /// The operator's bearer token; generated if not given
    #[arg(long, env = "ZAM_ADMIN_TOKEN", hide_env_values = true, value_name = "TOKEN")]
    pub admin_token: Option<SecretString>,
    /// Comma-separated CIDRs, or address:port, that may be called though private, also over HTTP
    #[arg(long, env = "ZAM_ALLOW_NETWORKS", default_value = "", hide_default_value = true, value_name = "LIST", value_parser = list::<Network>)]
    pub allow_networks: std::vec::Vec<Network>,
    /// A PEM file of certificate authorities to trust in calls out, besides the system's
    #[arg(long, env = "ZAM_EXTRA_CA_FILE", value_name = "FILE")]
    pub extra_ca_file: Option<PathBuf>,
    /// Comma-separated addresses or CIDRs of the proxies whose X-Forwarded-For is believed
    #[arg(long, env = "ZAM_TRUSTED_PROXIES", default_value = "", hide_default_value = true, value_name = "LIST", value_parser = networks)]
    pub trusted_proxies: std::vec::Vec<IpNet>,
    /// Requests a second for a wallet on this node; the limits for addresses follow from it, and 0 turns all off
    #[arg(long, env = "ZAM_RATE_LIMIT", default_value_t = 1000, value_name = "REQUESTS", value_parser = value_parser!(u32).range(0..=100_000_000))]
    pub rate_limit: u32,
    /// The marketplace's name, as users see it
    #[arg(long, env = "ZAM_NAME", default_value = "zam", value_name = "TEXT")]
    pub name: String,
    /// Where users add money to a wallet
    #[arg(long, env = "ZAM_DEPOSIT_URL", value_name = "URL", value_parser = web_address)]
    pub deposit_url: Option<String>,
    /// How users reach the operator
    #[arg(long, env = "ZAM_CONTACT", value_name = "TEXT")]
    pub contact: Option<String>,
    /// The leading zero bits that a sign-up's proof of work needs
    #[arg(long, env = "ZAM_POW_BITS", default_value_t = 20, value_name = "BITS", value_parser = value_parser!(u8).range(0..=40))]
    pub pow_bits: u8,
    /// How long a seller has to answer for its result to be in the reply to the order
    #[arg(long, env = "ZAM_INLINE_WINDOW_MS", default_value_t = 50, value_name = "MS", value_parser = value_parser!(u64).range(0..=35_000))]
    pub inline_window_ms: u64,
    /// The most calls to one provider at once, from this node
    #[arg(long, env = "ZAM_SELLER_CONCURRENCY", default_value_t = 256, value_name = "CALLS", value_parser = value_parser!(u16).range(1..))]
    pub seller_concurrency: u16,
    /// How long an exchange with a seller may take unless its listing says otherwise, and how long a stream may be silent
    #[arg(long, env = "ZAM_SELLER_TIMEOUT_MS", default_value_t = 30_000, value_name = "MS", value_parser = value_parser!(u64).range(1..=3_600_000))]
    pub seller_timeout_ms: u64,
    /// Where results over 8 MiB are kept: a folder, or s3://BUCKET/PREFIX; with SQLite, blobs in the data folder
    #[arg(long, env = "ZAM_BLOB_URL", value_name = "URL")]
    pub blob_url: Option<String>,
    /// The most that a listing's maxResultBytes may allow
    #[arg(long, env = "ZAM_MAX_RESULT_BYTES", default_value_t = 256 << 20, value_name = "BYTES", value_parser = value_parser!(u64).range(limits::REPLY_BYTES as u64..=64 << 30))]
    pub max_result_bytes: u64,
    /// The largest request that may hold an order's input
    #[arg(long, env = "ZAM_MAX_REQUEST_BYTES", default_value_t = 1 << 20, value_name = "BYTES", value_parser = value_parser!(u64).range(limits::REQUEST_BYTES as u64..=limits::LARGEST_REQUEST_BYTES as u64))]
    pub max_request_bytes: u64,
    /// An OpenAI-compatible API, ending in /v1, with which search also goes by meaning
    #[arg(long, env = "ZAM_EMBEDDINGS_URL", hide_env_values = true, value_name = "URL", value_parser = web_address)]
    pub embeddings_url: Option<String>,
    /// The model that it is asked for; after a change, every listing is embedded again
    #[arg(long, env = "ZAM_EMBEDDINGS_MODEL", value_name = "NAME")]
    pub embeddings_model: Option<String>,
    /// Its bearer token, if it needs one
    #[arg(long, env = "ZAM_EMBEDDINGS_KEY", hide_env_values = true, value_name = "KEY")]
    pub embeddings_key: Option<SecretString>,
    /// How often each published listing's health endpoint is probed
    #[arg(long, env = "ZAM_HEALTH_INTERVAL_MS", default_value_t = 300_000, value_name = "MS", value_parser = value_parser!(u64).range(10..=86_400_000))]
    pub health_interval_ms: u64,
    /// Comma-separated pauses between the attempts at a webhook delivery
    #[arg(long, env = "ZAM_WEBHOOK_RETRY_MS", default_value = WEBHOOK_RETRY_MS, value_name = "LIST", value_parser = list::<u32>)]
    pub webhook_retry_ms: std::vec::Vec<u32>,
    /// Money that each new wallet gets. It can be farmed, so it is for demos and closed groups
    #[arg(long, env = "ZAM_SIGNUP_CREDIT_MILLICENTS", default_value_t = 0, value_name = "AMOUNT", value_parser = value_parser!(i64).range(0..=limits::ALL_MONEY.0))]
    pub signup_credit_millicents: i64,
    /// The marketplace's share of each sale, in hundredths of a percent
    #[arg(long, env = "ZAM_FEE_BPS", default_value_t = 0, value_name = "BPS", value_parser = value_parser!(u16).range(0..=10_000))]
    pub fee_bps: u16,
    /// Who can make a wallet: open for anyone, invite for the holder of a code, or closed for only the operator
    #[arg(long, env = "ZAM_SIGNUP", default_value = "open", value_name = "MODE", value_parser = name::<SignupMode>)]
    pub signup: SignupMode,
    /// Who can read the listings: public, or members for only a caller with a key
    #[arg(long, env = "ZAM_CATALOG", default_value = "public", value_name = "MODE", value_parser = name::<CatalogMode>)]
    pub catalog: CatalogMode,
    /// How a listing gets on sale: automatic once it passes its checks, or manual once an operator approves it too
    #[arg(long, env = "ZAM_REVIEW", default_value = "automatic", value_name = "MODE", value_parser = name::<ReviewMode>)]
    pub review: ReviewMode,
    /// Whether a seller must prove that it controls an origin before listing it
    #[arg(long, env = "ZAM_REQUIRE_ORIGIN_PROOF", default_value = "false", value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1, default_missing_value = "true", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub require_origin_proof: bool,
    /// Days after an order's end at which its input, result and error reply are erased; without it, they are kept
    #[arg(long, env = "ZAM_RETENTION_DAYS", default_value = "", hide_default_value = true, value_name = "DAYS", value_parser = retention)]
    pub retention_days: std::option::Option<Duration>,
    /// The most that the inputs, results and error replies of one wallet's orders may take; without it, any amount
    #[arg(long, env = "ZAM_WALLET_STORAGE_BYTES", default_value = "", hide_default_value = true, value_name = "BYTES", value_parser = storage_limit)]
    pub wallet_storage_bytes: std::option::Option<i64>,
    /// Days after its end for which a paid order can be disputed
    #[arg(long, env = "ZAM_DISPUTE_DAYS", default_value = "7", value_name = "DAYS", value_parser = days)]
    pub dispute_days: Duration,
    /// Comma-separated origins whose web pages may call the API, or * for all
    #[arg(long, env = "ZAM_CORS_ORIGINS", default_value = "", hide_default_value = true, value_name = "LIST", value_parser = origins)]
    pub cors_origins: std::vec::Vec<String>,
    /// Whether apps such as ChatGPT and claude.ai can connect to /mcp by OAuth
    #[arg(long, env = "ZAM_OAUTH", default_value = "false", value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1, default_missing_value = "true", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub oauth: bool,
    /// Whether such an app may name itself by a document on the web; turn it off on a network without internet
    #[arg(long, env = "ZAM_OAUTH_CLIENT_DOCUMENTS", default_value = "true", value_name = "BOOL", action = ArgAction::Set, num_args = 0..=1, default_missing_value = "true", value_parser = BoolishValueParser::new(), hide_possible_values = true)]
    pub oauth_client_documents: bool,
    #[command(flatten)]
    pub payments: PaymentSettings,
}

impl Settings {
    /// The defaults with these flags applied. The environment is not read.
    pub fn from_flags<'a>(flags: impl IntoIterator<Item = &'a str>) -> Result<Self, clap::Error> {
        let command = Self::augment_args(Command::new("serve")).no_binary_name(true).mut_args(|flag| flag.env(None));
        Self::from_arg_matches(&command.try_get_matches_from(flags)?)
    }

    /// The data folder comes first, since the system's temporary folder is often in memory, or read-only in a container.
    pub(crate) fn spill_dir(&self) -> PathBuf {
        if self.data_dir.is_dir() { self.data_dir.clone() } else { std::env::temp_dir() }
    }

    pub(crate) fn embeddings(&self) -> Result<Option<EmbeddingsConfig>, StartError> {
        let Some(base_url) = self.embeddings_url.as_deref().and_then(|url| Url::parse(url).ok()) else {
            return Ok(None);
        };
        let model = self.embeddings_model.as_deref().map(str::trim).filter(|model| !model.is_empty());
        let model = model.ok_or_else(|| StartError::setting("ZAM_EMBEDDINGS_MODEL", "ZAM_EMBEDDINGS_URL needs it"))?;
        let key = self.embeddings_key.as_ref().map(|key| key.expose_secret().trim()).filter(|key| !key.is_empty());
        Ok(Some(EmbeddingsConfig { base_url, model: model.to_owned(), key: key.map(Into::into) }))
    }

    /// `address` is where the node listens, which stands in for a missing public URL.
    pub(crate) fn rules(&self, mut address: SocketAddr) -> Result<Rules, StartError> {
        if address.ip().is_unspecified() {
            address.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let public_url = self.public_url.as_deref().filter(|url| !url.is_empty());
        Ok(Rules {
            base_url: public_url
                .map_or_else(|| format!("http://{address}").into(), |url| url.trim_end_matches('/').into()),
            max_result_bytes: self.max_result_bytes.try_into().unwrap_or(usize::MAX),
            name: self.name.clone(),
            deposit_url: self.deposit_url.clone().filter(|url| !url.is_empty()),
            contact: self.contact.clone().filter(|contact| !contact.is_empty()),
            rate_limit: self.rate_limit,
            pow_bits: self.pow_bits,
            signup_credit: Millicents(self.signup_credit_millicents),
            fee_bps: self.fee_bps,
            inline_window: Duration::from_millis(self.inline_window_ms),
            seller_concurrency: self.seller_concurrency.into(),
            seller_timeout: Duration::from_millis(self.seller_timeout_ms),
            health_interval: Duration::from_millis(self.health_interval_ms),
            webhook_retry: self.webhook_retry_ms.iter().map(|millis| Duration::from_millis((*millis).into())).collect(),
            signup: self.signup,
            is_for_members: self.catalog == CatalogMode::Members,
            listings: ListingPolicy {
                needs_approval: self.review == ReviewMode::Manual,
                needs_origin_proof: self.require_origin_proof,
            },
            retention: self.retention_days,
            wallet_storage_bytes: self.wallet_storage_bytes,
            dispute_time: self.dispute_days,
            oauth: self.oauth,
            oauth_client_documents: self.oauth_client_documents,
            payments: self.payments.rules(self.dispute_days, self.gives_free_money())?,
        })
    }

    pub(crate) fn gives_free_money(&self) -> bool {
        self.signup_credit_millicents > 0 && self.signup == SignupMode::Open
    }

    pub(crate) fn has_public_url(&self) -> bool {
        self.public_url.as_deref().is_some_and(|url| !url.is_empty())
    }
}
