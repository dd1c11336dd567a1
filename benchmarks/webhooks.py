"""How soon and how fast events reach a local receiver."""

import json
import statistics
import time
from collections.abc import Iterator
from datetime import datetime

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, Node, start_node
from benchmarks.wrk import RUNS, Plan, orders, send, spread

SINGLE_EVENTS = 20
ENDPOINTS = 10
PACED_ORDERS = 600


def deliveries(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        [buyer], listing = node.buyers(1), node.listing(f"{nginx.seller}/run")
        endpoint = {"url": f"{nginx.seller}/hook", "events": ["order.completed"]}
        buyer.post("/v1/webhooks", endpoint)
        for _ in range(SINGLE_EVENTS):
            buyer.post("/v1/orders", {"listingId": listing, "requestBody": INPUT})
            time.sleep(0.05)
        node.deliver_all()
        yield "median ms from an event to its first attempt", f"{statistics.median(_delays_ms(node)):.0f}"

        plan = orders([(buyer, listing)])
        yield (
            "deliveries a second to one endpoint, with their orders",
            spread([_rate(node, plan, 0) for _ in range(RUNS)]),
        )
        for _ in range(ENDPOINTS - 1):
            buyer.post("/v1/webhooks", endpoint)
        rates = [_rate(node, plan, PACED_ORDERS) for _ in range(RUNS)]
        yield f"the same to {ENDPOINTS} endpoints at one receiver", spread(rates)


def _rate(node: Node, plan: Plan, orders_per_second: int) -> float:
    """Measures from the first order to the last delivery."""
    before, began = _delivered(node), time.perf_counter()
    send(f"{node.market.url}/v1/orders", plan, seconds=1, per_second=orders_per_second)
    node.settle()
    node.deliver_all()
    return (_delivered(node) - before) / (time.perf_counter() - began)


def _delivered(node: Node) -> int:
    return node.scalar("SELECT count(*) FROM deliveries WHERE state = 'delivered'")


def _delays_ms(node: Node) -> Iterator[float]:
    with node.database() as database:
        for created_at, attempts in database.execute("SELECT created_at, attempts FROM deliveries").fetchall():
            yield 1000 * datetime.fromisoformat(json.loads(attempts)[0]["startedAt"]).timestamp() - created_at
