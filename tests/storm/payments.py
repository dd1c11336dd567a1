"""The people who pay in by card and ask for payouts, their banks, and the operator who decides held payouts."""

import asyncio
import itertools
import time
from collections import Counter
from random import Random

from support.caller import Json
from support.stripe_fake.state import State
from support.stripe_market import CENT

from .buyers import HANG_UP_SECONDS, Buyers
from .fixtures import Key
from .history import Charge, PayoutRequest, Transfer
from .waiting import StormError, until
from .wire import request

#: What befalls a trader's payments, in turn.
TRADER_STORIES = (
    ("charge back", "win"),
    ("refund part", "refund part"),
    ("refund part", "fail refund"),
    (),
    ("charge back",),
    None,  # The session expires.
    ("charge back", "win", "appeal"),
)
#: Each ends with nothing left, so what the cardholder has spent becomes debt.
CARDHOLDER_STORIES = (("spend", "charge back"), ("charge back", "win", "refund all"))
PAYMENT_OUTCOMES = (
    "cards paid",
    "refunds",
    "chargebacks",
    "won disputes",
    "wallets left in debt",
    "payouts transferred",
    "payouts returned unpaid",
    "transfers reversed",
    "payouts reviewed",
)
REFUSALS = ("stripe_refused", "insufficient_funds", "payout_held", "limit_reached")
LONGEST_PAUSE_SECONDS = 1.0
REVERSED_TRANSFERS = 0.3
FAILED_REVIEWS = 0.1


