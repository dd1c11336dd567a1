//! The states and kinds that records have, and the moves between them.

use crate::named::named_enum;

named_enum! {
    /// Where a provider and its listing stand. Only a `published` one is found or ordered.
    ProviderState {
        Draft = "draft",
        PendingReview = "pending_review",
        Published = "published",
        Paused = "paused",
        Archived = "archived",
    }
}

named_enum! {
    /// Where an order stands. `completed` and `failed` are final.
    OrderState {
        /// Never sent to the seller.
        Pending = "pending",
        /// Perhaps sent, so never sent again.
        Running = "running",
        Completed = "completed",
        Failed = "failed",
    }
}

impl OrderState {
    pub fn is_final(self) -> bool {
        matches!(self, Self::Completed | Self::Failed)
    }
}

named_enum! {
    /// Why an order failed. A failed order is free.
    FailureCode + Unrecognized {
        UpstreamError = "upstream_error",
        Timeout = "timeout",
        Unreachable = "unreachable",
        ResponseTooLarge = "response_too_large",
        InvalidOutput = "invalid_output",
        QueueTimeout = "queue_timeout",
        ListingUnavailable = "listing_unavailable",
        Interrupted = "interrupted",
        Cancelled = "cancelled",
    }
}

impl FailureCode {
    /// What the buyer reads. It never holds a word that the seller or a library wrote.
    pub fn message(self, upstream_status: Option<i32>) -> String {
        match self {
            Self::UpstreamError => {
                let status = upstream_status.unwrap_or_default();
                return format!(
                    "Upstream service returned {status}{}",
                    if status < 300 { ", but reported a failure or gave no result" } else { "" }
                );
            }
            Self::Timeout => "Upstream service did not answer in time",
            Self::Unreachable => "Upstream service could not be reached, or broke off its reply",
            Self::ResponseTooLarge => {
                "Upstream service sent a reply larger than 8 MiB, or than its listing's own limit"
            }
            Self::InvalidOutput => "Upstream service sent a reply that does not fit its output schema",
            Self::QueueTimeout => "Upstream service stayed busy for too long, and was not called",
            Self::ListingUnavailable => "The listing was withdrawn or changed while the order waited",
            Self::Interrupted => "The marketplace was interrupted during the call",
            Self::Cancelled => "The order was cancelled, or its wallet was recovered or frozen while it waited",
            Self::Unrecognized => "The order failed",
        }
        .to_owned()
    }
}

named_enum! {
    /// What became of an order's price.
    PaymentStatus + Unrecognized {
        Held = "held",
        Paid = "paid",
        Released = "released",
        Refunded = "refunded",
    }
}

named_enum! {
    /// How `result` holds the seller's reply: as it came, as a string, or as a base64 string.
    ResultEncoding + Unrecognized {
        Json = "json",
        Text = "text",
        Base64 = "base64",
    }
}

named_enum! {
    /// Why money moved.
    EntryKind + Unrecognized {
        Deposit = "deposit",
        Withdrawal = "withdrawal",
        SignupCredit = "signup_credit",
        Purchase = "purchase",
        Sale = "sale",
        Refund = "refund",
        ;
        /// The balance that a wallet gave up to the marketplace when it was closed.
        Forfeit = "forfeit",
        /// A deposit by card or by x402.
        TopUp = "top_up",
        /// What a refund or a chargeback of a card took back.
        Reversal = "reversal",
        /// What a won dispute or a failed refund of a card gave back.
        ReversalReturn = "reversal_return",
        Payout = "payout",
        /// A payout that failed, or that was reversed at Stripe.
        PayoutReturn = "payout_return",
    }
}

named_enum! {
    /// The HTTP method that a seller is called with.
    Method {
        Get = "GET",
        Post = "POST",
        Put = "PUT",
        Patch = "PATCH",
        Delete = "DELETE",
    }
}

named_enum! {
    /// The part of a request that a parameter goes in.
    ParameterLocation + Unrecognized {
        Path = "path",
        Query = "query",
        Header = "header",
    }
}

