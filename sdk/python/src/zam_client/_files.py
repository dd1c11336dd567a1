"""Files as a purchase's input, and as its result."""

import base64
import mimetypes
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypedDict

from ._errors import UnexpectedReplyError
from ._request import Request
from ._resumable import Resumable
from ._session import Session

# No marketplace takes a larger request.
MAX_INPUT_BYTES = 32 << 20


class FileInput(TypedDict):
    filename: str
    contentType: str
    base64: str


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


@dataclass(frozen=True)
class Download:
    """A result that has been written whole."""

    content_type: str
    size: int


def file_input(path: str | os.PathLike[str], content_type: str | None = None) -> FileInput:
    """A local file, for a place in the input where a listing takes one. By default its name decides its type."""
    file = Path(path)
    with file.open("rb") as opened:
        content = opened.read(MAX_INPUT_BYTES + 1)
    if len(content) > MAX_INPUT_BYTES:
        raise ValueError(f"{file} is larger than 32 MiB, which no marketplace takes")
    content_type = content_type or mimetypes.guess_type(file.name)[0] or "application/octet-stream"
    return {"filename": file.name, "contentType": content_type, "base64": base64.b64encode(content).decode()}


async def download(session: Session, order_id: str, destination: Writable) -> Download:
    request = Request.get("/v1/orders/{}/result", order_id)
    reply, whole, written = Resumable(session), None, 0
    while whole is None or written < whole.size:
        rest = request.with_header("range", f"bytes={written}-") if written else request
        async with reply.connect(rest) as (response, pieces):
            if whole is None:
                length = response.headers.get("content-length", "")
                if not re.fullmatch(r"[0-9]{1,20}", length):
                    raise UnexpectedReplyError(response.status_code, "it has no length")
                whole = Download(response.headers.get("content-type", ""), int(length))
            elif written and response.headers.get("content-range") != f"bytes {written}-{whole.size - 1}/{whole.size}":
                raise UnexpectedReplyError(response.status_code, "it broke off, and cannot be resumed")
            async for piece in pieces:
                destination.write(piece)
                written += len(piece)
                reply.note_progress()
    return whole
