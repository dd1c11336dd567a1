"""What slow readers, slow sellers, hanging targets and a large market cost a node and its other users."""

import json
import socket
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from http.client import HTTPResponse

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, Node, start_node
from support.caller import Json, wait_for
from support.market import Wallet
from support.slow_clients import connect, head, status

Figures = Iterator[tuple[str, str]]


def large_replies(database: str, nginx: Nginx) -> Figures:
    with start_node(database) as node, ExitStack() as stack:
        [buyer] = node.buyers(1)
        order = {"listingId": node.listing(f"{nginx.seller}/text?half=4194000&s=0"), "requestBody": INPUT}
        body = json.dumps(order).encode()
        buyer.send("POST", "/v1/orders", {"Idempotency-Key": "k", "Prefer": "wait=30"}, data=body)
        request = head(buyer, "POST", "/v1/orders", "Idempotency-Key: k", f"Content-Length: {len(body)}") + body
        readers = [stack.enter_context(connect(buyer)) for _ in range(150)]
        for reader in readers:
            reader.sendall(request)
        answered = [status(reader) for reader in readers].count(200)
        yield "150 unread replays of 8 MiB: answered, and peak MB", f"{answered}, {node.megabytes('VmHWM'):.0f}"

    with start_node(database) as node:
        began = time.perf_counter()
        _place(node.buyers(1)[0], node.listing(f"{nginx.seller}/text?half=2000000&s=2"), 200)
        node.settle()
        figures = f"{node.sales()}, {time.perf_counter() - began:.1f}, {node.megabytes('VmHWM'):.0f}"
        yield "200 replies of 4 MB in 2 s: completed, seconds, peak MB", figures


def hanging_jobs(database: str, nginx: Nginx) -> Figures:
    with start_node(database) as node:
        bystander, listing = node.market.sign_up(), node.listing(f"{nginx.seller}/run")
        webhook = f"/v1/webhooks/{bystander.post('/v1/webhooks', {'url': f'{nginx.seller}/hook'})['id']}"
        buyers = node.buyers(20)
        for buyer in buyers * 20:
            buyer.post("/v1/webhooks", {"url": f"{nginx.seller}/hang", "events": ["order.completed"]})
        for buyer in buyers:
            _place(buyer, listing, 30)

        def deliver() -> None:
            bystander.post(f"{webhook}/test")
            wait_for("a delivery", lambda: bystander.get(f"{webhook}/deliveries")[0]["state"] == "delivered")

        yield "seconds for a delivery beside 400 hanging endpoints", f"{_slowest(deliver):.2f}"

    with start_node(database) as node:
        wallet, bystander = node.market.sign_up(), node.market.sign_up()
        for _ in range(256):
            wallet.post("/v1/providers", _record(f"{nginx.seller}/hang"))
        for _ in range(640):
            published = _record(f"{nginx.seller}/run", f"{nginx.seller}/hang") | {"listingState": "published"}
            wallet.post("/v1/listings", published)

        def publish() -> None:
            listing = bystander.publish(_record(f"{nginx.seller}/run", f"{nginx.seller}/health"))
            wait_for("a probe", lambda: bystander.get(f"/v1/providers/{listing}")["health"]["status"] == "healthy")

        yield "the same for a review and a probe, beside 256 and 640", f"{_slowest(publish):.2f}"


def long_polls(database: str, nginx: Nginx) -> Figures:
    with start_node(database) as node, ExitStack() as stack:
        [buyer] = node.buyers(1)
        orders, polls = _place(buyer, node.listing(f"{nginx.seller}/sleep?s=8"), 50), []
        for number, order in enumerate(orders * 100):
            polls.append(poll := stack.enter_context(connect(buyer)))
            poll.sendall(head(buyer, "GET", f"/v1/orders/{order['id']}", "Prefer: wait=30"))
            if number % 200 == 0:
                buyer.get("/v1/wallets/me")
        states = [_body(poll).get("orderState") for poll in polls]
        yield "of 5,000 long polls on 50 orders, those with the result", f"{states.count('completed'):,}"


def many_wallets(database: str, nginx: Nginx) -> Figures:
    with start_node(database, ZAM_FEE_BPS="1000") as node:
        [buyer], listing = node.buyers(1), node.listing(f"{nginx.seller}/run")
        sales = [buyer.buy(listing, INPUT)["id"] for _ in range(5)]
        node.stop()
        _add_empty_wallets(node, 1_000_000)
        node.start()
        seconds = _slowest(lambda: node.market.admin.post(f"/v1/admin/orders/{sales.pop()}/refund"))
        yield "ms for a refund with a million wallets", f"{1000 * seconds:.0f}"


def _slowest(action: Callable[[], object]) -> float:
    """The most seconds that one of five runs takes."""
    times = []
    for _ in range(5):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return max(times)


def _place(buyer: Wallet, listing: str, count: int) -> list[Json]:
    order = {"listingId": listing, "requestBody": INPUT}
    with ThreadPoolExecutor(32) as pool:
        return list(pool.map(lambda _: buyer.post("/v1/orders", order), range(count)))


def _record(endpoint: str, health_endpoint: str | None = None) -> Json:
    contract = {"method": "POST", "endpointPath": endpoint, "healthEndpoint": health_endpoint}
    return {"title": "Weather", "runContract": contract}


def _body(connection: socket.socket) -> Json:
    reply = HTTPResponse(connection)
    reply.begin()
    return json.load(reply)


def _add_empty_wallets(node: Node, count: int) -> None:
    new_id = "decode(lpad(to_hex(n), 32, '0'), 'hex')" if node.is_postgres else "CAST(printf('%016d', n) AS BLOB)"
    with node.database() as database:
        database.execute(
            f"WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < {count}) "
            "INSERT INTO wallets (id, available_millicents, held_millicents, frozen, subscribed, address, phrase_hash, "
            f"created_at) SELECT {new_id}, 0, 0, false, 0, 'zw_' || n, '', 0 FROM s"
        )
