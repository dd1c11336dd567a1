"""What one order costs: against nginx, with many wallets, and over a single connection."""

import os
import statistics
import time
from collections.abc import Iterator
from random import Random

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import order_rate, orders, send, spread
from support.market import released_binary

BUYERS = 1000
SELLERS = 100
COMMITS = 300
#: A ratio has the noise of both its sides, so it takes more runs.
RUNS = 9


def one_buyer(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        [buyer] = node.buyers(1)
        plan = orders([(buyer, node.listing(f"{nginx.seller}/run"))])
        pairs = [(send(f"{nginx.proxy}/run", plan).rate, order_rate(node, plan)) for _ in range(RUNS)]
        yield "nginx, requests a second", spread([proxied for proxied, _ in pairs])
        yield "orders a second", spread([ours for _, ours in pairs])
        yield "share of nginx's rate", spread([ours / proxied for proxied, ours in pairs], 3)

        half = statistics.median(ours for _, ours in pairs) / 2
        slow = orders([(buyer, node.listing(f"{nginx.seller}/sleep?s=0.01"))])
        url, inline = f"{node.market.url}/v1/orders", '"orderState":"completed"'
        runs = [send(url, slow, connections=512, per_second=half, count=inline, lead_in=1) for _ in range(RUNS)]
        yield (
            f"% inline at {half:,.0f} a second to a 10 ms seller",
            spread([100 * run.counted / run.requests for run in runs], 2),
        )
        yield "  the rate that was reached", spread([run.rate for run in runs])
        yield "bytes stored for each order", f"{node.stored_bytes() / node.sales():,.0f}"


def against_baseline(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    """The two binaries take turns, each on a database of its own."""
    baseline = os.environ.get("ZAM_BASELINE_BIN") or released_binary()
    with start_node(database, os.path.realpath(baseline)) as old, start_node(database) as new:
        plans = [(node, orders([(node.buyers(1)[0], node.listing(f"{nginx.seller}/run"))])) for node in (old, new)]
        pairs = [[order_rate(node, plan) for node, plan in plans] for _ in range(2 * RUNS)]
        yield "orders a second, the baseline", spread([theirs for theirs, _ in pairs])
        yield "  this binary", spread([ours for _, ours in pairs])
        yield "  as a share", spread([ours / theirs for theirs, ours in pairs], 3)


def many_buyers(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        buyers, listings = node.buyers(BUYERS), [node.listing(f"{nginx.seller}/run") for _ in range(SELLERS)]
        alone = orders([(buyers[0], listings[0])])
        # Buyers are random. In sequence, a batch's wallets would share pages, and batches would never contend.
        random = Random(1)
        mixed = orders((random.choice(buyers), random.choice(listings)) for _ in range(10 * BUYERS))
        order_rate(node, mixed, idempotent=True)
        pairs = [(order_rate(node, alone), order_rate(node, mixed, idempotent=True)) for _ in range(RUNS)]
        yield "orders a second, 1,000 buyers, 100 sellers, with keys", spread([many for _, many in pairs])
        yield "share of one buyer's rate", spread([many / one for one, many in pairs], 2)


def one_connection(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        plan = orders([(node.buyers(1)[0], node.listing(f"{nginx.seller}/run"))])
        urls = [f"{nginx.seller}/run", f"{node.market.url}/v1/orders"]
        runs = [
            [*(send(url, plan, connections=1, seconds=1).median_ms for url in urls), _commit_ms(node)]
            for _ in range(RUNS)
        ]
        for column, what in enumerate(["a direct call", "an order", "a durable commit"]):
            yield f"median ms of {what}", spread([run[column] for run in runs], 2)
        excess = [order - direct - 2 * commit for direct, order, commit in runs]
        yield "ms of an order beyond a direct call and two commits", spread(excess, 2)


def _commit_ms(node: Node) -> float:
    node.settle()
    with node.database() as database:
        if not node.is_postgres:
            database.execute("PRAGMA synchronous = FULL")
        database.execute("CREATE TABLE timed (number INTEGER)")
        times = []
        for _ in range(COMMITS):
            began = time.perf_counter()
            database.execute("INSERT INTO timed VALUES (1)")
            times.append(1000 * (time.perf_counter() - began))
        database.execute("DROP TABLE timed")
    return statistics.median(times)
