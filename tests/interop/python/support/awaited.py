"""Lets one test drive a blocking client or an asynchronous one."""

import inspect
from collections.abc import AsyncGenerator, Callable, Iterator
from typing import Any

from anyio.from_thread import BlockingPortal


class Awaited:
    """Calls the methods of an asynchronous client on a real event loop, in the portal's thread."""

    def __init__(self, client: object, portal: BlockingPortal) -> None:
        self._client, self._portal = client, portal

    def __getattr__(self, name: str) -> Callable[..., object]:
        def call(*args: object, **kwargs: object) -> object:
            result = getattr(self._client, name)(*args, **kwargs)
            if inspect.isasyncgen(result):
                return self._iterate(result)
            return self._portal.call(lambda: result) if inspect.isawaitable(result) else Awaited(result, self._portal)

        return call

    def _iterate(self, items: AsyncGenerator[Any, Any]) -> Iterator[object]:
        try:
            while (item := self._portal.call(lambda: anext(items, self))) is not self:
                yield item
        finally:
            self._portal.call(items.aclose)
