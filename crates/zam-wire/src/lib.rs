//! The requests, replies and errors of the zam marketplace's API, shared by its server and its clients.
//!
//! Later releases add fields, so make a request with its `new` or `default`, and then set the fields that you need.
//!
//! ```
//! use zam_wire::{Patch, ProviderInput};
//!
//! let mut change = ProviderInput::default();
//! change.title = Patch::Set("Weather".to_owned());
//! change.category = Patch::Clear;
//! assert_eq!(serde_json::to_string(&change)?, r#"{"title":"Weather","category":null}"#);
//! # Ok::<(), serde_json::Error>(())
//! ```

#[cfg(feature = "internal")]
pub mod contract_document;
mod delivery;
mod error;
mod fields;
mod keys;
#[cfg(feature = "internal")]
pub mod lenient;
mod metering;
mod money;
mod operator;
mod orders;
mod paging;
mod providers;
mod sources;
mod wallets;
mod webhooks;

pub use delivery::*;
pub use error::*;
pub use fields::*;
pub use keys::*;
pub use metering::*;
pub use money::*;
pub use operator::*;
pub use orders::*;
pub use paging::*;
pub use providers::*;
pub use sources::*;
pub use wallets::*;
pub use webhooks::*;
pub use zam_core::{
    ActionId, ActionKind, ApiKeyId, BodyEncoding, ChallengeId, CheckName, CheckStatus, DeliveryId, DeliveryMode,
    DeliveryState, EntryId, EntryKind, EventId, EventType, FailureCode, HealthStatus, ListingRef, Method, Millicents,
    OrderId, OrderState, ParameterLocation, ParameterStyle, ParseError, PaymentStatus, ProviderId, ProviderState,
    RequestId, ResultEncoding, Scope, Sort, SourceId, SourceKind, SpendPeriod, SyncAction, Timestamp, Uuid, WalletId,
    WebhookId, WebhookScheme, Zid,
};

/// The header that carries an API key. `Authorization: Bearer` works too.
pub const API_KEY_HEADER: &str = "x-zam-api-key";
