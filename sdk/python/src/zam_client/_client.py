"""The client's methods. `_blocking.py` derives the blocking ones from these."""

import copy
from collections.abc import AsyncGenerator, Mapping
from contextlib import aclosing
from dataclasses import replace
from typing import Any, ClassVar, Self

from . import _events, _files, _orders, _pages, _sign_up
from ._events import OrderEvent
from ._files import Download, Writable
from ._orders import Purchase
from ._request import JSON_TYPE, TIMEOUT_SECONDS, Params, Request, check_header_value, fill_path, parse_base_url
from ._session import Session
from ._transport import AsyncTransport, Transport
from .models import HealthStatus, MarketListing, NewWallet, Order, Sort

IDLE_CONNECTIONS = 20
ORDER_WAIT_SECONDS = 120.0


class AsyncZam:
    """Talks to one marketplace. `api_key` is a wallet's key or the operator's token; search and sign-up need none."""

    _transport_type: ClassVar[type[Transport]] = AsyncTransport

    def __init__(self, base_url: str, api_key: str | None = None) -> None:
        base, key = parse_base_url(base_url), None if api_key is None else _checked_key(api_key)
        self._session = Session(self._transport_type(base, IDLE_CONNECTIONS), base, key)

    def with_key(self, api_key: str) -> Self:
        """A client with another key. It shares this one's connections, so closing either closes both."""
        other = copy.copy(self)
        other._session = replace(self._session, api_key=_checked_key(api_key))
        return other

    async def sign_up(self, invite: str | None = None) -> NewWallet:
        """Solves a proof of work and makes a wallet. Its key and recovery phrase are shown only here."""
        return await _sign_up.sign_up(self._session, invite)

    async def search(
        self,
        query: str | None = None,
        *,
        category: str | None = None,
        tag: str | None = None,
        seller: str | None = None,
        health: HealthStatus | None = None,
        max_price_millicents: int | None = None,
        sort: Sort | None = None,
        include_run_contract: bool | None = None,
        limit: int = 50,
    ) -> list[MarketListing]:
        """The first `limit` listings for a few words or a whole question."""
        params: Params = {
            "query": query,
            "category": category,
            "tag": tag,
            "seller": seller,
            "health": health,
            "maxPriceMillicents": max_price_millicents,
            "sort": sort,
            "includeRunContract": include_run_contract,
        }
        return [listing async for listing in self.paginate("/v1/marketplace/listings", params=params, limit=limit)]

    async def buy(
        self,
        listing_id: str,
        request_body: object = None,
        *,
        max_price_millicents: int | None = None,
        metadata: Mapping[str, str] | None = None,
        idempotency_key: str | None = None,
        timeout: float = ORDER_WAIT_SECONDS,
    ) -> Order:
        """Buys one call from the listing with this id or ZID, and waits for its end for about `timeout` seconds.

        The order may have failed, at no cost, or may still be open: see its `orderState`. No retry pays twice. With
        your own `idempotency_key`, neither does a repeat after your program has restarted. It takes only the scope
        `order:create`, since it waits by repeating the purchase.
        """
        purchase = Purchase(listing_id, request_body, max_price_millicents, metadata, idempotency_key)
        with purchase.naming_its_key():
            return await _orders.poll_until_ended(self._session, purchase.request, timeout)

    async def wait_for_order(self, order_id: str, *, timeout: float = ORDER_WAIT_SECONDS) -> Order:
        """Gives the order once it has ended, or as it is after about `timeout` seconds."""
        return await _orders.poll_until_ended(self._session, Request.get("/v1/orders/{}", order_id), timeout)

    async def stream(
        self,
        listing_id: str,
        request_body: object = None,
        *,
        max_price_millicents: int | None = None,
        metadata: Mapping[str, str] | None = None,
        idempotency_key: str | None = None,
    ) -> AsyncGenerator[OrderEvent, None]:
        """Buys as `buy` does, and gives the order's events as they come. Nothing is sent before the first is asked for.

        A broken connection is resumed, and no event comes twice. Leaving early does not cancel the order.
        """
        purchase = Purchase(listing_id, request_body, max_price_millicents, metadata, idempotency_key)
        with purchase.naming_its_key():
            async with aclosing(_events.follow(self._session, purchase.request)) as events:
                async for event in events:
                    yield event

    def order_events(self, order_id: str) -> AsyncGenerator[OrderEvent, None]:
        """The events of an order that has been placed, from its first chunk."""
        return _events.follow(self._session, Request.get("/v1/orders/{}/events", order_id))

    async def download(self, order_id: str, destination: Writable) -> Download:
        """Writes a completed order's result to an open binary file, piece by piece, and resumes after a break."""
        return await _files.download(self._session, order_id, destination)

    def paginate(
        self, path: str, *ids: str, params: Params | None = None, limit: int | None = None
    ) -> AsyncGenerator[Any, None]:
        """The items of any list, up to `limit`, from as many pages as that takes. The path is as for `request`."""
        return _pages.walk(self._session, Request.get(path, *ids, params=params), limit)

    async def request(
        self,
        method: str,
        path: str,
        *ids: str,
        json: object = None,
        params: Params | None = None,
        headers: Mapping[str, str] | None = None,
        idempotent: bool = False,
        timeout: float = TIMEOUT_SECONDS,
    ) -> Any:
        """Calls any route. Gives its JSON, or else its text or bytes, and None for an empty reply.

        Each `{}` or `{name}` in the path takes the next of `ids`, escaped. After a lost reply only a GET is sent
        again, unless `idempotent` says that a repeat is safe, as it is for a deposit with its reference.
        """
        method, lower_case = method.upper(), {name.lower(): value for name, value in (headers or {}).items()}
        is_safe = idempotent or method == "GET"
        request = Request(method, fill_path(path, *ids), params or {}, lower_case, idempotent=is_safe, timeout=timeout)
        reply = await self._session.send(request if json is None else request.with_json(json))
        content_type = reply.headers.get("content-type", "").lower()
        if not reply.body:
            return None
        if content_type.partition(";")[0].strip().endswith((JSON_TYPE, "+json")):
            return reply.json()
        is_text = content_type.startswith("text/") or "charset=utf-8" in content_type
        return reply.body.decode(errors="replace") if is_text else reply.body

    async def close(self) -> None:
        """Closes the client's connections."""
        await self._session.transport.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def _checked_key(api_key: str) -> str:
    key = api_key.strip()
    if not key:
        raise ValueError("the API key is empty")
    check_header_value("the API key", key)
    return key
