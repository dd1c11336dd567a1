"""Sends requests to one marketplace, and alone decides which are sent again."""

import random
import time
from collections.abc import AsyncGenerator, Awaitable, Callable
from contextlib import aclosing
from dataclasses import dataclass
from typing import TypeVar

import httpx

from ._errors import TransportError, UnexpectedReplyError
from ._reply import Reply
from ._request import Request
from ._transport import Transport

MAX_ATTEMPTS = 5
INITIAL_BACKOFF_SECONDS = 0.2
# After a longer `Retry-After`, the caller gets the error instead.
MAX_RETRY_DELAY_SECONDS = 30
CONNECT_TIMEOUT_SECONDS = 10
MAX_REPLY_BYTES = 64 << 20

Result = TypeVar("Result")


@dataclass(frozen=True, repr=False)
class Session:
    transport: Transport
    base: httpx.URL
    api_key: str | None = None

    async def send(self, request: Request) -> Reply:
        """Gives a successful reply, read whole."""
        return await self._with_retries(request, self._read_whole)

    async def open(self, request: Request) -> httpx.Response:
        """Gives a successful reply with its body unread. The caller must release it."""

        async def unread(response: httpx.Response, _deadline: float) -> httpx.Response:
            return response

        return await self._with_retries(request, unread)

    async def read(self, response: httpx.Response, deadline: float) -> AsyncGenerator[bytes, None]:
        """Raises TransportError if the body breaks off, goes silent, or is still coming at the deadline."""
        try:
            async with aclosing(self.transport.read(response)) as pieces:
                async for piece in pieces:
                    yield piece
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("the reply took too long")
        except httpx.RequestError as cause:
            raise self._no_reply(cause) from cause

    async def _with_retries(
        self, request: Request, on_success: Callable[[httpx.Response, float], Awaitable[Result]]
    ) -> Result:
        attempts = 0
        while True:
            attempts += 1
            deadline = time.monotonic() + request.timeout
            failure: Exception
            try:
                response = await self._send_once(request)
                if response.is_success:
                    return await on_success(response, deadline)
                reply = await self._read_whole(response, deadline)
            except TransportError as error:
                failure, may_retry, retry_after = error, request.idempotent, None
            else:
                # The status alone decides, since a proxy in front of the marketplace has error pages of its own.
                may_retry = reply.status == 429 or (request.idempotent and 502 <= reply.status <= 504)
                failure, retry_after = reply.error(), reply.retry_after
            backoff = INITIAL_BACKOFF_SECONDS * 2 ** (attempts - 1) * random.uniform(0.75, 1.25)
            delay = max(retry_after or 0, backoff)
            if not may_retry or attempts == MAX_ATTEMPTS or delay > MAX_RETRY_DELAY_SECONDS:
                raise failure
            await self.transport.sleep(delay)

    async def _send_once(self, request: Request) -> httpx.Response:
        # Compression would hide a reply's length, and lift the bound on its size.
        headers = httpx.Headers({"user-agent": "zam-client-python", "accept-encoding": "identity"})
        if self.api_key:
            headers["authorization"] = f"Bearer {self.api_key}"
        headers.update(request.headers)
        # The path is only ever appended, so the key goes to no other origin.
        url = str(self.base).rstrip("/") + request.path
        timeout = httpx.Timeout(request.timeout, connect=min(request.timeout, CONNECT_TIMEOUT_SECONDS))
        outgoing = httpx.Request(
            request.method,
            url,
            params=request.query() or None,
            headers=headers,
            content=request.content,
            extensions={"timeout": timeout.as_dict()},
        )
        try:
            return await self.transport.send(outgoing)
        except httpx.RequestError as cause:
            raise self._no_reply(cause) from cause

    async def _read_whole(self, response: httpx.Response, deadline: float) -> Reply:
        body = bytearray()
        try:
            async with aclosing(self.read(response, deadline)) as pieces:
                async for piece in pieces:
                    body += piece
                    if len(body) > MAX_REPLY_BYTES:
                        raise UnexpectedReplyError(response.status_code, "it is larger than 64 MiB")
        finally:
            await self.transport.release(response)
        return Reply(response.status_code, response.headers, bytes(body))

    def _no_reply(self, cause: httpx.RequestError) -> TransportError:
        """Names only the origin, since a callback's path is a secret."""
        origin = f"{self.base.scheme}://{self.base.netloc.decode()}"
        return TransportError(f"no reply from the marketplace at {origin}: {str(cause) or type(cause).__name__}")
