//! The limits that users can meet. Bounds on a node's own queues stand beside those queues.

use std::time::Duration;

use crate::Millicents;

pub const REQUEST_BYTES: usize = 1 << 20;
/// Of a seller's reply, once decoded.
pub const REPLY_BYTES: usize = 8 << 20;
/// How much of a seller's error reply is kept.
pub const ERROR_BODY_BYTES: usize = 2 << 10;
/// Lists leave out larger bodies.
pub const LISTED_BODY_BYTES: usize = 16 << 10;
pub const JSON_DEPTH: usize = 100;

pub const PRICE: Millicents = Millicents(100_000_000);
/// All money together, so that every amount is exact in a JavaScript number.
pub const ALL_MONEY: Millicents = Millicents((1 << 53) - 1);

pub const TITLE_CHARS: usize = 200;
pub const DESCRIPTION_CHARS: usize = 20_000;
pub const TAGS: usize = 32;
/// Of a tag or a category.
pub const LABEL_CHARS: usize = 64;
pub const URL_BYTES: usize = 2048;
/// Of the query that an input becomes.
pub const QUERY_BYTES: usize = 16 << 10;
/// Of the path that an input becomes, and of the headers that it becomes.
pub const PARAMETER_BYTES: usize = 8 << 10;
/// Of each list in a run contract.
pub const PARAMETERS: usize = 500;
pub const FIXED_INPUT_BYTES: usize = 64 << 10;
pub const EXAMPLE_BYTES: usize = 256 << 10;
pub const UPSTREAM_HEADERS: usize = 32;
pub const UPSTREAM_HEADER_BYTES: usize = 8 << 10;
/// Of an idempotency key, a deposit's reference or a key's name.
pub const NAME_CHARS: usize = 255;

/// The most that an operator can allow for an order's request.
pub const LARGEST_REQUEST_BYTES: usize = 32 << 20;
pub const EXAMPLE_QUERIES: usize = 20;
pub const EXAMPLE_QUERY_CHARS: usize = 300;
pub const METERS: usize = 16;
/// The longest `timeoutSeconds` of a reply or a stream.
pub const CALL_TIME: Duration = Duration::from_secs(600);
/// The longest `timeoutSeconds` of a deferred order.
pub const JOB_TIME: Duration = Duration::from_secs(86_400);

/// Of a source's document.
pub const DOCUMENT_BYTES: usize = 16 << 20;
/// Of a request that may hold a document, which JSON's escapes can make twice as long.
pub const DOCUMENT_REQUEST_BYTES: usize = 2 * DOCUMENT_BYTES + REQUEST_BYTES;
pub const OPERATIONS_PER_SOURCE: usize = 5000;

pub const KEYS_PER_WALLET: i64 = 1000;
pub const PROVIDERS_PER_WALLET: i64 = 10_000;
pub const SOURCES_PER_WALLET: usize = 100;
pub const WEBHOOKS_PER_WALLET: usize = 20;
pub const ORIGINS_PER_WALLET: usize = 100;
pub const BLOCKED_HOSTS: i64 = 100_000;
/// Of a dispute's reason, or the operator's note on it.
pub const DISPUTE_CHARS: usize = 2000;

pub const DEFAULT_PAGE_ITEMS: u32 = 50;
pub const PAGE_ITEMS: u32 = 200;

pub const CHALLENGE_LIFETIME: Duration = Duration::from_secs(300);
/// How long an order waits for a busy seller.
pub const QUEUE_WAIT: Duration = Duration::from_secs(60);
/// How long a request may wait for an order's end.
pub const LONG_POLL: Duration = Duration::from_secs(35);
/// How long an old secret may go on signing.
pub const ROTATION: Duration = Duration::from_secs(30 * 86_400);
/// How long a webhook's deliveries are kept.
pub const DELIVERY_LOG: Duration = Duration::from_secs(14 * 86_400);
pub const METADATA_PAIRS: usize = 16;
pub const METADATA_VALUE_CHARS: usize = 500;
/// In each of a key's two allow-lists.
pub const ALLOWED_PER_KEY: usize = 100;
