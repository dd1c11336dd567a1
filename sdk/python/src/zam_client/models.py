"""The types of the API. scripts/python-types writes this file, so do not edit it."""

from __future__ import annotations

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

ActionId: TypeAlias = str
"""The id of something that the operator did."""


ActionKind: TypeAlias = (
    Literal[
        "deposit",
        "withdrawal",
        "refund",
        "freeze",
        "unfreeze",
        "suspend",
        "reinstate",
        "restore",
        "approve",
        "reject",
        "resolve_dispute",
        "create_wallet",
        "create_invite",
        "delete_invite",
        "block_host",
        "unblock_host",
        "create_token",
        "delete_token",
        "rotate_master_key",
        "resolve_deposit",
        "pay_payout",
        "fail_payout",
        "release_payouts",
    ]
    | str
)
"""What the operator did."""


ApiKeyId: TypeAlias = str
"""The id of an API key."""


class BlockedHostInput(TypedDict):
    """A host to block, with its subdomains."""

    host: str
    """A name, an IP address, or a URL that has one."""
    reason: NotRequired[str | None]
    """The sellers whose listings are suspended see it."""


BodyEncoding: TypeAlias = Literal["json", "form", "multipart", "text", "binary", "none"]
"""How the body of a call to a seller is written."""


CatalogMode: TypeAlias = Literal["public", "members"] | str
"""Who can read the listings: anyone, or only a caller with a key."""


class Category(TypedDict):
    """A category that has published listings."""

    name: str
    listingCount: int


ChallengeId: TypeAlias = str
"""The id of a sign-up challenge."""


CheckName: TypeAlias = Literal["security", "reachability", "content"] | str
"""One of the checks of a review."""


CheckStatus: TypeAlias = Literal["passed", "warning", "failed", "skipped"] | str
"""How a check ended. Only `failed` stops a listing."""


class Closure(TypedDict):
    """The owner's consent to closing a wallet for good."""

    recoveryPhrase: str
    forfeit: NotRequired[bool | None]
    """Gives the balance up to the marketplace. A wallet that has one is not closed without this."""


DeliveryId: TypeAlias = str
"""The id of one event's delivery to one endpoint."""


DeliveryMode: TypeAlias = Literal["reply", "stream", "deferred"]
"""How a seller gives its result: in one reply, as a stream of events, or later."""


DeliveryState: TypeAlias = Literal["pending", "delivered", "failed"] | str
"""Where a delivery stands. A `failed` one is tried again only by hand."""


DepositId: TypeAlias = str
"""The id of a deposit."""


DepositMethod: TypeAlias = Literal["card", "x402"]
"""How a deposit is paid: by card at Stripe, or in USDC by x402."""


class DepositResolution(TypedDict):
    """What an operator has found on the chain for an x402 deposit whose outcome is unknown."""

    paid: bool
    """Whether the money has arrived."""
    reference: str
    """The transaction's hash if it has, and else the reason."""


DepositStatus: TypeAlias = Literal["pending", "completed", "failed", "expired", "reversed"]
"""Where a deposit stands. A `reversed` one was completed, and has been refunded or charged back in full."""


class Detail(TypedDict):
    """One fault in a request."""

    path: str
    """A JSON Pointer. With `invalid_input` it points into `requestBody`."""
    message: str


DisputeStatus: TypeAlias = Literal["open", "refunded", "rejected"]
"""Where a buyer's dispute of an order stands."""


EntryId: TypeAlias = str
"""The id of a ledger entry."""


EntryKind: TypeAlias = (
    Literal[
        "deposit",
        "withdrawal",
        "signup_credit",
        "purchase",
        "sale",
        "refund",
        "forfeit",
        "top_up",
        "reversal",
        "reversal_return",
        "payout",
        "payout_return",
    ]
    | str
)
"""Why money moved."""


EventId: TypeAlias = str
"""The id of an event."""


EventType: TypeAlias = Literal[
    "order.completed",
    "order.failed",
    "sale.completed",
    "sale.failed",
    "provider.published",
    "provider.rejected",
    "provider.health_changed",
    "wallet.credited",
    "webhook.test",
    "dispute.opened",
    "dispute.resolved",
    "order.refunded",
    "sale.refunded",
    "payout.paid",
    "payout.failed",
    "deposit.reversed",
]
"""Something that happened to a wallet."""


FailureCode: TypeAlias = (
    Literal[
        "upstream_error",
        "timeout",
        "unreachable",
        "response_too_large",
        "invalid_output",
        "queue_timeout",
        "listing_unavailable",
        "interrupted",
        "cancelled",
    ]
    | str
)
"""Why an order failed. A failed order is free."""


HealthStatus: TypeAlias = Literal["healthy", "degraded", "down", "unknown"]
"""What the last three health probes found."""


class Import(TypedDict):
    """A service that describes itself at `/contract`."""

    serviceUrl: str
    """The service's base URL, with or without `/contract`."""
    startPaused: NotRequired[bool | None]
    """Passing review leaves the listing `paused`, so that the signing secret can be deployed first."""


InviteId: TypeAlias = str
"""The id of an invite."""


class InvocationLimit(TypedDict):
    """The most orders that a listing takes, from all buyers together, in each fixed UTC window."""

    calls: int
    periodSeconds: int


class JobFailure(TypedDict):
    """Why a seller gives up a deferred order."""

    message: NotRequired[str | None]
    """The buyer reads it as `upstream.body`."""


class Justification(TypedDict):
    """Why the operator does something."""

    reason: NotRequired[str | None]
    """Kept in the record of actions. A suspension or a rejection needs one, and its seller sees it."""


ListingRef: TypeAlias = str
"""A listing's id or ZID."""


Method: TypeAlias = Literal["GET", "POST", "PUT", "PATCH", "DELETE"]
"""The HTTP method that a seller is called with."""


Millicents: TypeAlias = int
"""Thousandths of a US cent: 1,000 is one cent, and 100,000 one dollar."""


