"""What can go wrong with a request, and which requests it befalls."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable
from enum import Enum


class Fault(Enum):
    REQUEST_LOST = "request lost"
    REPLY_LOST = "reply lost"
    #: Its idempotency key replays either 500.
    ERROR_BEFORE_EFFECT = "500 without an effect"
    ERROR_AFTER_EFFECT = "500 after the effect"
    RATE_LIMITED = "429"
    KEY_REFUSED = "401"


class Faults:
    def __init__(self) -> None:
        #: Decides for an operation that has no planned fault left.
        self.otherwise: Callable[[str], Fault | None] = lambda _: None
        self.injected: Counter[Fault] = Counter()
        self._planned: defaultdict[str, deque[Fault | None]] = defaultdict(deque)

    def plan(self, operation: str, *faults: Fault | None) -> None:
        """One for each of the next requests of an operation, such as `POST /v1/transfers`."""
        self._planned[operation].extend(faults)

    def clear(self) -> None:
        self._planned.clear()
        self.otherwise = lambda _: None

    def take(self, operation: str) -> Fault | None:
        planned = self._planned[operation]
        if fault := planned.popleft() if planned else self.otherwise(operation):
            self.injected[fault] += 1
        return fault
