"""Orders as a market really gets them: many wallets, text of all sizes, webhooks, budgets and slow sellers."""

import json
import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from random import Random
from typing import NamedTuple

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import RUNS, Plan, order_rate, orders, send, spread
from support.market import REPOSITORY, Wallet, released_binary

BUYERS, SELLERS = 500, 50
LEAST_BYTES, MOST_BYTES = 2_000, 200_000
#: With more, a busy node would refuse some. At 160 ms for each call, these can carry 1,600 orders a second.
CONNECTIONS = 256
SECONDS = 8
PLAN_LINES = 1000
NODES = 3
SCHEMA = {"type": "object", "properties": {"text": {"type": "string"}}, "required": ["text"]}


class Figures(NamedTuple):
    rate: float
    #: From the last order to the last delivery.
    seconds_behind: float
    cpu_micros: float


def real_text(size: int, random: Random) -> str:
    """A stretch of this manual, which compresses as prose does."""
    manual = "".join(path.read_text() for path in sorted(REPOSITORY.glob("docs/*.md")))
    start = random.randrange(len(manual))
    return (manual[start:] + manual)[:size]


def text_order(key: str, listing: str, size: int, random: Random) -> tuple[str, str]:
    return key, json.dumps({"listingId": listing, "requestBody": {"text": real_text(size, random)}})


def mixed_plan(node: Node, nginx: Nginx) -> Plan:
    """Each order has a budget to check, and an event for its buyer and for its seller."""

    def listening(wallet: Wallet, event: str) -> Wallet:
        wallet.post("/v1/webhooks", {"url": f"{nginx.seller}/hook", "events": [event]})
        return wallet

    budget = {"name": "Agent", "scopes": ["order:create"], "spendLimit": {"amountMillicents": 10**9, "period": "day"}}
    buyers = [listening(buyer, "order.completed") for buyer in node.buyers(BUYERS)]
    keys = [buyer.post("/v1/api-keys", budget)["plaintextKey"] for buyer in buyers]
    sellers = [listening(node.market.sign_up(), "sale.completed") for _ in range(SELLERS)]
    listings = [node.listing(f"{nginx.seller}/slow-echo", seller, inputSchema=SCHEMA) for seller in sellers]
    random = Random(1)
    sizes = [math.exp(random.uniform(math.log(LEAST_BYTES), math.log(MOST_BYTES))) for _ in range(PLAN_LINES)]
    return [text_order(random.choice(keys), random.choice(listings), round(size), random) for size in sizes]


def run_mix(node: Node, plan: Plan) -> Figures:
    """An order counts once its events have been delivered."""
    sales, cpu, began = node.sales(), node.cpu_seconds() + node.database_cpu_seconds(), time.perf_counter()
    run = send(
        f"{node.market.url}/v1/orders", plan, connections=CONNECTIONS, seconds=SECONDS, idempotent=True, waits=True
    )
    assert run.refused + run.broken == 0, run
    node.settle()
    settled = time.perf_counter()
    node.deliver_all()
    ended, sold = time.perf_counter(), node.sales() - sales
    cpu = node.cpu_seconds() + node.database_cpu_seconds() - cpu
    assert node.scalar("SELECT count(*) FROM deliveries WHERE state = 'delivered'") == 2 * node.sales()
    return Figures(sold / (ended - began), ended - settled, 1e6 * cpu / sold)


def mix(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    """nginx and the two binaries take turns."""
    with start_node(database, released_binary()) as old, start_node(database) as new:
        old_plan, plan = mixed_plan(old, nginx), mixed_plan(new, nginx)
        proxied, theirs, ours = [], [], []
        for _ in range(RUNS):
            proxied.append(send(f"{nginx.proxy}/slow-echo", plan, connections=CONNECTIONS).rate)
            theirs.append(run_mix(old, old_plan))
            ours.append(run_mix(new, plan))
        yield "nginx, requests a second", spread(proxied)
        for name, node, runs in [("the last release", old, theirs), ("this binary", new, ours)]:
            yield f"orders a second, {name}", spread([run.rate for run in runs])
            yield "  seconds that deliveries were behind", spread([run.seconds_behind for run in runs], 2)
            yield "  µs of CPU for each order, with the database's", spread([run.cpu_micros for run in runs])
            yield "  bytes stored for each order", f"{node.stored_bytes() / node.sales():,.0f}"
        yield (
            "times the last release",
            spread([our.rate / their.rate for our, their in zip(ours, theirs, strict=True)], 2),
        )


def large_text(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        [buyer], listing, random = node.buyers(1), node.listing(f"{nginx.seller}/echo", inputSchema=SCHEMA), Random(1)
        plan = [text_order(buyer.token or "", listing, 40_000, random) for _ in range(20)]
        pairs = [(send(f"{nginx.proxy}/echo", plan).rate, order_rate(node, plan)) for _ in range(RUNS)]
        yield "nginx, requests a second with 40 KB each way", spread([proxied for proxied, _ in pairs])
        yield "orders a second", spread([ours for _, ours in pairs])
        yield "share of nginx's rate", spread([ours / proxied for proxied, ours in pairs], 3)


def several_nodes(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    """The same connections go to one node, or are spread over three."""
    if database != "postgres":
        yield "not measured: SQLite has one node", ""
        return
    with start_node(database) as first, ExitStack() as running:
        nodes = [first, *(running.enter_context(first.sibling()) for _ in range(NODES - 1))]
        buyers, listings = first.buyers(BUYERS), [first.listing(f"{nginx.seller}/run") for _ in range(SELLERS)]
        random = Random(1)
        plan = orders((random.choice(buyers), random.choice(listings)) for _ in range(10 * BUYERS))

        def load(node: Node) -> Callable[[], object]:
            own = random.sample(plan, len(plan))
            return lambda: send(f"{node.market.url}/v1/orders", own, connections=64, idempotent=True)

        def database_micros(targets: list[Node]) -> float:
            sales, cpu = first.sales(), first.database_cpu_seconds()
            with ThreadPoolExecutor(NODES) as pool:
                for running_load in [pool.submit(load(node)) for node in targets]:
                    running_load.result()
            first.settle()
            return 1e6 * (first.database_cpu_seconds() - cpu) / (first.sales() - sales)

        pairs = [(database_micros([first] * NODES), database_micros(nodes)) for _ in range(RUNS)]
        yield "µs of PostgreSQL's CPU for each order, one node", spread([one for one, _ in pairs])
        yield f"  with {NODES} nodes", spread([several for _, several in pairs])
        yield "  as a multiple", spread([several / one for one, several in pairs], 2)
