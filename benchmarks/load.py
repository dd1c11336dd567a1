"""A node with nothing to do, with many orders open, and with far too much to do."""

import statistics
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import requests

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import RUNS, Run, order_rate, orders, send, spread
from support.market import Wallet

IDLE_SECONDS = 3
OPEN_ORDERS = 5000
SLOW_SELLERS = 25
FLOOD_CONNECTIONS = 7000
FLOOD_WALLETS = 100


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
    with start_node(database) as node:
        [buyer], seller = node.buyers(1), node.market.sign_up()
        slow = orders((buyer, node.listing(f"{nginx.seller}/sleep?s=9", seller)) for _ in range(SLOW_SELLERS))
        quick, url = orders([(buyer, node.listing(f"{nginx.seller}/run"))]), f"{node.market.url}/v1/orders"
        send(url, slow, connections=512, seconds=4, per_second=OPEN_ORDERS / 3.8)
        run = send(url, quick, connections=8, seconds=2, count='"orderState":"completed"')
        yield (
            "orders running at slow sellers",
            f"{node.scalar('SELECT count(*) FROM orders WHERE claim IS NOT NULL'):,}",
        )
        yield "% of quick orders inline meanwhile", f"{100 * run.counted / run.requests:.2f}"
        yield "MB at the peak", f"{node.megabytes('VmHWM'):.0f}"


def overload(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node, ThreadPoolExecutor(1) as background:
        *crowd, bystander = node.buyers(FLOOD_WALLETS + 1)
        listing = node.listing(f"{nginx.seller}/run")
        plan = orders((buyer, listing) for buyer in crowd)
        before = order_rate(node, plan)
        node.stop()
        del node.settings["ZAM_RATE_LIMIT"]
        node.start()
        url = f"{node.market.url}/v1/orders"

        for what, flood, connections in [("one wallet", plan[:1], 256), ("100 wallets", plan, FLOOD_CONNECTIONS)]:
            flooding = background.submit(send, url, flood, connections=connections, seconds=8)
            seen, run = _watch(node, bystander, listing, flooding), flooding.result()
            served = (run.requests - run.refused) / run.seconds
            yield f"{what}: requests a second, and those served", f"{run.rate:,.0f}, {served:,.0f}"
            yield "  a bystander's orders: served, median ms", _times(seen.served)
            yield "  a bystander's orders: refused, median ms", _times(seen.refused)
            node.settle()
        yield "MB at the peak", f"{node.megabytes('VmHWM'):.0f}"
        yield "orders a second before, and right after", f"{before:,.0f}, {order_rate(node, plan):,.0f}"


@dataclass
class Seen:
    served: list[float] = field(default_factory=list)
    refused: list[float] = field(default_factory=list)


def _watch(node: Node, buyer: Wallet, listing: str, flooding: Future[Run]) -> Seen:
    seen, [(_, order)] = Seen(), orders([(buyer, listing)])
    with requests.Session() as session:
        session.trust_env = False
        session.headers["x-zam-api-key"] = buyer.token or ""
        while not flooding.done():
            reply = session.post(f"{node.market.url}/v1/orders", data=order, timeout=60)
            assert reply.status_code in (201, 429, 503), reply.text
            (seen.served if reply.ok else seen.refused).append(1000 * reply.elapsed.total_seconds())
            time.sleep(0.05)
    return seen


def _times(milliseconds: list[float]) -> str:
    return f"{len(milliseconds)}, {statistics.median(milliseconds):.0f}" if milliseconds else "0"
