"""Stands between the nodes and PostgreSQL, and cuts their connections: at any moment, or at a chosen commit."""

import asyncio
import enum
from dataclasses import dataclass
from typing import cast

from .wire import LOOPBACK

#: PostgreSQL's Query message and its CommandComplete message both end so.
COMMIT = b"COMMIT\0"
#: The Sync message that ends a statement with parameters, and the answer that no transaction is open.
SYNC, IDLE = b"S\0\0\0\4", b"Z\0\0\0\5I"
#: The row of a commit in one statement that took effect, and the end of any answer to it.
STORED, ANSWERED = b"D\0\0\0\x0b\0\1\0\0\0\1\1", b"SELECT 1\0"
LATE_BY_SECONDS = 0.3


class Loss(enum.Enum):
    """What becomes of a commit. The node is cut off in each case, and cannot tell them apart."""

    REQUEST = "never arrives"
    DELAY = "arrives late"
    ANSWER = "is not answered"


@dataclass
class Trap:
    """For the next commit that writes `marker`, in a transaction or else in one statement."""

    marker: bytes
    loss: Loss
    in_transaction: bool
    sprung: bool = False

    @property
    def last_bytes(self) -> bytes:
        return COMMIT if self.in_transaction else SYNC

    @property
    def evidence(self) -> bytes:
        """A late statement should find that the node has voided it, so any answer will do."""
        if self.in_transaction:
            return COMMIT
        return ANSWERED if self.loss is Loss.DELAY else STORED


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
        self.in_transaction = False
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
        if trap and trap.marker in data and trap.in_transaction == self.in_transaction:
            self.marked = trap
        if trap and trap is self.marked and not trap.sprung and data.endswith(trap.last_bytes):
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
        if trap and trap.evidence in data:
            trap.sprung = True
            self.database.abort()
        elif self.link.node.is_closing():
            self.database.abort()
        else:
            # Also after a caught statement that stored nothing, whose trap then waits for another.
            self.link.in_transaction = not data.endswith(IDLE)
            self.link.node.write(data)

    def connection_lost(self, _error: Exception | None) -> None:
        self.link.node.close()
