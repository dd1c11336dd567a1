"""Just enough HTTP/1.1 to talk to zam, whose messages all state their length.

A general client would cost more CPU than the server that it tests, and might resend a request unasked.
"""

import asyncio
import json
from typing import NamedTuple

from support.caller import Json

LOOPBACK = "127.0.0.1"
#: What a request to a dead, dying or frozen peer ends in. A timeout is an OSError too.
NO_ANSWER = (OSError, asyncio.IncompleteReadError)


class Message(NamedTuple):
    head: str
    body: bytes

    @property
    def status(self) -> int:
        return int(self.head.split(" ", 2)[1])

    @property
    def path(self) -> str:
        return self.head.split(" ", 2)[1]

    def header(self, name: str) -> str:
        """Empty if it is absent. zam writes names in lower case."""
        return self.head.partition(f"\r\n{name}: ")[2].partition("\r\n")[0]

    def json(self) -> Json:
        return json.loads(self.body)


async def receive(reader: asyncio.StreamReader) -> Message:
    message = Message((await reader.readuntil(b"\r\n\r\n")).decode(), b"")
    return Message(message.head, await reader.readexactly(int(message.header("content-length") or 0)))


def encode(head: str, body: Json = None) -> bytes:
    return with_body(head, "application/json", b"" if body is None else json.dumps(body).encode())


def with_body(head: str, content_type: str, body: bytes) -> bytes:
    return f"{head}\r\ncontent-type: {content_type}\r\ncontent-length: {len(body)}\r\n\r\n".encode() + body


def request(method: str, path: str, token: str, body: Json = None, *headers: str) -> bytes:
    lines = f"{method} {path} HTTP/1.1", f"host: {LOOPBACK}", f"authorization: Bearer {token}", *headers
    return encode("\r\n".join(lines), body)


class Client:
    """Keeps its connections to one port alive, and sends each request once."""

    def __init__(self, port: int) -> None:
        self.port = port
        self.in_flight = 0
        self._idle: list[tuple[asyncio.StreamReader, asyncio.StreamWriter]] = []

    async def send(self, encoded: bytes, patience: float) -> Message:
        self.in_flight += 1
        writer = None
        try:
            async with asyncio.timeout(patience):
                reader, writer = self._idle.pop() if self._idle else await asyncio.open_connection(LOOPBACK, self.port)
                writer.write(encoded)
                reply = await receive(reader)
            if reply.header("connection") != "close":
                self._idle.append((reader, writer))
                writer = None
            return reply
        finally:
            self.in_flight -= 1
            if writer:
                writer.close()

    def close(self) -> None:
        while self._idle:
            self._idle.pop()[1].close()
