"""Upgrades nodes of the last release under load, by the steps in the manual."""

import asyncio
import signal
from contextlib import suppress

from support.market import BINARY

from .buyers import Buyers
from .nodes import Node
from .waiting import StormError, until

ORDERS_BEFORE = 300


async def upgrade(buyers: Buyers) -> None:
    nodes = buyers.fleet.nodes
    await until("orders on the last release", lambda: len(buyers.acknowledged) >= ORDERS_BEFORE)
    await expect_refusal(Node(nodes[0].log.with_name("too-early.log"), nodes[0].settings))
    so_far = len(buyers.acknowledged)
    await until("the last release to go on", lambda: len(buyers.acknowledged) >= so_far + ORDERS_BEFORE)

    if any(statuses := await asyncio.gather(*(node.stop(signal.SIGTERM) for node in nodes))):
        raise StormError(f"the last release ended with the statuses {statuses}")
    for node in nodes:
        node.binary = BINARY
    await asyncio.gather(*(node.start() for node in nodes))


async def expect_refusal(node: Node) -> None:
    with suppress(StormError):
        await node.start()
    await node.stop(signal.SIGKILL)
    advice = "Stop every old node" if "ZAM_DATABASE_URL" in node.settings else "another zam process"
    if advice not in node.log.read_text():
        raise StormError(f"a new node did not refuse to start beside the last release; see {node.log}")
