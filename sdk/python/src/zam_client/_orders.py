"""Describes a purchase, and waits for an order's end."""

import math
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import cast

from ._errors import ZamError
from ._reply import require_fields
from ._request import Request
from ._session import Session
from .models import Order

LONG_POLL_SECONDS = 35
# It prevents a busy loop when a node answers early, as it does while it stops.
POLL_DELAY_SECONDS = 0.1


class Purchase:
    """One call to buy. However often its request is sent, it makes one order and one charge."""

    def __init__(
        self,
        listing_id: str,
        request_body: object,
        max_price_millicents: int | None,
        metadata: Mapping[str, str] | None,
        idempotency_key: str | None,
    ) -> None:
        self.idempotency_key = str(uuid.uuid4() if idempotency_key is None else idempotency_key)
        order = {
            "listingId": listing_id,
            "requestBody": request_body,
            "maxPriceMillicents": max_price_millicents,
            "metadata": dict(metadata) if metadata else None,
            "acceptLargeResult": True,
        }
        escaped = self.idempotency_key.replace("\\", "\\\\").replace('"', '\\"')
        request = Request("POST", "/v1/orders", headers={"idempotency-key": f'"{escaped}"'}, idempotent=True)
        self.request = request.with_json({name: value for name, value in order.items() if value is not None})

    @contextmanager
    def naming_its_key(self) -> Iterator[None]:
        """The order may exist in spite of an error, and only its key finds it again."""
        try:
            yield
        except ZamError as error:
            error.idempotency_key = self.idempotency_key
            raise


def as_order(status: int, value: object) -> Order:
    return cast(Order, require_fields(status, value, id=str, orderState=str))


def has_ended(order: Order) -> bool:
    return order["orderState"] in ("completed", "failed")


async def poll_until_ended(session: Session, request: Request, timeout: float) -> Order:
    if not 0 <= timeout < math.inf:
        raise ValueError(f"the timeout must be a finite number of seconds, at least 0, and is {timeout}")
    deadline = time.monotonic() + timeout

    async def poll() -> Order:
        wait = math.ceil(min(max(deadline - time.monotonic(), 0), LONG_POLL_SECONDS))
        reply = await session.send(request.with_header("prefer", f"wait={wait}"))
        return as_order(reply.status, reply.json())

    order = await poll()
    while not has_ended(order) and time.monotonic() + POLL_DELAY_SECONDS < deadline:
        await session.transport.sleep(POLL_DELAY_SECONDS)
        try:
            order = await poll()
        except ZamError:
            # The caller gets the order as last seen, since it needs the order's id.
            break
    return order
