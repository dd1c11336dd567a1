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
class CommitFault:
    """For the COMMIT of the next transaction that writes `marker`."""

    marker: bytes
    loss: Loss
    triggered: bool = False


class Proxy:
    def __init__(self, database_port: int) -> None:
        self.database_port = database_port
        self.links: set[NodeSide] = set()
        self.fault: CommitFault | None = None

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
        #: The fault whose marker this transaction has written.
        self.marked: CommitFault | None = None
        #: The fault that waits for the database to confirm this transaction's commit.
        self.caught: CommitFault | None = None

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
        fault = self.proxy.fault
        if fault and fault.marker in data:
            self.marked = fault
        if fault and fault is self.marked and not fault.triggered and data.endswith(COMMIT):
            self.marked = None
            self._trigger(fault, self.database, data)
            return
        self.database.write(data)

    def _trigger(self, fault: CommitFault, database: asyncio.Transport, commit: bytes) -> None:
        if fault.loss is Loss.ANSWER:
            self.caught = fault
            database.write(commit)
            return
        self.proxy.fault = None
        self.node.abort()
        if fault.loss is Loss.DELAY:
            self.caught = fault
            asyncio.get_running_loop().call_later(LATE_BY_SECONDS, database.write, commit)
        else:
            fault.triggered = True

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
        fault, self.link.caught = self.link.caught, None
        if fault and COMMIT in data:
            fault.triggered = True
            self.database.abort()
        elif self.link.node.is_closing():
            self.database.abort()
        else:
            self.link.node.write(data)

    def connection_lost(self, _error: Exception | None) -> None:
        self.link.node.close()
