"""All that differs between the blocking client and the asynchronous one: how each waits.

Every rule is written once, as a coroutine over `Transport`. With `BlockingTransport` such a coroutine never
suspends, so `_blocking.py` runs it without an event loop.
"""

import ipaddress
import ssl
import time
from collections.abc import AsyncGenerator, Callable
from typing import Any, Protocol, TypeVar

import anyio
import anyio.to_thread
import httpx

MAX_CONNECTIONS = 1000

Result = TypeVar("Result")


class Transport(Protocol):
    def __init__(self, base: httpx.URL, idle_connections: int) -> None: ...

    async def send(self, request: httpx.Request) -> httpx.Response:
        """Leaves the body unread."""

    def read(self, response: httpx.Response) -> AsyncGenerator[bytes, None]: ...

    async def release(self, response: httpx.Response) -> None: ...

    async def sleep(self, seconds: float) -> None: ...

    async def compute(self, work: Callable[[], Result]) -> Result: ...

    async def close(self) -> None: ...


class AsyncTransport:
    def __init__(self, base: httpx.URL, idle_connections: int) -> None:
        self._http = httpx.AsyncClient(**_settings(base, idle_connections))

    async def send(self, request: httpx.Request) -> httpx.Response:
        return await self._http.send(request, stream=True)

    async def read(self, response: httpx.Response) -> AsyncGenerator[bytes, None]:
        async for piece in response.aiter_raw():
            yield piece

    async def release(self, response: httpx.Response) -> None:
        # A cancelled task must still give its connection back.
        with anyio.CancelScope(shield=True):
            await response.aclose()

    async def sleep(self, seconds: float) -> None:
        await anyio.sleep(seconds)

    async def compute(self, work: Callable[[], Result]) -> Result:
        return await anyio.to_thread.run_sync(work)

    async def close(self) -> None:
        await self._http.aclose()


class BlockingTransport:
    def __init__(self, base: httpx.URL, idle_connections: int) -> None:
        self._http = httpx.Client(**_settings(base, idle_connections))

    async def send(self, request: httpx.Request) -> httpx.Response:
        return self._http.send(request, stream=True)

    async def read(self, response: httpx.Response) -> AsyncGenerator[bytes, None]:
        for piece in response.iter_raw():
            yield piece

    async def release(self, response: httpx.Response) -> None:
        response.close()

    async def sleep(self, seconds: float) -> None:
        time.sleep(seconds)

    async def compute(self, work: Callable[[], Result]) -> Result:
        return work()

    async def close(self) -> None:
        self._http.close()


def _settings(base: httpx.URL, idle_connections: int) -> dict[str, Any]:
    return {
        # A redirect could carry the key to another host, or send an order twice.
        "follow_redirects": False,
        # The environment's proxy cannot reach this machine.
        "trust_env": not _is_local(base.host),
        # Loading the certificates takes longer than a local request.
        "verify": httpx.create_ssl_context() if base.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        "limits": httpx.Limits(max_connections=MAX_CONNECTIONS, max_keepalive_connections=idle_connections),
    }


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
