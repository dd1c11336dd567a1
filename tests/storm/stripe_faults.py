"""The faults of Stripe's fake. Unlike the others, they go on all the time."""

import itertools
from collections import Counter
from collections.abc import Sequence
from random import Random

from support.caller import Json
from support.stripe_fake import FakeStripe, Fault
from support.stripe_fake.gateway import Request

from .nodes import Fleet
from .wire import LOOPBACK

TRANSFERS = "POST /v1/transfers"
NO_FUNDS = "balance too low for a transfer"
KEY_FORGOTTEN = "key of a 500 forgotten"
DELIVERIES = {"event dropped": (), "event repeated": (0, 0, 1), "event delayed": (1.5,)}
STRIPE_FAULTS = (*(fault.value for fault in Fault), NO_FUNDS, KEY_FORGOTTEN, *DELIVERIES)
AMPLE_CENTS = 10**9
FAULTY_READS = 0.02
FAULTY_SESSIONS = 0.15
FAULTY_DELIVERIES = 0.5


class StripeFaults:
    def __init__(self, stripe: FakeStripe, fleet: Fleet, random: Random) -> None:
        self.stripe, self.fleet, self.random = stripe, fleet, random
        self.counts: Counter[str] = Counter()
        # Transfers are few, so they take the faults in turn.
        self._turns = itertools.cycle([turn for fault in (NO_FUNDS, *Fault) for turn in (fault, None)])
        self._has_stopped = False
        self._failed_keys: set[str] = set()
        stripe.faults.otherwise, stripe.gateway.before_reply = self._choose, self._forget_replayed_error
        stripe.webhooks.delays, stripe.webhooks.market = self._delays, self._any_node

    def stop(self) -> None:
        self._has_stopped = True

    def _choose(self, operation: str) -> Fault | None:
        chosen: Fault | str | None = None
        if self._has_stopped:
            pass
        elif operation == TRANSFERS:
            chosen = next(self._turns)
        elif self.random.random() < (FAULTY_READS if operation.startswith("GET") else FAULTY_SESSIONS):
            chosen = self.random.choice(list(Fault))
        self.stripe.state.available = 0 if chosen == NO_FUNDS else AMPLE_CENTS
        if chosen:
            self.counts[chosen.value if isinstance(chosen, Fault) else chosen] += 1
        return chosen if isinstance(chosen, Fault) else None

    def _forget_replayed_error(self, request: Request) -> None:
        """Else that payout would wait a day for the operator. A key that has paid stays, as it does for a day."""
        state, results = self.stripe.state, self.stripe.gateway.results
        with state.lock:
            if request.operation != TRANSFERS or request.key not in results or results[request.key][1].status != 500:
                return
            has_paid = state.all("transfer", transfer_group=request.parameters["transfer_group"])
            if request.key in self._failed_keys and not has_paid:
                del results[request.key]
                self.counts[KEY_FORGOTTEN] += 1
            self._failed_keys.add(request.key)

    def _delays(self, _event: Json) -> Sequence[float]:
        if self._has_stopped or self.random.random() > FAULTY_DELIVERIES:
            return (0,)
        name = self.random.choice(list(DELIVERIES))
        self.counts[name] += 1
        return DELIVERIES[name]

    def _any_node(self) -> str | None:
        ports = [client.port for node in self.fleet.nodes if (client := node.client)]
        return f"http://{LOOPBACK}:{self.random.choice(ports)}" if ports else None