class NewDeposit(TypedDict):
    """Money to add to your wallet."""

    method: DepositMethod
    amountMillicents: Millicents
    """Under $1,000,000. A card takes whole cents, and at least 50."""


class NewDispute(TypedDict):
    """Why a buyer wants its money back."""

    reason: str
    """The seller and the operator see it."""


class NewPayout(TypedDict):
    """Earnings to take out of your wallet."""

    amountMillicents: Millicents
    """At most the wallet's `payableMillicents`. Stripe takes whole cents."""


class NewTransfer(TypedDict):
    """Money that enters or leaves the marketplace."""

    address: str
    """A wallet's address. A withdrawal from `fees` takes the marketplace's own earnings."""
    amountMillicents: Millicents
    reference: str
    """The payment system's id for this transfer. Sending it again moves no money."""


class NodeStatus(TypedDict):
    """A node's own state."""

    status: str


class OauthClient(TypedDict):
    """An app that connects by OAuth."""

    id: str
    """The URL of its client document, or the id that it got by registering."""
    name: str
    """What it calls itself. Nobody has checked that."""


OrderId: TypeAlias = str
"""The id of an order."""


OrderState: TypeAlias = Literal["pending", "running", "completed", "failed"]
"""Where an order stands. `completed` and `failed` are final."""


OriginId: TypeAlias = str
"""The id of a wallet's claim to an origin."""


class OriginInput(TypedDict):
    """An origin to prove."""

    origin: str
    """A scheme, a host and perhaps a port. Of a longer URL, only those count."""
    exclusive: NotRequired[bool | None]
    """Whether no other wallet may list it, once it is verified."""


ParameterLocation: TypeAlias = Literal["path", "query", "header"]
"""The part of a request that a parameter goes in."""


ParameterStyle: TypeAlias = Literal[
    "simple",
    "label",
    "matrix",
    "form",
    "spaceDelimited",
    "pipeDelimited",
    "deepObject",
    "json",
]
"""How a value is written: one of OpenAPI's styles, or `json` for its JSON text."""


PaymentStatus: TypeAlias = Literal["held", "paid", "released", "refunded"] | str
"""What became of an order's price."""


class PayoutAccountInput(TypedDict):
    """Where your payouts should go."""

    recoveryPhrase: str
    details: NotRequired[str | None]
    """For manual payouts: how the operator can pay you. It is stored encrypted."""
    email: NotRequired[str | None]
    """For a new account at Stripe. Leave it and `country` out to get a fresh link to the account that you have."""
    country: NotRequired[str | None]
    """Its two-letter code."""


PayoutAccountStatus: TypeAlias = Literal["none", "pending", "restricted", "active"] | str
"""Whether a wallet has an account for payouts, and whether that can receive them. It is `pending` while Stripe checks it, and `restricted` while Stripe lacks something."""


PayoutHold: TypeAlias = Literal["frozen", "debt", "review", "unconfirmed"] | str
"""Why a pending payout waits: its wallet is `frozen` or in `debt`, an operator must `review` it since a buyer's card was charged back, or Stripe has left it `unconfirmed` for a day."""


PayoutId: TypeAlias = str
"""The id of a payout."""


PayoutMethod: TypeAlias = Literal["off", "manual", "stripe"] | str
"""Who sends payouts: nobody, the operator by hand, or Stripe Connect."""


class PayoutReceipt(TypedDict):
    """An operator's word that a payout has been paid."""

    reference: str
    """The bank's or payment system's id for it. The seller sees it."""


PayoutStatus: TypeAlias = Literal["pending", "paid", "failed"]
"""Where a payout stands. A `failed` one has been given back to its wallet."""


class Price(TypedDict):
    """What one call costs."""

    currency: str
    amountCents: float
    unit: str


class PriceInput(TypedDict):
    """
    A price of at most $1,000, in one of three spellings: `amountCents`, `amountMillicents`, or `amount` with
    `"unit": "cents"`.
    """

    currency: NotRequired[str | None]
    """Only `USD`."""
    amountCents: NotRequired[float | None]
    """Up to three decimals."""
    amountMillicents: NotRequired[Millicents | None]
    amount: NotRequired[float | None]
    unit: NotRequired[str | None]
    """`call`, or `cents` beside `amount`."""


class Profile(TypedDict):
    """How a wallet appears as a seller. An absent field stays, and `null` clears."""

    displayName: NotRequired[str | None]
    website: NotRequired[str | None]
    """An origin that the wallet has verified."""


class Progress(TypedDict):
    """How far the seller says that a deferred order is."""

    fraction: NotRequired[float | None]
    message: NotRequired[str | None]
    """Its first 500 characters are kept."""


ProviderId: TypeAlias = str
"""The id of a provider, which its listing shares."""


ProviderState: TypeAlias = Literal["draft", "pending_review", "published", "paused", "archived"]
"""Where a provider and its listing stand. Only a `published` one is found or ordered."""


RawJson: TypeAlias = Any
"""Any JSON, kept byte for byte."""


class Recovery(TypedDict):
    """A wallet's recovery phrase, in any case and spacing, with or without commas and numbers."""

    recoveryPhrase: str


class RefundInput(TypedDict):
    """Why and how the operator refunds an order."""

    reason: NotRequired[str | None]
    """Kept in the record of actions."""
    allowDebt: NotRequired[bool | None]
    """Puts the seller into debt if it no longer has the money."""


RequestId: TypeAlias = str
"""The id of one request, as the logs show it."""


class Resolution(TypedDict):
    """The operator's decision on a dispute."""

    refund: bool
    """Whether the buyer gets its money back."""
    note: NotRequired[str | None]
    """Both sides see it."""


ResultEncoding: TypeAlias = Literal["json", "text", "base64"] | str
"""How `result` holds the seller's reply: as it came, as a string, or as a base64 string."""


