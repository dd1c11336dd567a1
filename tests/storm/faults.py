"""The faults. Each function injects one, undoes it, and says whether there is evidence that it took effect."""

import asyncio
import resource
import signal
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import NamedTuple

from .cluster import Servers
from .mock_server import REPLY_PREFIX, MockServer
from .nodes import Fleet, Node
from .proxy import CommitFault, Loss, Proxy
from .waiting import PATIENCE_SECONDS, StormError, happens

EVIDENCE_SECONDS = 5
#: Longer than an order's deadline, PostgreSQL's timeout for an idle transaction, and a job's lease.
LONG_FREEZE_SECONDS = 11
#: SQLite's write-ahead log is about 4 MB, so a limit below this tears a commit somewhere inside it.
MOST_WRITABLE_BYTES = 1_000_000

Inject = Callable[[Node, Random], Awaitable[bool]]


class Fault(NamedTuple):
    name: str
    weight: int
    inject: Inject


async def end(how: signal.Signals, status: int, node: Node, _random: Random) -> bool:
    was_busy = await happens(node.is_busy, EVIDENCE_SECONDS)
    if (ended_with := await node.stop(how)) != status:
        raise StormError(f"a node ended with status {ended_with} on {how.name}; see {node.log}")
    await node.start()
    return was_busy


async def kill_all(fleet: Fleet, sellers: MockServer, _node: Node, _random: Random) -> bool:
    """Whichever node made the call, its order is interrupted. Other faults do that only by luck."""
    before = sellers.calls_left_hanging
    took_effect = await happens(lambda: sellers.calls_left_hanging > before, EVIDENCE_SECONDS)
    await asyncio.gather(*(node.stop(signal.SIGKILL) for node in fleet.nodes))
    await asyncio.gather(*(node.start() for node in fleet.nodes))
    return took_effect


async def freeze(least_seconds: float, node: Node, random: Random) -> bool:
    node.process.send_signal(signal.SIGSTOP)
    took_effect = await happens(lambda: node.is_frozen() and node.is_busy(), EVIDENCE_SECONDS)
    await asyncio.sleep(least_seconds + random.random())
    node.process.send_signal(signal.SIGCONT)
    return took_effect


async def fill_node_disk(node: Node, random: Random) -> bool:
    errors, pid = node.disk_errors, node.process.pid
    usual = resource.prlimit(pid, resource.RLIMIT_FSIZE)
    resource.prlimit(pid, resource.RLIMIT_FSIZE, (random.randrange(MOST_WRITABLE_BYTES), usual[1]))
    took_effect = await happens(lambda: node.disk_errors > errors, EVIDENCE_SECONDS)
    await asyncio.sleep(random.random())
    resource.prlimit(pid, resource.RLIMIT_FSIZE, usual)
    return took_effect


async def fill_database_disk(servers: Servers, _node: Node, _random: Random) -> bool:
    errors = servers.disk_errors()
    await servers.refuse_writes()
    took_effect = await happens(lambda: servers.disk_errors() > errors, EVIDENCE_SECONDS, every=0.1)
    await servers.restart("immediate")
    return took_effect


async def restart_database(servers: Servers, mode: str, _node: Node, _random: Random) -> bool:
    before = servers.server()
    await servers.restart(mode)
    return servers.server() != before


async def fail_over(servers: Servers, proxy: Proxy, node: Node, _random: Random) -> bool:
    """The proxy is the address that follows the primary."""
    await asyncio.to_thread(servers.await_standby)
    was_busy = await happens(node.is_busy, EVIDENCE_SECONDS)
    await asyncio.to_thread(servers.promote)
    before, proxy.database_port = servers.newest_order(), servers.primary.port
    if not await happens(lambda: servers.newest_order() != before, PATIENCE_SECONDS, every=0.2):
        raise StormError("no order was taken after the failover")
    await asyncio.to_thread(servers.rebuild_standby)
    return was_busy


async def cut_connections(proxy: Proxy, _node: Node, _random: Random) -> bool:
    return proxy.cut_all() > 0


async def cut_commit(proxy: Proxy, kind: CommitFault, _node: Node, _random: Random) -> bool:
    proxy.fault = fault = replace(kind)
    took_effect = await happens(lambda: fault.triggered, EVIDENCE_SECONDS)
    proxy.fault = None
    return took_effect


def process_faults(fleet: Fleet, sellers: MockServer) -> list[Fault]:
    return [
        Fault("SIGKILL of every node during a call", 1, partial(kill_all, fleet, sellers)),
        Fault("SIGKILL", 12, partial(end, signal.SIGKILL, -signal.SIGKILL)),
        Fault("SIGTERM", 4, partial(end, signal.SIGTERM, 0)),
        Fault("freeze of up to 1 s", 6, partial(freeze, 0)),
        Fault(f"freeze of over {LONG_FREEZE_SECONDS} s", 1, partial(freeze, LONG_FREEZE_SECONDS)),
    ]


def sqlite_faults() -> list[Fault]:
    return [Fault("disk refuses writes", 10, fill_node_disk)]


def postgres_faults(servers: Servers, proxy: Proxy) -> list[Fault]:
    # Only an admission writes an order's input, and only a completion its result.
    commits = {"an admission": b'{"purchase":', "a completion": REPLY_PREFIX.encode()}
    return [
        Fault("disk refuses writes", 2, partial(fill_database_disk, servers)),
        Fault("PostgreSQL restarts", 2, partial(restart_database, servers, "fast")),
        Fault("PostgreSQL crashes", 2, partial(restart_database, servers, "immediate")),
        Fault("the standby is promoted", 1, partial(fail_over, servers, proxy)),
        Fault("all connections cut", 5, partial(cut_connections, proxy)),
        *(
            Fault(f"COMMIT of {step} {loss.value}", 4, partial(cut_commit, proxy, CommitFault(marker, loss)))
            for step, marker in commits.items()
            for loss in Loss
        ),
    ]


def schedule(faults: list[Fault], count: int, random: Random) -> list[Fault]:
    """Every kind once, and the rest by weight."""
    chosen = faults + random.choices(faults, [fault.weight for fault in faults], k=max(count - len(faults), 0))
    random.shuffle(chosen)
    return chosen
