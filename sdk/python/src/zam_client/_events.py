"""Follows an order's events, and resumes them when the connection breaks."""

from collections.abc import AsyncGenerator
from dataclasses import dataclass

from ._errors import UnexpectedReplyError
from ._orders import as_order, has_ended
from ._reply import parse_json
from ._request import Request
from ._resumable import Resumable
from ._session import Session
from ._sse import COMMENT, Decoder
from .models import Order

EVENT_STREAM = "text/event-stream"


@dataclass(frozen=True)
class Accepted:
    """The first event, unless the order has already ended."""

    order: Order


@dataclass(frozen=True)
class Chunk:
    """The data of one event of the seller's stream."""

    data: str


@dataclass(frozen=True)
class Ended:
    """The last event: the order has completed or failed. It lacks its result."""

    order: Order


OrderEvent = Accepted | Chunk | Ended


async def follow(session: Session, request: Request) -> AsyncGenerator[OrderEvent, None]:
    """Gives each event once. It skips the open order that a resumed reply starts with, and unknown kinds of event."""
    request = request.with_header("accept", EVENT_STREAM)
    reply, chunks_read, is_accepted = Resumable(session), 0, False
    while True:
        decoder = Decoder()
        async with reply.connect(request.with_header("last-event-id", str(chunks_read))) as (response, pieces):
            if not response.headers.get("content-type", "").startswith(EVENT_STREAM):
                raise UnexpectedReplyError(response.status_code, "it is not a stream of events")
            async for piece in pieces:
                for message in decoder.feed(piece):
                    if message is COMMENT:
                        # A keep-alive shows that the connection worked, however long a job stays silent.
                        reply.note_progress()
                    elif message.event == "chunk":
                        chunks_read += 1
                        reply.note_progress()
                        yield Chunk(message.data)
                    elif message.event == "order":
                        order = as_order(response.status_code, parse_json(response.status_code, message.data))
                        if has_ended(order):
                            yield Ended(order)
                            return
                        if not is_accepted:
                            is_accepted = True
                            reply.note_progress()
                            yield Accepted(order)