class ReviewCheck(TypedDict):
    """What one check of a review found."""

    name: CheckName
    status: CheckStatus
    message: str


ReviewMode: TypeAlias = Literal["automatic", "manual"] | str
"""Whether a listing that passes its checks also needs an operator's approval."""


Role: TypeAlias = Literal["viewer", "support", "finance", "admin"]
"""What an operator's token may do. `viewer` reads all but orders' bodies. `support` also reads those, reviews, sanctions and resolves disputes. `finance` reads as `viewer` does, and moves money. `admin` does all."""


class Rotation(TypedDict):
    """When a new signing secret takes over."""

    activateAfterSeconds: NotRequired[int | None]
    """The old secret signs for this long, so that the seller can first accept both. At most 30 days."""


Scope: TypeAlias = Literal[
    "listing:create",
    "listing:read",
    "listing:update",
    "listing:delete",
    "provider:create",
    "provider:read",
    "provider:update",
    "provider:delete",
    "api_key:create",
    "api_key:read",
    "api_key:update",
    "api_key:delete",
    "order:create",
    "order:read",
    "wallet:read",
    "webhook:read",
    "webhook:write",
    "wallet:write",
    "wallet:deposit",
    "wallet:payout",
]
"""One thing that an API key may do."""


class Seller(TypedDict):
    """Who sells a listing."""

    address: str
    displayName: str | None
    """The seller's own choice, which nobody has checked."""
    website: str | None
    """An origin that the seller has proved to control."""


class SettingWarning(TypedDict):
    """A setting that is unsafe for a public marketplace."""

    setting: str
    problem: str
    remedy: str


class SignUp(TypedDict):
    """A solved challenge."""

    challengeId: str
    """As the challenge gave it."""
    nonce: RawJson
    """A string or an integer."""
    invite: NotRequired[str | None]
    """An invite's code, which a marketplace whose `signup` is `invite` needs."""


SignupMode: TypeAlias = Literal["open", "invite", "closed"] | str
"""Who can make a wallet: anyone, the holder of an invite, or only the operator."""


Sort: TypeAlias = Literal["relevance", "newest", "price", "popular"]
"""The order of search results. Without a query, `relevance` is `newest`."""


SourceId: TypeAlias = str
"""The id of a source."""


SourceKind: TypeAlias = Literal["openapi", "mcp", "contract"]
"""How a source describes its operations."""


SpendPeriod: TypeAlias = Literal["day", "month", "total"]
"""The UTC period after which a spend limit starts again."""


StatementFormat: TypeAlias = Literal["json", "csv"]
"""How a statement is written."""


StatementGroup: TypeAlias = Literal["day", "listing", "apiKey"]
"""What the lines of a statement are summed by, beside their kind."""


class Stats(TypedDict):
    """How a listing's calls went in the last seven days. Its seller's own orders do not count."""

    orders: int
    """Orders whose call to the seller came to an end."""
    buyers: int
    """The different wallets that paid for one."""
    refused: int
    """The orders that the seller answered with a 4xx."""
    successRate: float | None
    """The share of the other orders that completed, from 0 to 1. One buyer weighs as much as ten orders at most."""
    medianMs: int | None
    """The seller's median time for a completed order, to within 3%."""
    medianChargeMillicents: Millicents | None


SyncAction: TypeAlias = Literal["created", "updated", "unchanged", "paused", "skipped"] | str
"""What a sync did about one operation."""


Timestamp: TypeAlias = str


TokenId: TypeAlias = str
"""The id of an operator's token."""


class TokenInput(TypedDict):
    """The terms of a new token for an operator."""

    name: str
    """Whose it is. The record of actions shows this as `actor`."""
    role: Role
    expiresAt: NotRequired[Timestamp | None]


class Transfer(TypedDict):
    """A deposit or withdrawal that was made."""

    id: EntryId
    kind: EntryKind
    address: str
    amountMillicents: Millicents
    reference: str
    createdAt: Timestamp


class Upstream(TypedDict):
    """How the seller answered."""

    status: int
    contentType: str | None
    body: str | None
    """The first 2 KiB of an error reply, with the seller's address and credentials blanked."""
    retryAfterSeconds: int | None
    """How long the seller asked its caller to wait, by the `Retry-After` of an error reply."""


UpstreamHeaders: TypeAlias = dict[str, str]
"""Header values by name, such as `{"Authorization": "Bearer …"}`."""


UpstreamQuery: TypeAlias = dict[str, str]
"""Query values by name, such as `{"api_key": "…"}`."""


Usage: TypeAlias = dict[str, float | None]
"""The units that each meter read. Null stands for no valid reading."""


class Verification(TypedDict):
    """What to change when the proof is found."""

    exclusive: NotRequired[bool | None]
    """Whether no other wallet may list the origin."""


WalletId: TypeAlias = str
"""The id of a wallet."""


class WalletInput(TypedDict):
    """A wallet that the operator makes for someone."""

    label: NotRequired[str | None]
    """Whom it is for. Only operators see it."""


WebhookId: TypeAlias = str
"""The id of a webhook endpoint."""


class WebhookRotation(TypedDict):
    """How an endpoint's new secret takes over."""

    overlapSeconds: NotRequired[int | None]
    """The old secret signs too for this long. At most 30 days."""


WebhookScheme: TypeAlias = Literal["standard", "timestamped", "body"]
"""How deliveries are signed: as by Standard Webhooks, by Stripe, or by GitHub."""


Zid: TypeAlias = str
"""A listing's short name."""


class Action(TypedDict):
    """Something that the operator did."""

    id: ActionId
    kind: ActionKind
    subject: str
    """The id or address of what it was done to."""
    reason: str | None
    """The reason given, or a transfer's reference."""
    actor: str
    """The name of the token that did it, `ZAM_ADMIN_TOKEN`, or `command line` for work on the database itself."""
    tokenId: TokenId | None
    amountMillicents: Millicents | None
    createdAt: Timestamp


