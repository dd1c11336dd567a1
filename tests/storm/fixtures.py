"""Makes the wallets, keys, listings and webhooks, through the public API, before any fault."""

from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from support.caller import Json
from support.market import Market, Wallet
from support.stripe_market import press_button

from .history import History, Listing
from .mock_server import HOOKS

TRADERS = 8
#: Odd prices, so that fees are rounded.
PRICES = [100 + 37 * trader for trader in range(TRADERS)]
CALLS_A_SECOND = 2
JOB_SECONDS = 3
#: Each of these gets a listing with a fixed price, and a metered one.
CONTRACTS: dict[str, Json] = {
    "reply": {},
    "stream": {"delivery": "stream", "timeoutSeconds": JOB_SECONDS},
    "callback": {"delivery": "deferred", "timeoutSeconds": JOB_SECONDS, "cancellable": True},
    "poll": {"delivery": "deferred", "timeoutSeconds": JOB_SECONDS, "poll": {}},
    "file": {"maxResultBytes": 16 << 20, "timeoutSeconds": 5},
}
RATE = (7, 20)
#: Each is used for one stretch of the storm, so that some budget is running out at most times.
CAPPED_KEYS = 50
SPEND_LIMIT = 600
PLAIN_EVENTS = ["order.completed", "order.failed", "sale.completed", "sale.failed", "wallet.credited"]
#: A delivery costs much of what an order does, so only these wallets listen.
SUBSCRIBERS = (0, 1, TRADERS)


class Key(NamedTuple):
    wallet: str
    id: str
    token: str


@dataclass
class Fixtures:
    admin_token: str
    #: The first key of each wallet.
    owners: list[Key] = field(default_factory=list)
    wallets: list[Wallet] = field(default_factory=list)
    addresses: dict[str, str] = field(default_factory=dict)
    capped_keys: list[Key] = field(default_factory=list)

    @property
    def traders(self) -> list[Key]:
        """They buy from each other, and from themselves."""
        return self.owners[:TRADERS]

    @property
    def poor_buyer(self) -> Key:
        """It sells nothing, and is given a little whenever it has run out."""
        return self.owners[TRADERS]

    @property
    def cardholder(self) -> Key:
        """It sells nothing, and has only money from cards, all of which is taken back in the end."""
        return self.owners[TRADERS + 1]


def create_plain_fixtures(market: Market, mock_server: str, history: History) -> Fixtures:
    """All that the last release can have too."""
    wallets = [market.sign_up() for _ in range(TRADERS + 2)]
    fixtures = Fixtures(market.admin.token or "", wallets=wallets)
    for wallet in wallets:
        owner = Key(wallet.get("/v1/wallets/me")["id"], wallet.get("/v1/api-keys/current")["id"], wallet.token or "")
        fixtures.owners.append(owner)
        fixtures.addresses[owner.wallet] = wallet.address

    for wallet, trader, price in zip(wallets, fixtures.traders, PRICES, strict=False):
        sell(wallet, Listing(trader.wallet, price), mock_server, history)
    sell(wallets[0], Listing(fixtures.owners[0].wallet, PRICES[0], CALLS_A_SECOND), mock_server, history)

    for number in range(CAPPED_KEYS):
        budget = {"amountMillicents": SPEND_LIMIT, "period": "total"}
        asked = {"name": f"capped {number}", "scopes": ["order:create", "order:read"], "spendLimit": budget}
        made = wallets[number % TRADERS].post("/v1/api-keys", asked)
        fixtures.capped_keys.append(Key(fixtures.traders[number % TRADERS].wallet, made["id"], made["plaintextKey"]))
        history.spend_limits[made["id"]] = SPEND_LIMIT

    for index in SUBSCRIBERS:
        subscriber = fixtures.owners[index].wallet
        wallets[index].post("/v1/webhooks", {"url": f"{mock_server}{HOOKS}{subscriber}", "events": PLAIN_EVENTS})
        history.subscribers.append(subscriber)
    return fixtures


def add_other_fixtures(fixtures: Fixtures, node_url: str, mock_server: str, history: History) -> None:
    """Payouts, and the other kinds of listing."""
    for wallet in fixtures.wallets:
        wallet.url = node_url
        account = {"recoveryPhrase": wallet.recovery_phrase, "email": "storm@example.com", "country": "US"}
        press_button(wallet.post("/v1/payout-account", account)["onboardingUrl"])
    for index in SUBSCRIBERS:
        url = f"{mock_server}{HOOKS}{fixtures.owners[index].wallet}"
        fixtures.wallets[index].post("/v1/webhooks", {"url": url, "events": ["payout.paid", "payout.failed"]})
    for number, (delivery, rate) in enumerate(product(CONTRACTS, (None, RATE))):
        seller = number % TRADERS
        listing = Listing(fixtures.traders[seller].wallet, PRICES[seller], None, delivery, rate)
        sell(fixtures.wallets[seller], listing, mock_server, history)


def sell(wallet: Wallet, listing: Listing, mock_server: str, history: History) -> None:
    record: Json = {
        "title": "Storm seller",
        "price": {"amountMillicents": listing.price},
        "runContract": {
            "method": "POST",
            "endpointPath": f"{mock_server}/{listing.delivery}",
            **CONTRACTS[listing.delivery],
        },
        "invocationLimit": listing.calls_a_second and {"calls": listing.calls_a_second, "periodSeconds": 1},
    }
    if listing.rate:
        meter = {"name": "units", "amountMillicents": listing.rate[1], "per": 3}
        source = {"from": "/units"} if listing.delivery == "stream" else {}
        record["metering"] = {"baseMillicents": listing.rate[0], "meters": [meter | source]}
    listing_id = wallet.publish(record)
    # Only a signed call names its order.
    wallet.post(f"/v1/providers/{listing_id}/signing-secret")
    history.listings[listing_id] = listing