named_enum! {
    /// How a value is written: one of OpenAPI's styles, or `json` for its JSON text.
    ParameterStyle + Unrecognized {
        Simple = "simple",
        Label = "label",
        Matrix = "matrix",
        Form = "form",
        SpaceDelimited = "spaceDelimited",
        PipeDelimited = "pipeDelimited",
        DeepObject = "deepObject",
        Json = "json",
    }
}

named_enum! {
    /// How the body of a call to a seller is written.
    BodyEncoding + Unrecognized {
        Json = "json",
        Form = "form",
        Multipart = "multipart",
        Text = "text",
        Binary = "binary",
        None = "none",
    }
}

named_enum! {
    /// How a seller gives its result: in one reply, as a stream of events, or later.
    DeliveryMode + Unrecognized {
        Reply = "reply",
        Stream = "stream",
        Deferred = "deferred",
    }
}

named_enum! {
    /// How a source describes its operations.
    SourceKind + Unrecognized {
        Openapi = "openapi",
        Mcp = "mcp",
        Contract = "contract",
    }
}

named_enum! {
    /// What a sync did about one operation.
    SyncAction + Unrecognized {
        Created = "created",
        Updated = "updated",
        Unchanged = "unchanged",
        /// The operation is gone from the document, or is no longer to be sold.
        Paused = "paused",
        Skipped = "skipped",
    }
}

named_enum! {
    /// The UTC period after which a spend limit starts again.
    SpendPeriod + Unrecognized {
        Day = "day",
        Month = "month",
        Total = "total",
    }
}

named_enum! {
    /// What the last three health probes found.
    HealthStatus + Unrecognized {
        Healthy = "healthy",
        Degraded = "degraded",
        Down = "down",
        Unknown = "unknown",
    }
}

named_enum! {
    /// One of the checks of a review.
    CheckName + Unrecognized {
        Security = "security",
        Reachability = "reachability",
        Content = "content",
    }
}

named_enum! {
    /// How a check ended. Only `failed` stops a listing.
    CheckStatus + Unrecognized {
        Passed = "passed",
        Warning = "warning",
        Failed = "failed",
        Skipped = "skipped",
    }
}

named_enum! {
    /// A kind of durable background work.
    JobKind {
        Review = "review",
        Probe = "probe",
        Delivery = "delivery",
        Poll = "poll",
        Embedding = "embedding",
        BlobCleanup = "blob_cleanup",
        OriginCheck = "origin_check",
        Erasure = "erasure",
        Deposit = "deposit",
        Payout = "payout",
        StripeSweep = "stripe_sweep",
    }
}

named_enum! {
    /// The order of search results. Without a query, `relevance` is `newest`.
    Sort + Unrecognized {
        Relevance = "relevance",
        Newest = "newest",
        /// The cheapest first.
        Price = "price",
        /// The most paying buyers in seven days first.
        Popular = "popular",
    }
}

named_enum! {
    /// What the operator did.
    ActionKind + Unrecognized {
        Deposit = "deposit",
        Withdrawal = "withdrawal",
        Refund = "refund",
        Freeze = "freeze",
        Unfreeze = "unfreeze",
        Suspend = "suspend",
        Reinstate = "reinstate",
        Restore = "restore",
        ;
        Approve = "approve",
        Reject = "reject",
        ResolveDispute = "resolve_dispute",
        CreateWallet = "create_wallet",
        CreateInvite = "create_invite",
        DeleteInvite = "delete_invite",
        BlockHost = "block_host",
        UnblockHost = "unblock_host",
        CreateToken = "create_token",
        DeleteToken = "delete_token",
        RotateMasterKey = "rotate_master_key",
        ResolveDeposit = "resolve_deposit",
        PayPayout = "pay_payout",
        FailPayout = "fail_payout",
        ReleasePayouts = "release_payouts",
    }
}

named_enum! {
    /// Where a buyer's dispute of an order stands.
    DisputeStatus + Unrecognized {
        Open = "open",
        Refunded = "refunded",
        Rejected = "rejected",
    }
}

named_enum! {
    /// What the lines of a statement are summed by, beside their kind.
    StatementGroup + Unrecognized {
        Day = "day",
        Listing = "listing",
        ApiKey = "apiKey",
    }
}

named_enum! {
    /// How a statement is written.
    StatementFormat + Unrecognized {
        Json = "json",
        Csv = "csv",
    }
}