class Attempt(TypedDict):
    """One try at a delivery."""

    startedAt: Timestamp
    status: int | None
    durationMs: int
    responseBody: str | None
    """The first 500 bytes of the reply."""
    error: str | None
    """Why no reply came."""


class Audit(TypedDict):
    """Every balance and hold, recomputed from the ledger and the open orders."""

    ok: bool
    depositedMillicents: Millicents
    """By the operator, by card and by x402."""
    creditedMillicents: Millicents
    """Sign-up credit."""
    withdrawnMillicents: Millicents
    """All that has left: the operator's withdrawals, and the next three."""
    reversedMillicents: Millicents
    """What refunds and chargebacks have taken back of deposits."""
    paidOutMillicents: Millicents
    inTransitMillicents: Millicents
    """Pending payouts."""
    debtMillicents: Millicents
    """What wallets owe."""
    availableMillicents: Millicents
    heldMillicents: Millicents
    feesMillicents: Millicents
    """Earned, and not yet withdrawn."""
    problems: list[str]
    """The first 100 things that do not add up."""


class BlockedHost(TypedDict):
    """A host that the marketplace does not call."""

    host: str
    reason: str | None
    createdAt: Timestamp


class CallbackReply(TypedDict):
    """Where an order stands after a callback."""

    orderId: OrderId
    orderState: OrderState
    errorCode: FailureCode | None
    failureDetail: str | None


class Challenge(TypedDict):
    """The work that a sign-up costs."""

    challengeId: ChallengeId
    challenge: str
    difficulty: int
    """How many leading zero bits SHA-256 of `challenge` followed by the nonce must have."""
    expiresAt: Timestamp


class CurrentToken(TypedDict):
    """Whose token a request came with."""

    id: TokenId | None
    name: str
    role: Role


class Delivery(TypedDict):
    """One event on its way to one endpoint."""

    id: DeliveryId
    webhookId: WebhookId
    eventId: EventId
    """The `id` in the body, the same on every attempt."""
    eventType: EventType
    state: DeliveryState
    attempts: list[Attempt]
    """The last 20, oldest first."""
    nextAttemptAt: Timestamp | None
    createdAt: Timestamp


class Deposit(TypedDict):
    """Money that a wallet's owner pays in."""

    id: DepositId
    walletId: WalletId
    method: DepositMethod
    status: DepositStatus
    amountMillicents: Millicents
    reversedMillicents: Millicents
    """What refunds and chargebacks have taken back."""
    checkoutUrl: str | None
    """Where to pay by card, while it is pending. The page lasts an hour."""
    reference: str | None
    """Stripe's payment intent, or the transaction's hash."""
    authorization: str | None
    """For x402: the network, the asset, the payer and the nonce, by which the chain can be asked."""
    failureReason: str | None
    createdAt: Timestamp
    completedAt: Timestamp | None


class Difference(TypedDict):
    """One thing on which the marketplace and Stripe disagree."""

    subject: str
    """The id of a deposit or a payout."""
    problem: str
    oursMillicents: Millicents
    stripeMillicents: Millicents


class Dispute(TypedDict):
    """A buyer's dispute of an order."""

    status: DisputeStatus
    reason: str
    note: str | None
    """What the operator said in resolving it."""
    openedAt: Timestamp
    resolvedAt: Timestamp | None


class ErrorBody(TypedDict):
    """The body of every reply that is not a success."""

    error: str
    """The reason phrase of the status."""
    message: str
    """What to change."""
    code: str
    """A stable name for the cause. Expect new ones."""
    requestId: RequestId
    details: list[Detail]
    orderId: NotRequired[OrderId | None]


class FormField(TypedDict):
    """How one field of a `form` body is written. Without this a list repeats its name, and an object is JSON text."""

    name: str
    style: ParameterStyle
    explode: NotRequired[bool | None]


class Health(TypedDict):
    """Whether a listing's service answers its probes. It informs, and blocks no order."""

    status: HealthStatus
    checkedAt: Timestamp | None


class Hour(TypedDict):
    """A listing's calls and health probes in one hour."""

    hour: Timestamp
    """When it began."""
    orders: int
    refused: int
    """The orders that the seller answered with a 4xx."""
    successRate: float | None
    """Of the other orders, each with the same weight."""
    medianMs: int | None
    probes: int
    probesPassed: int


class Invite(TypedDict):
    """A code with which people can sign up."""

    id: InviteId
    label: str | None
    uses: int
    used: int
    """How many wallets it has made."""
    expiresAt: Timestamp | None
    creditMillicents: Millicents | None
    createdAt: Timestamp


class InviteInput(TypedDict):
    """The terms of a new invite."""

    label: NotRequired[str | None]
    """Whom it is for. Each wallet that it makes has this label, which only operators see."""
    uses: NotRequired[int | None]
    """How many wallets it makes. By default one."""
    expiresAt: NotRequired[Timestamp | None]
    creditMillicents: NotRequired[Millicents | None]


class LedgerEntry(TypedDict):
    """One change to a wallet's money."""

    id: EntryId
    kind: EntryKind
    amountMillicents: Millicents
    """Negative when money left. A sale's amount is net of the fee."""
    feeMillicents: Millicents
    """What the marketplace took from a sale."""
    orderId: OrderId | None
    listingId: ProviderId | None
    listingTitle: str | None
    reference: str | None
    """The operator's reference for a deposit or withdrawal, or text that starts with the id of a top-up or a payout."""
    createdAt: Timestamp


