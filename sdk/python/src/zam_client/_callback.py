"""A seller's side of a deferred order."""

import logging
import re
from collections.abc import Mapping
from typing import ClassVar
from urllib.parse import quote

from zam_verify import USAGE_HEADER, format_usage

from ._request import JSON_TYPE, Request, parse_base_url, to_json
from ._session import Session
from ._transport import AsyncTransport, Transport
from .models import CallbackReply

# The marketplace gives a result 10 minutes to arrive.
RESULT_TIMEOUT_SECONDS = 900


class AsyncCallback:
    """Reports on one job, at the `callback_url` of a call that you have verified.

    Each report is safe to repeat, and is repeated. An ApiError with the status 409 means that the order has ended
    otherwise, so stop working.
    """

    _transport_type: ClassVar[type[Transport]] = AsyncTransport

    def __init__(self, url: str) -> None:
        base = parse_base_url(url)
        logging.getLogger("httpx").addFilter(_hide_token)
        # Reports are far apart, so no connection is kept, and there is nothing to close.
        self._session = Session(self._transport_type(base, idle_connections=0), base)

    async def complete(
        self,
        result: object,
        *,
        content_type: str | None = None,
        usage: Mapping[str, float] | None = None,
        file_name: str | None = None,
    ) -> CallbackReply:
        """Ends the job with its result. Bytes, and a string with a `content_type`, go as they are; all else as JSON.

        `usage` has the units of each meter, and the buyer downloads the result as `file_name`.
        """
        if isinstance(result, bytes):
            content, default_type = result, "application/octet-stream"
        else:
            content = result.encode() if isinstance(result, str) and content_type else to_json(result)
            default_type = JSON_TYPE
        headers = {"content-type": content_type or default_type}
        if usage:
            headers[USAGE_HEADER] = format_usage(usage)
        if file_name:
            headers["content-disposition"] = f"attachment; filename*=UTF-8''{quote(file_name, safe='')}"
        return await self._report(
            Request("POST", "", headers=headers, content=content, idempotent=True, timeout=RESULT_TIMEOUT_SECONDS)
        )

    async def fail(self, message: str) -> CallbackReply:
        """Ends the job at no cost to the buyer, who reads the message."""
        return await self._report(Request("POST", "/fail", idempotent=True).with_json({"message": message}))

    async def progress(self, fraction: float | None = None, message: str | None = None) -> CallbackReply:
        """Shows the buyer how far the job is, from 0 to 1."""
        body = {"fraction": fraction, "message": message}
        return await self._report(Request("POST", "/progress", idempotent=True).with_json(body))

    async def _report(self, request: Request) -> CallbackReply:
        reply: CallbackReply = (await self._session.send(request)).json_object(orderState=str)
        return reply


def _hide_token(record: logging.LogRecord) -> bool:
    """httpx logs every URL, and a callback's is the right to end its order."""
    hidden, count = re.subn(r"(/v1/callbacks/)[^/\s]+", r"\1[hidden]", record.getMessage())
    if count:
        record.msg, record.args = hidden, None
    return True
