//! What a signature covers: the call as the marketplace signs it, and the claims that a seller reads from it.

/// A call that is about to be sent.
#[derive(Debug, Clone, Copy)]
pub struct Call<'a> {
    /// The time of sending.
    pub unix_seconds: i64,
    /// The order's id.
    pub order_id: &'a str,
    /// The listing's ZID.
    pub listing_zid: &'a str,
    /// The id of the buyer's wallet.
    pub buyer_id: &'a str,
    /// `paid`, or `test` for a seller's own trial.
    pub payment_status: &'a str,
    /// The price; a cent is 1,000.
    pub amount_millicents: i64,
    /// The raw body; empty for GET.
    pub body: &'a [u8],
    /// The raw query, without the `?`, for a GET contract and for any other whose input goes in the query.
    pub query: Option<&'a str>,
}

/// What only some calls have.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Extras<'a> {
    /// The raw path, with its escapes, if input went into it.
    pub path: Option<&'a str>,
    /// For a deferred order.
    pub callback_url: Option<&'a str>,
}

/// What the marketplace vouches for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Claims {
    /// When the call was signed.
    pub unix_seconds: i64,
    /// An order is sent at most once, so a second request with this id is a replay.
    pub order_id: String,
    /// The listing's ZID.
    pub listing_zid: String,
    /// The id of the buyer's wallet.
    pub buyer_id: String,
    /// Whether a buyer pays for this call.
    pub payment_status: PaymentStatus,
    /// The price before the marketplace's fee; a cent is 1,000.
    pub amount_millicents: i64,
    /// The price's currency.
    pub currency: String,
    /// Whether the signature covers the query, as it does where input goes there. If not, take no input from it.
    pub query_signed: bool,
    /// Whether the signature covers the path, and [`Verifier::order_at`](crate::Verifier::order_at) has checked that. If
    /// not, take no input from it.
    pub path_signed: bool,
    /// For a deferred order: where to POST the result after answering 202. Keep it secret.
    pub callback_url: Option<String>,
}

/// Whether a buyer pays for a call.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PaymentStatus {
    /// The price is held, and is the seller's on a 2xx reply.
    Paid,
    /// The seller's own trial; no money moves.
    Test,
    /// A status newer than this crate.
    Other(String),
}