class MarketInfo(TypedDict):
    """What the operator tells about this marketplace."""

    name: str
    currency: str
    feeBps: int
    """The marketplace's share of each sale, in hundredths of a percent."""
    depositUrl: str | None
    contact: str | None
    searchByMeaning: bool
    """Whether relevance also goes by meaning. Queries are then sent to the operator's embeddings service."""
    signup: SignupMode | None
    catalog: CatalogMode | None
    review: ReviewMode | None
    requireOriginProof: bool
    """Whether a seller must prove an origin before listing it."""
    retentionDays: float | None
    """How long after an order's end its bodies are erased. Null if they are kept."""
    walletStorageBytes: int | None
    """The most that a wallet's orders may keep. Null without a limit."""
    disputeDays: float
    """How long after its end a paid order can be disputed."""
    depositMethods: list[DepositMethod]
    """How a wallet's owner can add money without the operator."""
    payouts: PayoutMethod | None
    payoutHoldDays: float
    """How old earnings must be before they are payable."""


Meter = TypedDict(
    "Meter",
    {
        "name": str,
        "from": NotRequired[str | None],
        "amountMillicents": Millicents,
        "per": NotRequired[int | None],
        "optional": NotRequired[bool | None],
    },
)


class Metering(TypedDict):
    """The charge is the base plus the meters, rounded up once, and never above the price."""

    baseMillicents: NotRequired[Millicents]
    meters: NotRequired[list[Meter]]


class NewInvite(Invite):
    """A new invite, whose code is shown only here."""

    code: str


class NewOrder(TypedDict):
    """One call to buy."""

    listingId: str
    """The listing's id or ZID."""
    requestBody: NotRequired[RawJson | None]
    maxPriceMillicents: NotRequired[Millicents | None]
    acceptLargeResult: NotRequired[bool | None]
    """Accepts a result over 8 MiB, if the listing has `maxResultBytes`. Such a result is only at `resultUrl`."""
    metadata: NotRequired[dict[str, str]]
    """
    Your own notes, by which you can find the order. The seller never sees them. Up to 16 pairs of text, with names of 64
    and values of 500 characters at most. Any other value is ignored, and named in `x-zam-ignored`.
    """


class NewTestCall(TypedDict):
    """The input of a test call."""

    requestBody: NotRequired[RawJson | None]


class NewWallet(TypedDict):
    """A new wallet. Its key and phrase are shown only here."""

    id: WalletId
    address: str
    apiKey: str
    """Has every scope."""
    recoveryPhrase: str
    """Twelve words that give the wallet back when its keys are lost or stolen."""


class OperatorToken(TypedDict):
    """An operator's token, without its text."""

    id: TokenId
    name: str
    role: Role
    expiresAt: Timestamp | None
    createdAt: Timestamp


class Origin(TypedDict):
    """A wallet's claim to an origin."""

    id: OriginId
    origin: str
    token: str
    """Serve it as a line of `/.well-known/zam-verification`, or put it in a TXT record at `_zam.<host>`, and leave it there."""
    exclusive: bool
    verified: bool
    verifiedAt: Timestamp | None
    failure: str | None
    """Why the last check did not find it."""
    createdAt: Timestamp


Parameter = TypedDict(
    "Parameter",
    {
        "name": str,
        "in": ParameterLocation,
        "from": NotRequired[str | None],
        "style": NotRequired[ParameterStyle | None],
        "explode": NotRequired[bool | None],
        "allowSlash": NotRequired[bool | None],
        "default": NotRequired[RawJson | None],
    },
)


class Payment(TypedDict):
    """An order's price, and what became of it."""

    status: PaymentStatus
    amountMillicents: Millicents
    """The hold until the order is paid, and then the charge."""
    heldMillicents: Millicents
    """What was held when the order was accepted: the listing's price."""
    currency: str


class Payout(TypedDict):
    """Earnings that have left a wallet for its owner."""

    id: PayoutId
    walletId: WalletId
    method: PayoutMethod
    status: PayoutStatus
    amountMillicents: Millicents
    returnedMillicents: Millicents
    """What has come back to the wallet."""
    hold: PayoutHold | None
    reversedDeposits: list[DepositId]
    """The deposits whose chargebacks are the cause of a `review`. Empty to all but operators."""
    destination: str | None
    """The account's details, or its id at Stripe. Null to all but operators who may move money."""
    reference: str | None
    """Stripe's transfer, or the operator's reference."""
    failureReason: str | None
    createdAt: Timestamp
    endedAt: Timestamp | None


class PayoutAccount(TypedDict):
    """Where a wallet's payouts go."""

    method: PayoutMethod
    status: PayoutAccountStatus
    details: str | None
    """For manual payouts."""
    onboardingUrl: str | None
    """Where Stripe asks for what it lacks. Only the reply to a `POST` has it, and it works once."""
    dashboardUrl: str | None
    """The same for an active account: its dashboard at Stripe."""
    heldUntil: Timestamp | None


class Poll(TypedDict):
    """
    How to read the replies from the `Location` of a seller's 202. Without `statusFrom`, the first 2xx other than 202 is
    the result.
    """

    statusFrom: NotRequired[str | None]
    """A JSON Pointer to the job's status."""
    done: NotRequired[list[RawJson]]
    """The statuses with which the reply is the result."""
    failed: NotRequired[list[RawJson]]
    """The statuses that fail the order, free of charge."""


class PublicRunContract(TypedDict):
    """What a listing takes and gives."""

    method: Method
    inputSchema: RawJson | None
    outputSchema: RawJson | None
    requestExampleJson: str | None
    responseExampleJson: str | None
    delivery: DeliveryMode | None
    timeoutSeconds: int | None
    cancellable: bool | None
    maxResultBytes: int | None


Reconciliation = TypedDict(
    "Reconciliation",
    {
        "ok": bool,
        "from": Timestamp,
        "deposits": int,
        "payouts": int,
        "differences": list[Difference],
    },
)


class RecoveredWallet(TypedDict):
    """A wallet that was recovered. Its one key is shown only here."""

    id: WalletId
    address: str
    apiKey: str
    """Has every scope."""


