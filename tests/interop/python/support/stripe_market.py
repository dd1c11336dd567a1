"""A marketplace that takes cards and pays out through the fake of Stripe, and the steps that its tests share."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

from support.caller import PATIENCE_SECONDS, Json, wait_for
from support.market import Market, Wallet, start_market
from support.seller import MockSeller
from support.stripe_fake import FakeStripe, start_stripe

CENT = 1000
SETTINGS = {"ZAM_PAYOUTS": "stripe", "ZAM_DISPUTE_DAYS": "0", "ZAM_PAYOUT_HOLD_DAYS": "0", "ZAM_FEE_BPS": "0"}


class StripeMarket(Market):
    def __init__(self, market: Market, stripe: FakeStripe, log: Path) -> None:
        super().__init__(market.url, market.admin.token or "")
        self.stripe, self.state, self.log = stripe, stripe.state, log

    def open_deposit(self, wallet: Wallet, cents: int) -> Json:
        """Gives the Checkout session, whose `client_reference_id` is the deposit's id."""
        deposit = wallet.post("/v1/deposits", {"method": "card", "amountMillicents": cents * CENT})
        [session] = self.state.all("checkout.session", url=deposit["checkoutUrl"])
        return session

    def deposit(self, wallet: Wallet, cents: int) -> Json:
        """Gives the Checkout session once the wallet has been credited."""
        session = self.open_deposit(wallet, cents)
        self.state.pay(session)
        self.await_deposit(wallet, session, status="completed")
        return session

    def await_deposit(self, wallet: Wallet, session: Json, **fields: Json) -> Json:
        return await_record(wallet, "/v1/deposits", {"id": session["client_reference_id"]} | fields)

    def onboard(self, wallet: Wallet) -> Json:
        """Gives the wallet's new account at Stripe, which can take transfers."""
        asked = {"recoveryPhrase": wallet.recovery_phrase, "email": "seller@example.com", "country": "US"}
        press_button(wallet.post("/v1/payout-account", asked)["onboardingUrl"])
        return self.state.all("v2.core.account")[-1]

    def earner(self, mock: MockSeller, cents: int, buyer: Wallet | None = None) -> Wallet:
        """A new wallet that has sold for this much, and can be paid out."""
        wallet = self.sign_up()
        if buyer is None:
            self.deposit(buyer := self.sign_up(), cents)
        assert buyer.buy(wallet.sell(mock, price={"amountCents": cents}))["orderState"] == "completed"
        self.onboard(wallet)
        return wallet

    def events_about(self, subject: Json) -> list[Json]:
        return [event for event in self.state.all("event") if event["data"]["object"]["id"] == subject["id"]]

    def await_log(self, *parts: str) -> None:
        """Waits for a line that has all of these."""

        def is_logged() -> bool:
            return any(all(part in line for part in parts) for line in self.log.read_text().splitlines())

        wait_for(f"{parts} in the log", is_logged)


def await_record(wallet: Wallet, path: str, fields: Json) -> Json:
    """Reads the list, since a look at one deposit would make zam ask Stripe about it."""
    return wait_for(f"{fields} in {path}", lambda: next((it for it in wallet.get(path) if it | fields == it), None))


def funds(wallet: Wallet) -> tuple[int, int]:
    """What is available and what is owed, in millicents."""
    shown = wallet.get("/v1/wallets/me")
    return shown["availableMillicents"], shown["debtMillicents"]


def ledger(wallet: Wallet) -> list[tuple[str, int]]:
    """The oldest entry first."""
    return [(entry["kind"], entry["amountMillicents"]) for entry in reversed(wallet.get("/v1/wallets/me/ledger"))]


def press_button(page: str) -> str:
    """Pays or finishes onboarding, and gives the URL that Stripe sends the browser to."""
    reply = requests.post(page, allow_redirects=False, timeout=PATIENCE_SECONDS)
    assert reply.status_code == 303, reply.text
    return reply.headers["Location"]


@contextmanager
def start_stripe_market(livemode: bool = False, /, **changes: str) -> Iterator[StripeMarket]:
    """At the end, the books must balance, Stripe must have seen only valid requests, and no secret may be logged."""
    with tempfile.TemporaryDirectory(prefix="zam-stripe-") as folder, start_stripe(livemode) as stripe:
        log = Path(folder, "log")
        logging_to_file = ["/bin/sh", "-c", 'exec "$@" 2>"$0"', str(log)]
        try:
            with start_market(logging_to_file, **(SETTINGS | stripe.settings() | changes)) as market:
                stripe.webhooks.market = lambda: market.url
                try:
                    yield StripeMarket(market, stripe, log)
                finally:
                    stripe.webhooks.closed.set()
        finally:
            # pytest shows this if the test fails.
            print(log.read_text()[-10_000:])
        assert stripe.violations() == []
        assert stripe.gateway.secret_key not in log.read_text()
        assert stripe.webhooks.secret not in log.read_text()