class Payments:
    def __init__(self, buyers: Buyers, stripe: State) -> None:
        self.buyers, self.stripe = buyers, stripe
        self.fleet, self.fixtures, self.history = buyers.fleet, buyers.fixtures, buyers.history
        self.random = Random(f"{buyers.seed} payments")
        self._keys = itertools.count()
        self._reviews = 0
        #: The wallet that asked for each paid session, and when it was paid.
        self._payers: dict[str, tuple[str, float]] = {}

    async def run(self) -> None:
        """Ends soon after the buyers stop."""
        await asyncio.gather(
            self._keep_depositing(self.fixtures.traders, TRADER_STORIES),
            self._keep_depositing([self.fixtures.cardholder], CARDHOLDER_STORIES),
            self._keep_paying_out(),
            self._keep_paying_out(),
            self._keep_deciding(),
        )

    async def decide_held_payouts(self) -> None:
        token = self.fixtures.admin_token
        for payout in await self.fleet.read("/v1/admin/payouts?status=pending", token):
            if payout["hold"] == "debt":
                await self.buyers.fund(payout["walletId"])
            elif payout["hold"] == "review":
                decision = "fail" if self.random.random() < FAILED_REVIEWS else "release"
                deciding = request("POST", f"/v1/admin/payouts/{payout['id']}/{decision}", token, {"reason": "Storm."})
                # It races the worker, and may be refused. The next look at the queue tries again.
                _, reply = await anext(self.fleet.attempts(deciding, HANG_UP_SECONDS))
                self._reviews += reply is not None and reply.status == 200

    def copy_stripes_books(self) -> None:
        with self.stripe.lock:
            taken_back: Counter[str] = Counter()
            for refund in self.stripe.all("refund", status="succeeded"):
                taken_back[refund["payment_intent"]] += refund["amount"] * CENT
            for dispute in self.stripe.all("dispute", status="needs_response"):
                taken_back[dispute["payment_intent"]] += dispute["amount"] * CENT
            self.history.charges, self.history.transfers = [], []
            for paid in self.stripe.all("checkout.session", payment_status="paid"):
                wallet, paid_at = self._payers[paid["id"]]
                amounts = paid["amount_total"] * CENT, taken_back[paid["payment_intent"]]
                self.history.charges.append(Charge(paid["client_reference_id"], wallet, *amounts, paid_at))
            for sent in self.stripe.all("transfer"):
                wallet = self.stripe.objects[sent["destination"]]["metadata"]["zam_wallet"]
                amounts = sent["amount"] * CENT, sent["amount_reversed"] * CENT
                self.history.transfers.append(Transfer(sent["transfer_group"], wallet, *amounts))

    def outcomes(self) -> Counter[str]:
        history, events = self.history, Counter(event["type"] for event in self.stripe.all("event"))
        counts = (
            len(history.charges),
            events["refund.created"],
            events["charge.dispute.funds_withdrawn"],
            events["charge.dispute.funds_reinstated"],
            sum(balance.debt > 0 for balance in history.balances.values()),
            len(history.transfers),
            len(history.payouts) - len(history.transfers),
            events["transfer.reversed"],
            self._reviews,
        )
        return Counter(dict(zip(PAYMENT_OUTCOMES, counts, strict=True)))

    def _has_bought(self, owner: Key) -> bool:
        completed = (seen.purchase for seen in self.history.observations if seen.order.state == "completed")
        return any(self.history.purchases[name].buyer == owner.wallet for name in completed)

    async def _pause(self) -> None:
        """Sometimes zam sees each step at Stripe, and sometimes several at once."""
        if not self.buyers.stopping:
            await asyncio.sleep(self.random.random() * LONGEST_PAUSE_SECONDS)

    async def _create(self, path: str, owner: Key, body: Json) -> tuple[Json, bool]:
        """Repeats a request until it is accepted or refused. Gives its record, and whether an answer was lost."""
        asking, in_doubt = request("POST", path, owner.token, body, f"idempotency-key: {next(self._keys)}"), False
        async for _, reply in self.fleet.attempts(asking, HANG_UP_SECONDS):
            if reply and reply.status < 300:
                return reply.json(), in_doubt
            code = reply.json()["code"] if reply else "no answer"
            in_doubt |= code in ("no answer", "outcome_unknown")
            if code in REFUSALS:
                break
            if reply and reply.status < 500 and reply.status != 429:
                raise StormError(f"POST {path} was answered {reply}")
        return None, in_doubt

    async def _keep_depositing(self, owners: list[Key], stories: tuple[tuple[str, ...] | None, ...]) -> None:
        turns = itertools.cycle(stories)
        while not self.buyers.stopping:
            owner, amount = self.random.choice(owners), self.random.randrange(50, 100) * CENT
            deposit, _ = await self._create("/v1/deposits", owner, {"method": "card", "amountMillicents": amount})
            if deposit:
                [session] = self.stripe.all("checkout.session", url=deposit["checkoutUrl"])
                if (session["client_reference_id"], session["amount_total"] * CENT) != (deposit["id"], amount):
                    raise StormError(f"a deposit of {amount} was answered with {deposit}, which leads to {session}")
                await self._play(next(turns), session, owner)
            await self._pause()

    async def _play(self, story: tuple[str, ...] | None, session: Json, owner: Key) -> None:
        if story is None:
            self.stripe.expire(session)
            return
        self._payers[session["id"]] = owner.wallet, time.monotonic()
        self.stripe.pay(session)
        for step in story:
            await self._pause()
            match step:
                case "spend":
                    await until("a purchase", lambda: self.buyers.stopping or self._has_bought(owner))
                case "refund part":
                    refund = self.stripe.refund(session, self.random.randrange(1, session["amount_total"] // 2))
                case "refund all":
                    self.stripe.refund(session, session["amount_total"])
                case "fail refund":
                    self.stripe.fail_refund(refund)
                case "charge back":
                    dispute = self.stripe.charge_back(session)
                case "win":
                    self.stripe.win(dispute)
                case "appeal":
                    self.stripe.withdraw(dispute)

    async def _keep_paying_out(self) -> None:
        while not self.buyers.stopping:
            # The wallets that sell nothing ask too.
            owner, amount = self.random.choice(self.fixtures.owners), self.random.randint(1, 2) * CENT
            self.history.payout_requests.append(asked := PayoutRequest(owner.wallet, amount))
            payout, asked.in_doubt = await self._create("/v1/payouts", owner, {"amountMillicents": amount})
            if payout:
                asked.payout, asked.answered_at = payout["id"], time.monotonic()
            if self.random.random() < REVERSED_TRANSFERS and (made := self.stripe.all("transfer", reversed=False)):
                self.stripe.reverse(self.random.choice(made[-5:]), 1)
            await self._pause()

    async def _keep_deciding(self) -> None:
        while not self.buyers.stopping:
            await self.decide_held_payouts()
            await self._pause()
