"""An overloaded node, and the latency that another buyer, who orders 20 times a second, sees meanwhile."""

import json
import statistics
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import requests

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import Run, order_rate, orders, send

SECONDS = 8
WALLETS = 100
SELLERS = 20
SIGN_UPS = 600
REFUSALS = {"rate_limited", "seller_busy", "unavailable"}


def tenfold(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    """Results are 32 KB, since on the same cores wrk cannot send ten times the rate of the smallest orders."""
    yield from _overload(database, f"{nginx.seller}/large", times=10, connections=1500)


def saturate(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    """The same orders, as fast as wrk can send them over nearly all the connections that a node takes."""
    yield from _overload(database, f"{nginx.seller}/large", times=0, connections=7000)


def _overload(database: str, endpoint: str, times: int, connections: int) -> Iterator[tuple[str, str]]:
    """Uses many wallets, each within its rate limit, so that only the node's load shedding refuses requests."""
    with start_node(database) as node:
        *buyers, bystander = node.buyers(WALLETS + 1)
        listings = [node.listing(endpoint) for _ in range(SELLERS)]
        plan = orders((buyer, listings[number % SELLERS]) for number, buyer in enumerate(buyers))
        [own] = orders([(bystander, listings[0])])
        _limit_rates(node)
        capacity = order_rate(node, plan)
        yield "orders a second that the node can serve", f"{capacity:,.0f}"
        url = f"{node.market.url}/v1/orders"
        flood = partial(send, url, plan, connections=connections, per_second=times * capacity)
        yield from _measure(node, "the flood", flood, own)
        yield "MB at the peak", f"{node.megabytes('VmHWM'):.0f}"
        yield "orders a second right after", f"{order_rate(node, plan):,.0f}"


def floods(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node:
        flooder, bystander = node.buyers(2)
        listing = node.listing(f"{nginx.seller}/run")
        order, own = orders([(flooder, listing), (bystander, listing)])
        # With no rate limit yet, these count as if each came from an address of its own.
        proofs = [("", json.dumps(node.market.proof_of_work())) for _ in range(SIGN_UPS)]
        flood = partial(send, f"{node.market.url}/v1/wallets", proofs, connections=256)
        yield from _measure(node, "sign-ups", flood, own)
        _limit_rates(node)
        flood = partial(send, f"{node.market.url}/v1/orders", [order], connections=256)
        yield from _measure(node, "one wallet", flood, own)
        yield "MB at the peak", f"{node.megabytes('VmHWM'):.0f}"


def _limit_rates(node: Node) -> None:
    node.stop()
    del node.settings["ZAM_RATE_LIMIT"]
    node.start()


def _measure(node: Node, what: str, flood: Callable[..., Run], bystander: tuple[str, str]) -> Iterator[tuple[str, str]]:
    served: list[float] = []
    refused: list[float] = []
    before, (key, order) = node.answers(), bystander
    with ThreadPoolExecutor(1) as background, requests.Session() as session:
        session.trust_env = False
        flooding = background.submit(flood, seconds=SECONDS)
        while not flooding.done():
            reply = session.post(f"{node.market.url}/v1/orders", order, headers={"x-zam-api-key": key}, timeout=60)
            assert reply.status_code in (201, 429, 503), reply.text
            (served if reply.ok else refused).append(1000 * reply.elapsed.total_seconds())
            time.sleep(0.05)
    run, answers = flooding.result(), node.answers() - before
    assert set(answers) <= REFUSALS | {"ok", "challenge_used"}, answers
    accepted = (run.requests - run.refused) / run.seconds
    yield f"{what}: requests a second, and those served", f"{run.rate:,.0f}, {accepted:,.0f}"
    yield "  their median ms", f"{run.median_ms:.0f}"
    yield "  a bystander's orders: served, median ms", _times(served)
    yield "  a bystander's orders: refused, median ms", _times(refused)
    node.settle()


def _times(milliseconds: list[float]) -> str:
    return f"{len(milliseconds)}, {statistics.median(milliseconds):.0f}" if milliseconds else "0"
