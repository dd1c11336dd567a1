"""Splits the bytes of a `text/event-stream` into events."""

from collections.abc import Iterator
from typing import NamedTuple

from ._errors import UnexpectedReplyError

# This is twice the largest chunk that a seller may send.
MAX_EVENT_BYTES = 16 << 20


class Message(NamedTuple):
    event: str
    data: str


COMMENT = Message(":", "")


class Decoder:
    def __init__(self) -> None:
        self._line = bytearray()
        self._data = bytearray()
        self._event = b""
        self._after_carriage_return = False

    def feed(self, piece: bytes) -> Iterator[Message]:
        """Gives the events that this piece completes, and `COMMENT` for each comment."""
        # A line may end with CR and LF in two pieces.
        rest = piece.removeprefix(b"\n") if self._after_carriage_return else piece
        self._after_carriage_return = piece.endswith(b"\r")
        for part in rest.splitlines(keepends=True):
            self._line += part
            if len(self._line) + len(self._data) > MAX_EVENT_BYTES:
                raise UnexpectedReplyError(200, "it has an event larger than 16 MiB")
            if part.endswith((b"\r", b"\n")):
                line, self._line = bytes(self._line).rstrip(b"\r\n"), bytearray()
                if message := self._read_line(line):
                    yield message

    def _read_line(self, line: bytes) -> Message | None:
        if not line:
            event, data, self._event, self._data = self._event, self._data, b"", bytearray()
            return Message(event.decode(errors="replace"), data[:-1].decode(errors="replace")) if data else None
        name, _, value = line.partition(b":")
        if name == b"event":
            self._event = value.removeprefix(b" ")
        elif name == b"data":
            self._data += value.removeprefix(b" ") + b"\n"
        return None if name else COMMENT
