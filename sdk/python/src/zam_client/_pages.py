"""Walks through a list."""

from collections.abc import AsyncGenerator
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qs

from ._errors import UnexpectedReplyError
from ._request import Request
from ._session import Session

MAX_PAGE_ITEMS = 200


async def walk(session: Session, request: Request, limit: int | None) -> AsyncGenerator[Any, None]:
    """Gives the first `limit` items or all of them, and fetches each page only when it is needed."""
    if limit is not None and limit < 0:
        raise ValueError(f"the limit must be at least 0, and is {limit}")
    cursor, left = request.params.get("cursor"), limit
    while left != 0:
        page_size = request.params.get("limit") or min(left or MAX_PAGE_ITEMS, MAX_PAGE_ITEMS)
        reply = await session.send(replace(request, params={**request.params, "limit": page_size, "cursor": cursor}))
        page = reply.json()
        if not isinstance(page, list):
            raise UnexpectedReplyError(reply.status, "it is not a list")
        for item in page[:left]:
            yield item
        left = None if left is None else max(left - len(page), 0)
        before, cursor = cursor, _next_cursor(reply.headers.get("link", ""))
        if cursor in (None, before):
            return


def _next_cursor(link: str) -> str | None:
    """Only the cursor is taken from the link, so that the key never goes to another address."""
    cursors = parse_qs(link.partition("?")[2].partition(">")[0]).get("cursor")
    return cursors[0] if cursors else None
