"""A marketplace that takes cards and pays out through the fake of Stripe, and the steps that its tests share."""

import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import UUID

import psycopg
import requests

from support.caller import PATIENCE_SECONDS, Json, wait_for
from support.database import fresh_database
from support.market import Market, Wallet, start_node, usual_settings
from support.seller import MockSeller
from support.stripe_fake import FakeStripe, start_stripe
from support.stripe_fake.gateway import Request

CENT = 1000
SETTINGS = {"ZAM_PAYOUTS": "stripe", "ZAM_DISPUTE_DAYS": "0", "ZAM_PAYOUT_HOLD_DAYS": "0", "ZAM_FEE_BPS": "0"}


class StripeMarket(Market):
    def __init__(self, stripe: FakeStripe, settings: dict[str, str], running: ExitStack) -> None:
        self.stripe, self.state, self.settings, self._running = stripe, stripe.state, settings, running
        self.log = Path(settings["ZAM_DATA_DIR"], "log")
        self.start()
        super().__init__(self.url, settings["ZAM_ADMIN_TOKEN"])
        url, file = settings.get("ZAM_DATABASE_URL"), self.log.with_name("zam.sqlite")
        self.database = (
            psycopg.connect(url, autocommit=True)
            if url
            else sqlite3.connect(file, isolation_level=None, check_same_thread=False)
        )

    def start(self) -> None:
        """A later start takes the same port, so that wallets still reach it."""
        logging_to_file = ["/bin/sh", "-c", 'exec "$@" 2>>"$0"', str(self.log)]
        self._node = self._running.enter_context(start_node(self.settings, logging_to_file))
        self.url = self._node.url()
        self.settings["ZAM_LISTEN"] = self.url.removeprefix("http://")
        self.stripe.webhooks.market = lambda: self.url

    def kill(self) -> None:
        self.stripe.webhooks.market = lambda: None
        self._running.close()

    def stop(self) -> None:
        self.stripe.webhooks.market = lambda: None
        self._node.process.terminate()
        assert self._node.process.wait(PATIENCE_SECONDS) == 0

    def execute(self, statement: str) -> list[Json]:
        """Runs SQL behind the market's back."""
        cursor = self.database.cursor().execute(statement)
        return list(cursor.fetchall()) if cursor.description else []

    def await_job(self, session: Json) -> None:
        """Waits until zam has no reading of this deposit running or due. Nothing in the API shows that."""
        subject = (UUID(session["client_reference_id"]).bytes,)
        wait_for("the deposit's job to end", lambda: subject not in self.execute("SELECT subject FROM jobs"))

    def await_pause(self, record_id: str) -> None:
        """Waits until the job of a pending deposit or payout has run, and has been put off."""

        def is_paused() -> bool:
            later = f"SELECT subject FROM jobs WHERE lease IS NULL AND due_at > {int(time.time() * 1000)}"
            return (UUID(record_id).bytes,) in self.execute(later)

        wait_for("the job to pause", is_paused)

    def drop_events(self) -> None:
        self.stripe.webhooks.delays = lambda _: ()

    def requests_for(self, operation: str, **parameters: Json) -> list[Request]:
        seen = [request for request in self.stripe.gateway.requests if request.operation == operation]
        return [request for request in seen if request.parameters | parameters == request.parameters]

    def open_deposit(self, wallet: Wallet, cents: int) -> Json:
        """Gives the Checkout session, whose `client_reference_id` is the deposit's id."""
        deposit = wallet.post("/v1/deposits", {"method": "card", "amountMillicents": cents * CENT})
        [session] = self.state.all("checkout.session", url=deposit["checkoutUrl"])
        return session

    def deposit(self, wallet: Wallet, cents: int) -> Json:
        """Gives the Checkout session once the wallet has been credited."""
        session, webhooks = self.open_deposit(wallet, cents), self.stripe.webhooks
        # An event that was still on its way could later make zam see what a test means to hide.
        with self.state.lock:
            usual, webhooks.delays = webhooks.delays, lambda _: ()
            self.state.pay(session)
            webhooks.delays = usual
        assert webhooks.send(self.events_about(session)[0]) == 200
        self.await_deposit(wallet, session, status="completed")
        self.await_job(session)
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
        wait_for("the earnings to mature", lambda: wallet.get("/v1/wallets/me")["payableMillicents"])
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


def pay_out(wallet: Wallet, cents: int) -> str:
    payout_id: str = wallet.post("/v1/payouts", {"amountMillicents": cents * CENT})["id"]
    return payout_id


def await_payout(wallet: Wallet, payout_id: str, **fields: Json) -> Json:
    return await_record(wallet, "/v1/payouts", {"id": payout_id} | fields)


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
    with (
        tempfile.TemporaryDirectory(prefix="zam-stripe-") as folder,
        fresh_database() as database,
        start_stripe(livemode) as stripe,
        ExitStack() as running,
    ):
        settings = usual_settings() | SETTINGS | database | stripe.settings() | {"ZAM_DATA_DIR": folder} | changes
        market = StripeMarket(stripe, settings, running)
        try:
            yield market
            wait_for("every hold to end", market.is_settled)
        finally:
            market.database.close()
            market.kill()
            # pytest shows this if the test fails.
            print(market.log.read_text()[-5000:])
        assert stripe.violations() == []
        assert stripe.gateway.secret_key not in market.log.read_text()
        assert stripe.webhooks.secret not in market.log.read_text()
