"""The blocking clients. They run the asynchronous ones' code over a transport that never suspends."""

import copy
import functools
from collections.abc import AsyncGenerator, Awaitable, Callable, Generator
from typing import Any, Concatenate, Generic, ParamSpec, Self, TypeVar, cast

from ._callback import AsyncCallback
from ._client import AsyncZam
from ._transport import BlockingTransport

Inner = TypeVar("Inner")
Result = TypeVar("Result")
Arguments = ParamSpec("Arguments")


class _Wrapper(Generic[Inner]):
    _inner: Inner


def _run(awaitable: Awaitable[Result]) -> Result:
    try:
        next(awaitable.__await__())
    except StopIteration as finished:
        return cast(Result, finished.value)
    raise RuntimeError("the blocking client awaited something other than its transport")


def _blocking(
    method: Callable[Concatenate[Inner, Arguments], Awaitable[Result]],
) -> Callable[Concatenate[_Wrapper[Inner], Arguments], Result]:
    @functools.wraps(method)
    def call(self: _Wrapper[Inner], /, *args: Any, **kwargs: Any) -> Result:
        return _run(method(self._inner, *args, **kwargs))

    return call


def _iterating(
    method: Callable[Concatenate[Inner, Arguments], AsyncGenerator[Result, None]],
) -> Callable[Concatenate[_Wrapper[Inner], Arguments], Generator[Result, None, None]]:
    @functools.wraps(method)
    def call(self: _Wrapper[Inner], /, *args: Any, **kwargs: Any) -> Generator[Result, None, None]:
        items = method(self._inner, *args, **kwargs)
        try:
            while True:
                yield _run(anext(items))
        except StopAsyncIteration:
            return
        finally:
            _run(items.aclose())

    return call


class _BlockingZam(AsyncZam):
    _transport_type = BlockingTransport


class _BlockingCallback(AsyncCallback):
    _transport_type = BlockingTransport


class Zam(_Wrapper[AsyncZam]):
    """`AsyncZam` for code without an event loop. Threads can share one."""

    def __init__(self, base_url: str, api_key: str | None = None) -> None:
        self._inner = _BlockingZam(base_url, api_key)

    def with_key(self, api_key: str) -> Self:
        """A client with another key. It shares this one's connections, so closing either closes both."""
        other = copy.copy(self)
        other._inner = self._inner.with_key(api_key)
        return other

    sign_up = _blocking(AsyncZam.sign_up)
    search = _blocking(AsyncZam.search)
    buy = _blocking(AsyncZam.buy)
    wait_for_order = _blocking(AsyncZam.wait_for_order)
    stream = _iterating(AsyncZam.stream)
    order_events = _iterating(AsyncZam.order_events)
    download = _blocking(AsyncZam.download)
    paginate = _iterating(AsyncZam.paginate)
    request = _blocking(AsyncZam.request)
    close = _blocking(AsyncZam.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Callback(_Wrapper[AsyncCallback]):
    """`AsyncCallback` for code without an event loop."""

    def __init__(self, url: str) -> None:
        self._inner = _BlockingCallback(url)

    complete = _blocking(AsyncCallback.complete)
    fail = _blocking(AsyncCallback.fail)
    progress = _blocking(AsyncCallback.progress)
