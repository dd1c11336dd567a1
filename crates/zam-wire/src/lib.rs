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

mod access;
#[cfg(feature = "internal")]
pub mod contract_document;
mod delivery;
mod disputes;
mod error;
mod fields;
mod keys;
#[cfg(feature = "internal")]
pub mod lenient;
mod metering;
mod money;
mod operator;
mod orders;
mod origins;
mod paging;
mod payments;
mod providers;
mod sources;
mod statements;
mod wallets;
mod webhooks;

pub use access::*;
pub use delivery::*;
pub use disputes::*;
pub use error::*;
pub use fields::*;
pub use keys::*;
pub use metering::*;
pub use money::*;
pub use operator::*;
pub use orders::*;
pub use origins::*;
pub use paging::*;
pub use payments::*;
pub use providers::*;
pub use sources::*;
pub use statements::*;
pub use wallets::*;
pub use webhooks::*;
pub use zam_core::{
    ActionId, ActionKind, ApiKeyId, BodyEncoding, CatalogMode, ChallengeId, CheckName, CheckStatus, DeliveryId,
    DeliveryMode, DeliveryState, DepositId, DepositMethod, DepositStatus, DisputeStatus, EntryId, EntryKind, EventId,
    EventType, FailureCode, HealthStatus, InviteId, ListingRef, Method, Millicents, OrderId, OrderState, OriginId,
    ParameterLocation, ParameterStyle, ParseError, PaymentStatus, PayoutAccountStatus, PayoutHold, PayoutId,
    PayoutMethod, PayoutStatus, ProviderId, ProviderState, RequestId, ResultEncoding, ReviewMode, Role, Scope,
    SignupMode, Sort, SourceId, SourceKind, SpendPeriod, StatementFormat, StatementGroup, SyncAction, Timestamp,
    TokenId, Uuid, WalletId, WebhookId, WebhookScheme, Zid,
};

/// The header that carries an API key. `Authorization: Bearer` works too.
pub const API_KEY_HEADER: &str = "x-zam-api-key";
