"""The buyers. Each sends a purchase to any node, under one idempotency key, until it is accepted or refused."""

import asyncio
import itertools
import time
from collections import Counter
from random import Random

from .fixtures import Fixtures, Key
from .history import PADDING, Deposit, History, Observation, Order, Purchase
from .mock_server import BEHAVIOURS
from .nodes import Fleet
from .waiting import StormError
from .wire import Message, request

#: Then a buyer hangs up and tries again, while a frozen node may still have its request.
HANG_UP_SECONDS = 2
REFUSALS = ("insufficient_funds", "spend_limit_reached", "invocation_limit_reached")
TRADER_DEPOSIT = 100_000
POOR_BUYER_DEPOSIT = 1500
#: Enough orders for a capped key's share of them to use up its budget.
SHORTEST_STRETCH = 400
#: The share of inputs that are too long for an order's own row.
LONG_INPUTS = 0.05
WAIT = "prefer: wait=1"


class Buyers:
    def __init__(self, fleet: Fleet, fixtures: Fixtures, history: History, seed: str, orders_wanted: int) -> None:
        self.fleet, self.fixtures, self.history = fleet, fixtures, history
        self.seed, self.orders_wanted = seed, orders_wanted
        self.read_catalog()
        self.acknowledged: set[str] = set()
        self.answers: Counter[str] = Counter()
        self.stopping = False
        self._numbers = itertools.count()
        self._being_funded: set[str] = set()

    def read_catalog(self) -> None:
        self.listings = list(self.history.listings)
        # A polled job and a file take far longer than other orders, and a long storm's files must fit on the disk.
        rarer = {"poll": 0.2, "file": min(0.2, 2000 / self.orders_wanted)}
        self.weights = [rarer.get(listing.delivery, 1) for listing in self.history.listings.values()]

    async def fund(self, wallet: str) -> None:
        if wallet in self._being_funded:
            return
        self._being_funded.add(wallet)
        amount = POOR_BUYER_DEPOSIT if wallet == self.fixtures.poor_buyer.wallet else TRADER_DEPOSIT
        reference = f"deposit-{len(self.history.deposits)}"
        self.history.deposits.append(Deposit(wallet, amount, reference, time.monotonic()))
        transfer = {"address": self.fixtures.addresses[wallet], "amountMillicents": amount, "reference": reference}
        await self.fleet.retry_until_ok("POST", "/v1/admin/deposits", self.fixtures.admin_token, transfer)
        self._being_funded.remove(wallet)

    async def keep_buying(self) -> None:
        while not self.stopping:
            await self._buy(str(next(self._numbers)))

    def _choose_key(self, random: Random) -> Key:
        capped = self.fixtures.capped_keys
        stretch = len(self.acknowledged) // max(self.orders_wanted // len(capped), SHORTEST_STRETCH)
        keys = random.choice(self.fixtures.traders), capped[stretch % len(capped)], self.fixtures.poor_buyer
        return random.choices((*keys, self.fixtures.cardholder), (88, 4, 4, 4))[0]

    async def _buy(self, name: str) -> None:
        random = Random(f"{self.seed} purchase {name}")
        key, listing = self._choose_key(random), random.choices(self.listings, self.weights)[0]
        self.history.purchases[name] = Purchase(key.wallet, key.id, listing)
        behaviour = random.choices(list(BEHAVIOURS), list(BEHAVIOURS.values()))[0]
        habit = random.choices(("plain", "races itself", "repeats", "walks away", "cancels"), (80, 5, 5, 5, 5))[0]
        if habit == "cancels":  # Its cancellation races the seller's result.
            behaviour = "slow"
        body = {"purchase": name, "behaviour": behaviour, "slowness": random.random()}
        if random.random() < LONG_INPUTS:
            body["padding"] = name * PADDING
        asked = {"listingId": listing, "acceptLargeResult": True, "requestBody": body}
        headers = [f"idempotency-key: {name}", *([WAIT] if random.random() < 0.7 and habit != "cancels" else [])]
        placing = request("POST", "/v1/orders", key.token, asked, *headers)

        if habit == "races itself":
            order, _ = await asyncio.gather(self._place(name, placing), self._place(name, placing))
        else:
            order = await self._place(name, placing)
        if order is None or habit == "walks away":
            return
        if habit == "cancels" and not order.has_ended:
            cancelling = request("POST", f"/v1/orders/{order.id}/cancel", key.token)
            async for asked_at, reply in self.fleet.attempts(cancelling, HANG_UP_SECONDS):
                if reply and reply.status == 200:
                    self._note(name, asked_at, reply)
                break
        if not order.has_ended:
            await self._follow(name, request("GET", f"/v1/orders/{order.id}", key.token, None, WAIT))
        if habit == "repeats":
            await self._place(name, placing)

    async def _place(self, name: str, placing: bytes) -> Order | None:
        purchase = self.history.purchases[name]
        async for asked_at, reply in self.fleet.attempts(placing, HANG_UP_SECONDS):
            if reply and reply.status < 300:
                self.answers["accepted" if reply.status == 201 else "replayed"] += 1
                return self._note(name, asked_at, reply)
            code = reply.json()["code"] if reply else "no answer"
            self.answers[code] += 1
            purchase.in_doubt |= code in ("no answer", "outcome_unknown")
            if code in REFUSALS:
                break
            if reply and reply.status < 500 and reply.status != 429:
                raise StormError(f"purchase {name} was answered {reply}")
        if code == "insufficient_funds" and purchase.buyer != self.fixtures.cardholder.wallet:
            await self.fund(purchase.buyer)
        return None

    async def _follow(self, name: str, polling: bytes) -> None:
        """Stops at a 404 too: the checker reports the lost order."""
        async for asked_at, reply in self.fleet.attempts(polling, HANG_UP_SECONDS):
            ended = reply and reply.status == 200 and self._note(name, asked_at, reply).has_ended
            if ended or self.stopping or (reply and reply.status == 404):
                return

    def _note(self, name: str, asked_at: float, reply: Message) -> Order:
        order = Order.read(reply.json())
        self.history.observations.append(Observation(name, order, asked_at, time.monotonic()))
        self.acknowledged.add(order.id)
        return order