class RunContract(TypedDict):
    """How a seller is called."""

    method: Method
    endpointPath: str
    healthEndpoint: str | None
    inputSchema: RawJson | None
    outputSchema: RawJson | None
    requestExampleJson: str | None
    responseExampleJson: str | None
    parameters: list[Parameter] | None
    bodyFrom: str | None
    bodyEncoding: BodyEncoding | None
    formFields: list[FormField] | None
    fixedInput: RawJson | None
    contentType: str | None
    mcpTool: str | None
    reservedPaths: list[str] | None
    delivery: DeliveryMode | None
    timeoutSeconds: int | None
    cancellable: bool | None
    maxResultBytes: int | None
    poll: Poll | None


class RunContractInput(TypedDict):
    """How to call a seller. A new one needs `method` and `endpointPath`."""

    method: NotRequired[Method | None]
    endpointPath: NotRequired[str | None]
    """An absolute HTTPS URL. Buyers never see it. `{name}` in its path is filled from the input's property of that name."""
    inputSchema: NotRequired[RawJson | None]
    outputSchema: NotRequired[RawJson | None]
    requestExampleJson: NotRequired[RawJson | None]
    responseExampleJson: NotRequired[RawJson | None]
    healthEndpoint: NotRequired[str | None]
    """An absolute HTTPS URL that answers GET with 2xx while the service works."""
    parameters: NotRequired[list[Parameter] | None]
    """The properties that go in the path, the query and headers. Without it, a GET has all its input in the query."""
    bodyFrom: NotRequired[str | None]
    """The property that holds the body. By default the body is the input less its parameters."""
    bodyEncoding: NotRequired[BodyEncoding | None]
    formFields: NotRequired[list[FormField] | None]
    fixedInput: NotRequired[RawJson | None]
    contentType: NotRequired[str | None]
    """The body's media type, if it is not the usual one for its encoding."""
    mcpTool: NotRequired[str | None]
    """The endpoint is an MCP server (Streamable HTTP), and the input is this tool's arguments."""
    reservedPaths: NotRequired[list[str] | None]
    """Paths of other operations, such as `/users/me`, that no input may spell. `{name}` stands for any text."""
    delivery: NotRequired[DeliveryMode | None]
    timeoutSeconds: NotRequired[int | None]
    """At most 600, or 86,400 for `deferred`. By default the market's own for a reply, 600 for a stream, and 3,600 for `deferred`."""
    poll: NotRequired[Poll | None]
    cancellable: NotRequired[bool | None]
    """For `deferred`: lets the buyer cancel a running order, free of charge."""
    maxResultBytes: NotRequired[int | None]
    """Replaces the limit of 8 MiB. A larger result goes only to an order with `acceptLargeResult`."""


class SellerHealth(TypedDict):
    """A provider's health, with the cause."""

    status: HealthStatus
    checkedAt: Timestamp | None
    reason: str | None
    """Why the last failed probe failed, unless the provider is healthy."""


class SigningSecret(TypedDict):
    """The key that a provider's calls are signed with. It is shown only here."""

    secret: str
    activatesAt: Timestamp
    """When it starts to sign."""


class SourceInput(TypedDict):
    """The fields of a source. A new one needs `url` or `document`. In a change an absent field stays, and `null` clears."""

    kind: NotRequired[SourceKind | None]
    url: NotRequired[str | None]
    """Where to fetch the OpenAPI document or the `/contract`, or the MCP server's endpoint."""
    document: NotRequired[RawJson | None]
    serverUrl: NotRequired[str | None]
    """The API's base URL, in place of the document's servers."""
    operations: NotRequired[list[str] | None]
    """
    The ids of the operations to sell, or `["*"]`. All by default, but required with credentials, since every buyer acts
    as that one account.
    """
    price: NotRequired[PriceInput | None]
    prices: NotRequired[dict[str, PriceInput]]
    """By operation id."""
    upstreamHeaders: NotRequired[UpstreamHeaders | None]
    upstreamQuery: NotRequired[UpstreamQuery | None]
    category: NotRequired[str | None]
    tags: NotRequired[list[str] | None]
    """For every listing, beside those of its operation."""
    startPaused: NotRequired[bool | None]
    """New listings start `paused`, so that the signing secret can be deployed first."""


class SourceListing(TypedDict):
    """One operation of a source, and its listing."""

    operationId: str
    action: SyncAction
    providerId: ProviderId | None
    listingId: ProviderId | None
    zid: Zid | None
    title: str | None
    providerState: ProviderState | None
    reason: str | None
    """Why it was skipped or is paused."""


class SpendLimit(TypedDict):
    """The most that a key may hold and pay in each period."""

    amountMillicents: Millicents
    period: SpendPeriod


class StatementLine(TypedDict):
    """One entry, or the sum of the entries of one kind in one group. A sum has only the fields that its entries share."""

    time: Timestamp | None
    kind: EntryKind
    count: int
    """The number of entries."""
    amountMillicents: Millicents
    """What it adds to the balance. Negative when money left."""
    grossMillicents: Millicents
    """The whole amount that changed hands, which for a sale is the buyer's charge."""
    feeMillicents: Millicents
    """What the marketplace took of that, or gave back if negative. A buyer does not see it."""
    orderId: OrderId | None
    reference: str | None
    listingId: ProviderId | None
    listingTitle: str | None
    apiKeyId: ApiKeyId | None
    apiKeyName: str | None
    walletAddress: str | None
    """In the marketplace's own statements: the wallet that bought, or that money came to or from."""
    walletLabel: str | None


class TestCall(TypedDict):
    """How a test call went."""

    ok: bool
    """Whether an order would have completed."""
    signed: bool
    """False until the provider has a signing secret."""
    status: int | None
    contentType: str | None
    durationMs: int
    body: RawJson | None
    resultEncoding: ResultEncoding | None
    outputValid: bool | None
    findings: list[Detail]
    """How the reply breaks the output schema."""
    usage: Usage | None
    chargeMillicents: Millicents | None
    warnings: list[str]
    errorCode: FailureCode | None
    failureDetail: str | None


