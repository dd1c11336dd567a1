//! The one shape that every error has.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use zam_core::{OrderId, RequestId};

/// The body of every reply that is not a success.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct ErrorBody {
    /// The reason phrase of the status.
    pub error: String,
    /// What to change.
    pub message: String,
    /// A stable name for the cause. Expect new ones.
    pub code: String,
    pub request_id: RequestId,
    pub details: Vec<Detail>,
    /// With `outcome_unknown`: the order to look for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order_id: Option<OrderId>,
}

/// One fault in a request.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[cfg_attr(not(feature = "internal"), non_exhaustive)]
pub struct Detail {
    /// A JSON Pointer. With `invalid_input` it points into `requestBody`.
    #[schema(example = "/city")]
    pub path: String,
    pub message: String,
}

macro_rules! error_codes {
    ($($variant:ident = $name:literal, $status:literal, $meaning:literal;)+) => {
        /// Why a request was refused.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum ErrorCode {
            $(#[doc = $meaning] #[serde(rename = $name)] $variant,)+
        }

        impl ErrorCode {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            pub const fn as_str(self) -> &'static str {
                match self { $(Self::$variant => $name,)+ }
            }

            pub const fn status(self) -> u16 {
                match self { $(Self::$variant => $status,)+ }
            }

            pub const fn meaning(self) -> &'static str {
                match self { $(Self::$variant => $meaning,)+ }
            }
        }
    };
}

error_codes! {
    InvalidRequest = "invalid_request", 400, "A field, parameter or header is missing, mistyped or out of bounds.";
    InvalidInput = "invalid_input", 400, "The request body for the seller breaks the listing's input schema.";
    InvalidProof = "invalid_proof", 400, "The challenge is unknown or has expired, or the nonce does not solve it.";
    Unauthorized = "unauthorized", 401, "The credential is missing, unknown, revoked or expired.";
    InsufficientFunds = "insufficient_funds", 402, "The wallet has too little money available.";
    SpendLimitReached = "spend_limit_reached", 402, "The key's spend limit leaves too little.";
    MissingScope = "missing_scope", 403, "The key lacks a scope that this takes, or the operator's token has another role.";
    KeyTooWide = "key_too_wide", 403, "The other key lasts longer than the calling one.";
    ForbiddenOrigin = "forbidden_origin", 403, "A web page of another origin called /mcp.";
    WalletFrozen = "wallet_frozen", 403, "The operator has frozen the wallet.";
    NotFound = "not_found", 404, "There is no such thing, or it is another wallet's.";
    MethodNotAllowed = "method_not_allowed", 405, "The route does not take this method.";
    RequestTimeout = "request_timeout", 408, "The request's body did not arrive in time.";
    ChallengeUsed = "challenge_used", 409, "The challenge has already made a wallet.";
    SecretExists = "secret_exists", 409, "The provider has a signing secret already; rotate it instead.";
    InvalidTransition = "invalid_transition", 409, "The record's state does not allow this.";
    PriceExceedsMaximum = "price_exceeds_maximum", 409, "The price is above the order's or the key's ceiling.";
    RefundNotCovered = "refund_not_covered", 409, "The seller, or the fees, no longer hold the money to give back.";
    LimitReached = "limit_reached", 409, "The wallet or the marketplace holds as much of this as it can.";
    PayloadTooLarge = "payload_too_large", 413, "The request is larger than its limit, which for most is 1 MiB.";
    NoRunContract = "no_run_contract", 422, "The listing has no run contract, so there is nothing to call.";
    IdempotencyMismatch = "idempotency_mismatch", 422, "The idempotency key or reference was used for something else.";
    ReviewFailed = "review_failed", 422, "The record did not pass review, and nothing was changed.";
    Network = "network", 422, "The service could not be reached, or may not be called.";
    NonOkStatus = "non_ok_status", 422, "The service did not answer 2xx when it was asked for its document.";
    InvalidJson = "invalid_json", 422, "What the service serves at /contract is not JSON.";
    InvalidContract = "invalid_contract", 422, "A service's /contract, or a source's document, is not valid.";
    InvocationLimitReached = "invocation_limit_reached", 429, "The listing has taken all its orders for this window.";
    RateLimited = "rate_limited", 429, "The caller asks for too much at once.";
    SellerBusy = "seller_busy", 429, "Too many orders are waiting for this seller.";
    Internal = "internal", 500, "The server is at fault. Its log has the cause under the request's id.";
    Unavailable = "unavailable", 503, "The server is overloaded, stopping, or without its database.";
    OutcomeUnknown = "outcome_unknown", 503, "The server could not learn whether the change was stored.";
    SourceExists = "source_exists", 409, "The wallet has a source of this kind and URL already.";
    ResultMissing = "result_missing", 410, "The blob store no longer has this order's result.";
    RangeNotSatisfiable = "range_not_satisfiable", 416, "The range starts after the end of the result.";
    SignupClosed = "signup_closed", 403, "Sign-up is closed, or takes an invite that is still valid.";
    StorageLimitReached = "storage_limit_reached", 429, "The wallet's orders keep more bytes than the marketplace allows.";
    OriginNotVerified = "origin_not_verified", 422, "The wallet has not proved that it controls the origin.";
    ResultErased = "result_erased", 410, "The order's result was erased, by its buyer or for its age.";
    NotEnabled = "not_enabled", 409, "The operator has not turned this on.";
    PaymentRequired = "payment_required", 402, "An x402 payment is missing or was refused. PAYMENT-REQUIRED says what to pay.";
    PayoutHeld = "payout_held", 409, "The wallet has no account that can be paid now, or is in debt.";
    StripeRefused = "stripe_refused", 422, "Stripe refused the request.";
    ListingNotAllowed = "listing_not_allowed", 403, "The key may buy only from other listings and sellers.";
}
