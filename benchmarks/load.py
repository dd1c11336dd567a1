"""Measures an idle node, and a node with many open orders."""

import time
from collections.abc import Iterator

from benchmarks.nginx import Nginx
from benchmarks.node import start_node
from benchmarks.wrk import RUNS, orders, send, spread

IDLE_SECONDS = 3
OPEN_ORDERS = 5000
SLOW_SELLERS = 25


def idle(database: str, _: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        starts, shares, sizes = [], [], []
        for _run in range(RUNS):
            node.stop()
            starts.append(node.start())
            time.sleep(1)
            before = node.cpu_seconds()
            time.sleep(IDLE_SECONDS)
            shares.append(100 * (node.cpu_seconds() - before) / IDLE_SECONDS)
            sizes.append(node.megabytes("VmRSS"))
        yield "seconds until ready", spread(starts, 3)
        yield "% of a core", spread(shares, 2)
        yield "MB resident", spread(sizes)


def open_orders(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    runs = [_with_open_orders(database, nginx) for _ in range(RUNS)]
    yield "orders running at slow sellers", spread([running for running, _, _ in runs])
    yield "% of quick orders inline meanwhile", spread([inline for _, inline, _ in runs], 2)
    yield "MB at the peak", spread([megabytes for _, _, megabytes in runs])


def _with_open_orders(database: str, nginx: Nginx) -> tuple[int, float, float]:
    """Each run needs a new node, since a process's peak memory never falls."""
    with start_node(database) as node:
        [buyer], seller = node.buyers(1), node.market.sign_up()
        slow = orders((buyer, node.listing(f"{nginx.seller}/sleep?s=9", seller)) for _ in range(SLOW_SELLERS))
        quick, url = orders([(buyer, node.listing(f"{nginx.seller}/run"))]), f"{node.market.url}/v1/orders"
        send(url, slow, connections=512, seconds=4, per_second=OPEN_ORDERS / 3.8)
        run = send(url, quick, connections=8, seconds=2, count='"orderState":"completed"')
        running = node.scalar("SELECT count(*) FROM orders WHERE claim IS NOT NULL")
        return running, 100 * run.counted / run.requests, node.megabytes("VmHWM")