class Wallet(TypedDict):
    """A wallet and its balance."""

    id: WalletId
    address: str
    currency: str
    availableMillicents: Millicents
    heldMillicents: Millicents
    """The prices of its open orders."""
    payableMillicents: Millicents
    """Its earnings from other wallets that are older than the hold, undisputed and unspent."""
    debtMillicents: Millicents
    """What a chargeback or a refund took beyond its balance. What comes in pays this first."""
    frozen: bool
    """Whether the operator has stopped it from buying and selling."""
    displayName: str | None
    """The name that its listings show."""
    website: str | None
    label: str | None
    """Whom the operator made it for. Null to all but operators."""
    storedBytes: int
    """The size of the inputs, results and error replies of its purchases."""
    closedAt: Timestamp | None
    createdAt: Timestamp


class Webhook(TypedDict):
    """An endpoint that events are sent to."""

    id: WebhookId
    url: str
    events: list[EventType]
    scheme: WebhookScheme
    signatureHeader: str
    eventHeader: str
    enabled: bool
    disabledReason: str | None
    """Why the marketplace disabled it."""
    failingSince: Timestamp | None
    overlapEndsAt: Timestamp | None
    createdAt: Timestamp
    updatedAt: Timestamp


class WebhookInput(TypedDict):
    """The fields of an endpoint. Creation needs `url`. In a change an absent field stays, and `null` gives the default."""

    url: NotRequired[str | None]
    """A public HTTPS URL."""
    events: NotRequired[list[EventType] | None]
    """All by default. The calling key needs the scopes that read their data."""
    scheme: NotRequired[WebhookScheme | None]
    signatureHeader: NotRequired[str | None]
    """For the schemes `timestamped` and `body`. `X-ZAM-Webhook-Signature` by default."""
    eventHeader: NotRequired[str | None]
    """Carries the event's type. `X-ZAM-Event` by default."""
    enabled: NotRequired[bool | None]


class WebhookWithSecret(Webhook):
    """An endpoint with its new secret, which is shown only here."""

    secret: str


class ApiKey(TypedDict):
    """What a key may do, and what it has left."""

    id: ApiKeyId
    name: str
    keyPrefix: str
    """The key's first 12 characters."""
    scopes: list[Scope]
    spendLimit: SpendLimit | None
    maxPriceMillicents: Millicents | None
    allowedListings: list[ProviderId] | None
    allowedSellers: list[str] | None
    ownOrdersOnly: bool
    oauthClient: OauthClient | None
    remainingMillicents: Millicents | None
    resetsAt: Timestamp | None
    lastUsedAt: Timestamp | None
    expiresAt: Timestamp | None
    createdAt: Timestamp


class ApiKeyInput(TypedDict):
    """The fields of a key. Creation needs `name` and `scopes`. In a change an absent field stays, and `null` clears."""

    name: NotRequired[str | None]
    scopes: NotRequired[list[Scope] | None]
    """Only scopes that the calling key has."""
    expiresAt: NotRequired[Timestamp | None]
    spendLimit: NotRequired[SpendLimit | None]
    maxPriceMillicents: NotRequired[Millicents | None]
    allowedListings: NotRequired[list[str] | None]
    """Up to 100 ids or ZIDs. With this list or the next, the key buys only what is in one of them."""
    allowedSellers: NotRequired[list[str] | None]
    """Up to 100 wallets' addresses, as a listing's `sellerAddress` gives them."""
    ownOrdersOnly: NotRequired[bool | None]
    """Whether it sees only the orders that it placed, and so no webhooks, sales, ledger or statements."""


class Listing(TypedDict):
    """A listing, as its own seller reads it."""

    id: ProviderId
    zid: Zid
    listingState: ProviderState
    providerId: ProviderId | None
    warnings: NotRequired[list[str] | None]
    """Only in the reply to an import: what was ignored."""
    walletId: WalletId
    """The seller's wallet."""
    title: str
    description: str | None
    category: str | None
    tags: list[str]
    exampleQueries: list[str]
    price: Price
    priceMillicents: Millicents
    metering: Metering | None
    invocationLimit: InvocationLimit | None
    buyerLimit: InvocationLimit | None
    strictOutput: bool
    upstreamHeaderNames: list[str]
    upstreamQueryNames: list[str]
    runContract: RunContract | None
    sourceId: SourceId | None
    operationId: str | None
    """Its operation in that document."""
    hasSigningSecret: bool
    nextSecretAt: Timestamp | None
    reviewRejectionReason: str | None
    """Why the last review failed. Any change submits the record again."""
    reviewChecks: list[ReviewCheck]
    """Empty while a review is under way."""
    awaitingApproval: bool
    """Whether it has passed its checks, and stays off the market until an operator approves it."""
    originVerified: bool
    """Whether the wallet has proved that it controls the endpoint's origin."""
    health: SellerHealth
    suspendedReason: str | None
    """Why the operator took it off the market."""
    createdAt: Timestamp
    updatedAt: Timestamp


class MarketListing(TypedDict):
    """A service that can be bought."""

    id: ProviderId
    zid: Zid
    title: str
    description: str | None
    category: str | None
    tags: list[str]
    exampleQueries: list[str]
    price: Price
    priceMillicents: Millicents
    metering: Metering | None
    strictOutput: bool
    """Whether a reply that breaks the output schema fails the order, free of charge."""
    sellerAddress: str
    seller: Seller
    originVerified: bool
    """Whether the seller has proved that it controls the origin that is called."""
    buyerLimit: InvocationLimit | None
    health: Health
    stats: Stats
    runContract: PublicRunContract | None


class NewApiKey(ApiKey):
    """A new key, whose text is shown only here."""

    plaintextKey: str


class NewOperatorToken(OperatorToken):
    """A new token, whose text is shown only here."""

    token: str


