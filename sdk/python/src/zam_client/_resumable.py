"""Reads a long reply, and counts how often it breaks off in a row."""

import time
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import aclosing, asynccontextmanager, suppress

import httpx

from ._errors import TransportError, UnexpectedReplyError
from ._request import Request
from ._session import INITIAL_BACKOFF_SECONDS, MAX_ATTEMPTS, Session

# This is longer than the longest job.
CONNECTION_LIFETIME_SECONDS = 2 * 86_400


class Resumable:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._breaks = 0

    def note_progress(self) -> None:
        self._breaks = 0

    @asynccontextmanager
    async def connect(self, request: Request) -> AsyncIterator[tuple[httpx.Response, AsyncIterator[bytes]]]:
        """Gives a reply and its pieces. They end if it breaks off or goes silent, and the caller then connects anew."""
        if self._breaks >= MAX_ATTEMPTS:
            raise UnexpectedReplyError(200, "it keeps breaking off")
        await self._session.transport.sleep(INITIAL_BACKOFF_SECONDS * self._breaks)
        response = await self._session.open(request)
        try:
            async with aclosing(self._pieces(response)) as pieces:
                yield response, pieces
        finally:
            await self._session.transport.release(response)
        self._breaks += 1

    async def _pieces(self, response: httpx.Response) -> AsyncGenerator[bytes, None]:
        deadline = time.monotonic() + CONNECTION_LIFETIME_SECONDS
        with suppress(TransportError):
            async with aclosing(self._session.read(response, deadline)) as pieces:
                async for piece in pieces:
                    yield piece
