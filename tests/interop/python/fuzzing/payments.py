"""Gives the routes of deposits and payouts the wallets, records and signatures that they need."""

import json
from typing import Any

from schemathesis import Case

from support.caller import wait_for
from support.seller import MockSeller
from support.stripe_fake import Fault
from support.stripe_fake.webhooks import PATH as EVENTS
from support.stripe_market import CENT, StripeMarket, pay_out

EARNED_CENTS = 100_000
#: Of the twenty that a wallet may have.
MOST_PENDING_PAYOUTS = 10


class PaymentFixtures:
    """A run cannot wait for days, so this makes records older in the database."""

    def __init__(self, market: StripeMarket, seller: MockSeller) -> None:
        self.market, self.payer, self.earner = market, market.sign_up(), market.sign_up()
        payment = market.deposit(self.payer, EARNED_CENTS)
        self.deposit_id: str = payment["client_reference_id"]
        [self.event] = market.events_about(payment)
        self.payer.buy(self.earner.sell(seller, price={"amountCents": EARNED_CENTS}))
        market.onboard(self.earner)
        market.execute("UPDATE earnings SET last_sale_at = 0")
        market.execute("UPDATE payout_accounts SET changed_at = 0")
        # No transfer gets an answer, so payouts stay pending for the operator's routes.
        lost = {"POST /v1/transfers": Fault.REQUEST_LOST}
        market.stripe.faults.otherwise = lost.get
        self.payout_id = pay_out(self.earner, 1)

    def prepare(self, case: Case[Any], should_succeed: bool) -> None:
        # A new account would hold the earner's payouts, so the payer sets one instead.
        if case.path.startswith(("/v1/deposits", "/v1/payout")):
            owner = self.earner if case.path.startswith("/v1/payouts") else self.payer
            case.headers["Authorization"] = f"Bearer {owner.token}"
        if case.method.upper() != "POST":
            return
        if case.path == "/v1/deposits":
            self._expire_sessions()
        elif case.path == "/v1/payouts":
            self._make_room_for_a_payout()
        if not should_succeed:
            return
        if case.path == EVENTS:
            body = json.dumps(self.event)
            case.body, case.media_type = body.encode(), "application/json"
            case.headers["Stripe-Signature"] = self.market.stripe.webhooks.sign(body)
        elif case.path in ("/v1/deposits", "/v1/payouts") and isinstance(case.body, dict):
            case.body |= {"amountMillicents": 50 * CENT}
        elif case.path == "/v1/payout-account" and isinstance(case.body, dict):
            case.body |= {"recoveryPhrase": self.payer.recovery_phrase}

    def new_unconfirmed_payout(self) -> str:
        self._make_room_for_a_payout()
        payout_id = pay_out(self.earner, 1)
        wait_for("its attempt", lambda: self.market.requests_for("POST /v1/transfers", transfer_group=payout_id))
        self._age_payouts()
        return payout_id

    def new_unresolved_deposit(self) -> str:
        """The fuzzed market has no chain, so an expired deposit by card is rewritten as a pending one by x402."""
        wallet = self.market.sign_up()
        session = self.market.open_deposit(wallet, 50)
        self.market.state.expire(session)
        self.market.await_deposit(wallet, session, status="expired")
        self.market.await_job(session)
        self.market.execute(f"UPDATE deposits SET method = 'x402', status = 'pending' WHERE claim = '{session['id']}'")
        return str(session["client_reference_id"])

    def _expire_sessions(self) -> None:
        """A wallet may have only a few open ones."""
        for session in self.market.state.all("checkout.session", status="open"):
            self.market.state.expire(session)

    def _age_payouts(self) -> None:
        self.market.execute("UPDATE payouts SET sent_at = 0 WHERE status = 'pending' AND sent_at IS NOT NULL")

    def _make_room_for_a_payout(self) -> None:
        if surplus := self.earner.get("/v1/payouts?status=pending")[MOST_PENDING_PAYOUTS:]:
            self._age_payouts()
            for payout in surplus:
                self.market.admin.post(f"/v1/admin/payouts/{payout['id']}/fail", {"reason": "Too many."})