class Order(TypedDict):
    """One call that was bought."""

    id: OrderId
    userId: WalletId
    """The buyer's wallet."""
    listingId: ProviderId
    listingTitle: NotRequired[str | None]
    """Only with `includeListingTitle`."""
    apiKeyId: ApiKeyId
    orderState: OrderState
    requestBody: RawJson | None
    result: RawJson | None
    resultUrl: str | None
    """Where a completed order's result is served as a file. It takes the API key."""
    resultBytes: int | None
    """The size of that file."""
    truncated: bool
    """Whether a stream was still flowing at the limit of its size or time."""
    delivery: DeliveryMode | None
    progress: Progress | None
    usage: Usage | None
    resultEncoding: ResultEncoding | None
    outputValid: bool | None
    """Whether the reply fits the listing's output schema; null without one."""
    errorCode: FailureCode | None
    errorMessage: str | None
    upstream: Upstream | None
    payment: Payment
    bodiesOmitted: bool
    """Whether a list left out a `requestBody` or `result` over 16 KiB. Fetch the order to get it."""
    bodiesErased: bool
    """Whether its input, result and error reply have been erased for good."""
    dispute: Dispute | None
    metadata: dict[str, str]
    """Null to all but its buyer, and once it is erased."""
    startedAt: Timestamp | None
    completedAt: Timestamp | None
    createdAt: Timestamp
    updatedAt: Timestamp


class Provider(TypedDict):
    """A service that a wallet sells."""

    id: ProviderId
    providerState: ProviderState
    listingId: ProviderId | None
    zid: Zid | None
    walletId: WalletId
    """The seller's wallet."""
    title: str
    description: str | None
    category: str | None
    tags: list[str]
    exampleQueries: list[str]
    price: Price
    priceMillicents: Millicents
    metering: Metering | None
    invocationLimit: InvocationLimit | None
    buyerLimit: InvocationLimit | None
    strictOutput: bool
    upstreamHeaderNames: list[str]
    upstreamQueryNames: list[str]
    runContract: RunContract | None
    sourceId: SourceId | None
    operationId: str | None
    """Its operation in that document."""
    hasSigningSecret: bool
    nextSecretAt: Timestamp | None
    reviewRejectionReason: str | None
    """Why the last review failed. Any change submits the record again."""
    reviewChecks: list[ReviewCheck]
    """Empty while a review is under way."""
    awaitingApproval: bool
    """Whether it has passed its checks, and stays off the market until an operator approves it."""
    originVerified: bool
    """Whether the wallet has proved that it controls the endpoint's origin."""
    health: SellerHealth
    suspendedReason: str | None
    """Why the operator took it off the market."""
    createdAt: Timestamp
    updatedAt: Timestamp


class ProviderInput(TypedDict):
    """
    The fields of a provider or listing. Creation needs `title`, and a provider `runContract`. In a change an absent
    field stays, `null` clears, and `runContract` merges field by field.
    """

    title: NotRequired[str | None]
    description: NotRequired[str | None]
    category: NotRequired[str | None]
    tags: NotRequired[list[str] | None]
    exampleQueries: NotRequired[list[str] | None]
    """Up to 20 things that a buyer might ask for, each of up to 300 characters. Search goes by them too."""
    price: NotRequired[PriceInput | None]
    metering: NotRequired[Metering | None]
    invocationLimit: NotRequired[InvocationLimit | None]
    buyerLimit: NotRequired[InvocationLimit | None]
    strictOutput: NotRequired[bool | None]
    """Fails an order, free of charge, whose reply breaks `outputSchema`."""
    upstreamHeaders: NotRequired[UpstreamHeaders | None]
    upstreamQuery: NotRequired[UpstreamQuery | None]
    runContract: NotRequired[RunContractInput | None]
    startPaused: NotRequired[bool | None]
    """Passing the first review leaves it `paused`, so that the signing secret can be deployed first."""
    providerState: NotRequired[ProviderState | None]
    listingState: NotRequired[ProviderState | None]


class Sale(Order):
    """An order as its seller reads it. `result` is there even when it was withheld from the buyer."""

    feeMillicents: Millicents
    """What the marketplace takes if the order completes. For a metered order it follows the charge."""
    failureDetail: str | None
    """The full cause of a failure."""


class Source(TypedDict):
    """A whole service that listings are made from."""

    id: SourceId
    kind: SourceKind
    title: str
    """The service's name in its document."""
    url: str | None
    """Null if the document was given as text."""
    serverUrl: str | None
    operations: list[str] | None
    price: Price | None
    prices: dict[str, Price]
    upstreamHeaderNames: list[str]
    upstreamQueryNames: list[str]
    credentialOrigin: str | None
    """The only origin that gets the credentials."""
    category: str | None
    tags: list[str]
    startPaused: bool
    hasSigningSecret: bool
    nextSecretAt: Timestamp | None
    listingCount: int
    """It rises while an import is under way."""
    listings: list[SourceListing]
    """What a creation, change or sync did. When a source is only read, all are `unchanged`; in a list this is empty."""
    warnings: list[str]
    """What a creation, change or sync noticed about the whole document."""
    syncedAt: Timestamp | None
    createdAt: Timestamp
    updatedAt: Timestamp


Statement = TypedDict(
    "Statement",
    {
        "currency": str,
        "from": Timestamp,
        "to": Timestamp,
        "openingBalanceMillicents": Millicents,
        "lines": list[StatementLine],
        "closingBalanceMillicents": Millicents,
    },
)


class OperationPreview(TypedDict):
    """The listing that one operation would become."""

    operationId: str
    """An operation without an id is named by its method and path, such as `GET /pets/{id}`."""
    provider: ProviderInput | None
    warnings: list[str]
    skipReason: str | None
    """Why it cannot be sold."""


class Preview(TypedDict):
    """What an import would store."""

    provider: ProviderInput
    """Can be posted as it is, as a provider or as a listing."""
    warnings: list[str]


class SourcePreview(TypedDict):
    """What a source would sell."""

    operations: list[OperationPreview]
    warnings: list[str]
