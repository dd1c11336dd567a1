"""Stands between the nodes and PostgreSQL, and cuts their connections: at any moment, or at a chosen commit."""

import asyncio
import enum
from dataclasses import dataclass
from typing import cast

from .wire import LOOPBACK

#: PostgreSQL's Query message and its CommandComplete message both end so.
COMMIT = b"COMMIT\0"
LATE_BY_SECONDS = 0.3


class Loss(enum.Enum):
    """What becomes of a commit. The node is cut off in each case, and cannot tell them apart."""

    REQUEST = "never arrives"
    DELAY = "arrives late"
    ANSWER = "is not answered"


@dataclass
class Trap:
    """For the COMMIT of the next transaction that writes `marker`."""

    marker: bytes
    loss: Loss
    sprung: bool = False


class Proxy:
    def __init__(self, database_port: int) -> None:
        self.database_port = database_port
        self.links: set[NodeSide] = set()
        self.trap: Trap | None = None

    async def listen(self) -> int:
        self.server = await asyncio.get_running_loop().create_server(lambda: NodeSide(self), LOOPBACK, 0)
        return int(self.server.sockets[0].getsockname()[1])

    def cut_all(self) -> int:
        links = list(self.links)
        for link in links:
            link.node.abort()
        return len(links)


class NodeSide(asyncio.Protocol):
    def __init__(self, proxy: Proxy) -> None:
        self.proxy = proxy
        self.database: asyncio.Transport | None = None
        #: The trap whose marker this transaction has written.
        self.marked: Trap | None = None
        #: The trap that waits for the database to confirm this transaction's commit.
        self.caught: Trap | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.node = cast(asyncio.Transport, transport)
        self.node.pause_reading()
        self._dialling = asyncio.create_task(self._dial())

    async def _dial(self) -> None:
        loop, port = asyncio.get_running_loop(), self.proxy.database_port
        try:
            self.database, _ = await loop.create_connection(lambda: DatabaseSide(self), LOOPBACK, port)
        except OSError:
            self.node.abort()
        else:
            self.proxy.links.add(self)
            self.node.resume_reading()

    def data_received(self, data: bytes) -> None:
        assert self.database
        trap = self.proxy.trap
        if trap and trap.marker in data:
            self.marked = trap
        if trap and trap is self.marked and not trap.sprung and data.endswith(COMMIT):
            self.marked = None
            self._spring(trap, self.database, data)
            return
        self.database.write(data)

    def _spring(self, trap: Trap, database: asyncio.Transport, commit: bytes) -> None:
        if trap.loss is Loss.ANSWER:
            self.caught = trap
            database.write(commit)
            return
        self.proxy.trap = None
        self.node.abort()
        if trap.loss is Loss.DELAY:
            self.caught = trap
            asyncio.get_running_loop().call_later(LATE_BY_SECONDS, database.write, commit)
        else:
            trap.sprung = True

    def connection_lost(self, _error: Exception | None) -> None:
        self.proxy.links.discard(self)
        if self.database and not self.caught:
            self.database.abort()


class DatabaseSide(asyncio.Protocol):
    def __init__(self, link: NodeSide) -> None:
        self.link = link

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.database = cast(asyncio.Transport, transport)

    def data_received(self, data: bytes) -> None:
        trap, self.link.caught = self.link.caught, None
        if trap and COMMIT in data:
            trap.sprung = True
            self.database.abort()
        elif self.link.node.is_closing():
            self.database.abort()
        else:
            self.link.node.write(data)

    def connection_lost(self, _error: Exception | None) -> None:
        self.link.node.close()
