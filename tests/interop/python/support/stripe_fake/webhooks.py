"""Delivers events, signed by Stripe's own library."""

import http.client
import json
import threading
from collections.abc import Callable, Sequence
from contextlib import closing
from urllib.parse import urlsplit

import stripe

from support.caller import Json

PATH = "/v1/payments/stripe/events"
TIMEOUT_SECONDS = 10
RETRY_SECONDS = (0.2, 1, 3)


class Webhooks:
    def __init__(self, secret: str) -> None:
        self.secret = secret
        #: The market's URL, or None while it has none.
        self.market: Callable[[], str | None] = lambda: None
        #: After how many seconds each copy of an event is sent. No copy drops it, and unequal delays reorder events.
        self.delays: Callable[[Json], Sequence[float]] = lambda _: (0,)
        self.closed = threading.Event()

    def publish(self, event: Json) -> None:
        for seconds in self.delays(event):
            threading.Thread(target=self._deliver, args=(event, seconds), daemon=True).start()

    def sign(self, body: str, secret: str | None = None, timestamp: int | None = None) -> str:
        header: str = stripe.WebhookSignature.generate_signature_header(body, secret or self.secret, timestamp)
        return header

    def send(self, event: Json) -> int | None:
        """Sends an event once, now, and gives the status of the answer if one came."""
        if not (market := self.market()):
            return None
        body = json.dumps(event, indent=2)
        headers = {"Content-Type": "application/json; charset=utf-8", "Stripe-Signature": self.sign(body)}
        try:
            with closing(http.client.HTTPConnection(urlsplit(market).netloc, timeout=TIMEOUT_SECONDS)) as connection:
                connection.request("POST", PATH, body, headers)
                return connection.getresponse().status
        except (OSError, http.client.HTTPException):
            return None

    def _deliver(self, event: Json, delay: float) -> None:
        for seconds in (delay, *RETRY_SECONDS):
            if self.closed.wait(seconds) or self.send(event) in range(200, 300):
                return
