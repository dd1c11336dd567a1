"""What the operator, the buyers, the sellers and the webhook receiver wrote down. Times are the harness's own."""

from dataclasses import dataclass, field
from typing import NamedTuple

from support.caller import Json

#: A long input repeats its purchase's name this often.
PADDING = 2000


class Listing(NamedTuple):
    seller: str
    price: int
    calls_a_second: int | None = None
    #: One of reply, stream, callback, poll and file.
    delivery: str = "reply"
    #: For a metered listing: the base, and what three units cost.
    rate: tuple[int, int] | None = None


class Deposit(NamedTuple):
    wallet: str
    amount: int
    reference: str
    asked_at: float


@dataclass(slots=True)
class Purchase:
    """One idempotency key, however often it was sent."""

    buyer: str
    key: str
    listing: str
    #: An attempt went unanswered or was answered as unknown, so it may have made an order.
    in_doubt: bool = False


class Order(NamedTuple):
    """An order as its buyer was shown it."""

    id: str
    purchase: str
    created_at: str
    state: str
    error: str | None
    result: Json
    payment: str
    amount: int

    @classmethod
    def read(cls, shown: Json) -> "Order":
        asked = shown["requestBody"]
        assert asked.get("padding") in (None, asked["purchase"] * PADDING), f"the input of {shown['id']} has changed"
        origin = shown["id"], asked["purchase"], shown["createdAt"]
        outcome = shown["orderState"], shown["errorCode"], shown["result"]
        return cls(*origin, *outcome, shown["payment"]["status"], shown["payment"]["amountMillicents"])

    @property
    def has_ended(self) -> bool:
        return self.state in ("completed", "failed")


class Observation(NamedTuple):
    """An answer to a request about `purchase`."""

    purchase: str
    order: Order
    asked_at: float
    answered_at: float


class Call(NamedTuple):
    """What a seller received. `reply` is None unless it answered with a result."""

    order: str
    purchase: str
    reply: Json
    received_at: float
    #: The units that it reported with its result, if any.
    units: int | None = None


class Event(NamedTuple):
    """`subject` is the id of an order or a payout, or the reference of a ledger line."""

    wallet: str
    type: str
    subject: str


class Entry(NamedTuple):
    """A line of a wallet's ledger. `subject` is an order's id, or else the line's reference."""

    wallet: str
    kind: str
    subject: str
    amount: int


class Balance(NamedTuple):
    available: int
    held: int
    debt: int = 0


class Charge(NamedTuple):
    """What Stripe was paid for a deposit that `wallet` asked for, and what refunds and chargebacks have taken of it."""

    deposit: str
    wallet: str
    amount: int
    taken_back: int
    paid_at: float


class Transfer(NamedTuple):
    """What Stripe sent to the account of `wallet`."""

    payout: str
    wallet: str
    amount: int
    reversed: int


class Payment(NamedTuple):
    """A deposit by card or a payout, as its owner was shown it. `undone` was reversed or returned."""

    wallet: str
    status: str
    amount: int
    undone: int


@dataclass(slots=True)
class PayoutRequest:
    """One idempotency key, however often it was sent."""

    wallet: str
    amount: int
    #: The payout that it was answered with, and when.
    payout: str | None = None
    answered_at: float = 0
    in_doubt: bool = False


@dataclass
class History:
    fee_bps: int
    listings: dict[str, Listing] = field(default_factory=dict)
    spend_limits: dict[str, int] = field(default_factory=dict)
    #: The wallets that have a webhook.
    subscribers: list[str] = field(default_factory=list)

    deposits: list[Deposit] = field(default_factory=list)
    purchases: dict[str, Purchase] = field(default_factory=dict)
    observations: list[Observation] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    #: The deliveries that the receiver accepted, with their event ids.
    deliveries: list[tuple[Event, str]] = field(default_factory=list)
    payout_requests: list[PayoutRequest] = field(default_factory=list)

    # Read once the storm is over.
    orders: dict[str, Order] = field(default_factory=dict)
    #: The digest of each large result, by its order.
    downloads: dict[str, str] = field(default_factory=dict)
    blobs_stored: int = 0
    ledger: list[Entry] = field(default_factory=list)
    balances: dict[str, Balance] = field(default_factory=dict)
    budgets_left: dict[str, int] = field(default_factory=dict)
    audit: Json = None
    card_deposits: dict[str, Payment] = field(default_factory=dict)
    payouts: dict[str, Payment] = field(default_factory=dict)
    #: The ledger's lines for those two, which `ledger` leaves out.
    payment_ledger: list[Entry] = field(default_factory=list)
    reconciliation: Json = None

    # The books of Stripe's fake, in millicents.
    charges: list[Charge] = field(default_factory=list)
    transfers: list[Transfer] = field(default_factory=list)
    stripe_violations: list[str] = field(default_factory=list)
