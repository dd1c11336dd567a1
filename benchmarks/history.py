"""Whether a long history slows anything down. It is written by SQL, since buying it would take many minutes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from uuid import UUID

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, PRICE, Node, start_node
from benchmarks.wrk import RUNS, order_rate, orders, spread
from support.caller import wait_for
from support.market import BINARY, released_binary

SHORT, LONG = 200_000, 2_000_000
PAGE_FETCHES = 30
PAGES = {
    "the first page": "/v1/orders",
    "a deep page": f"/v1/orders?cursor={UUID(int=2000)}",
    "a page of the ledger": "/v1/wallets/me/ledger",
}
ORDER_COLUMNS = """buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, created_at, state,
    started_at, completed_at, upstream_status, upstream_content_type, result_encoding, request_body, result"""
ENTRY_COLUMNS = "kind, payer_id, payee_id, amount_millicents, fee_millicents, created_at"


class Aged:
    """A node with this many orders of one buyer."""

    def __init__(self, node: Node, endpoint: str, size: int) -> None:
        self.node, [self.buyer], listing = node, node.buyers(1), node.listing(endpoint)
        self.plan = orders([(self.buyer, listing)])
        self.buyer.post("/v1/orders", {"listingId": listing, "requestBody": INPUT})
        node.settle()
        node.stop()
        _copy_first_order(node, range(1, size))
        node.start()
        if not node.is_postgres:
            unfiled = "SELECT EXISTS (SELECT 1 FROM unfiled_orders UNION ALL SELECT 1 FROM unfiled_entries)"
            wait_for("the copies to be filed", lambda: not node.scalar(unfiled))

    def restart(self) -> float:
        self.node.stop()
        seconds = self.node.start()
        self.buyer.url = self.node.market.url
        return seconds

    def page_ms(self, path: str) -> float:
        return 1000 * _seconds(partial(self.buyer.get, path))

    def rate_during_audit(self) -> float:
        with ThreadPoolExecutor(1) as background:
            auditing = background.submit(self.node.market.is_settled)
            rate = order_rate(self.node, self.plan)
            auditing.result()
        return rate


def long_history(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as one, start_node(database) as other:
        young, old = Aged(one, f"{nginx.seller}/run", SHORT), Aged(other, f"{nginx.seller}/run", LONG)

        def compare(what: str, runs: int, digits: int, measure: Callable[[Aged], float]) -> Iterator[tuple[str, str]]:
            """The two take turns, so that a machine whose speed drifts favours neither."""
            pairs = [(measure(young), measure(old)) for _ in range(runs)]
            yield f"{what}, with {SHORT:,} orders", spread([short for short, _ in pairs], digits)
            yield f"  with {LONG:,}", spread([long for _, long in pairs], digits)

        yield from compare("seconds until ready", 3 * RUNS, 3, Aged.restart)
        for page, path in PAGES.items():
            yield from compare(f"ms for {page}", PAGE_FETCHES, 1, partial(Aged.page_ms, path=path))
        yield from compare("seconds for the audit", RUNS, 2, lambda aged: _seconds(aged.node.market.is_settled))
        yield from compare("orders a second", RUNS, 0, lambda aged: order_rate(aged.node, aged.plan))
        yield "  during the audit", spread([old.rate_during_audit() for _ in range(RUNS)])


def upgrade(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database, released_binary()) as node:
        aged, node.binary = Aged(node, f"{nginx.seller}/run", LONG), BINARY
        before = node.stored_bytes()
        yield f"seconds to migrate {LONG:,} orders of the last release", f"{aged.restart():.1f}"
        yield "  % of growth", f"{100 * (node.stored_bytes() / before - 1):.1f}"


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _copy_first_order(node: Node, numbers: range) -> None:
    """The copies get small, even ids, so they are older than any real order. The balances move to match."""
    series = f"WITH RECURSIVE s (n) AS (SELECT {numbers[0]} UNION ALL SELECT n + 1 FROM s WHERE n < {numbers[-1]})"
    new_id = "decode(lpad(to_hex(2 * n), 32, '0'), 'hex')" if node.is_postgres else "small_id(2 * n)"
    order, sale = "(SELECT * FROM orders ORDER BY id LIMIT 1)", "(SELECT * FROM ledger WHERE kind = 'sale' LIMIT 1)"
    with node.database() as database:
        if not node.is_postgres:
            database.create_function("small_id", 1, lambda number: number.to_bytes(16))
        database.execute("BEGIN")
        for table, ids, columns, original in [
            ("orders", ["id"], ORDER_COLUMNS, order),
            ("ledger", ["id", "order_id"], ENTRY_COLUMNS, sale),
        ]:
            copied = f"SELECT {', '.join(new_id for _ in ids)}, {columns} FROM {original} AS original, s"
            database.execute(f"{series} INSERT INTO {table} ({', '.join(ids)}, {columns}) {copied}")
        for side, sign in [("buyer_id", "-"), ("seller_id", "+")]:
            change = f"available_millicents = available_millicents {sign} {PRICE * len(numbers)}"
            database.execute(f"UPDATE wallets SET {change} WHERE id = (SELECT {side} FROM {order} AS o)")
        database.execute("COMMIT")
        for statement in ["VACUUM ANALYZE", "CHECKPOINT"] if node.is_postgres else ["PRAGMA wal_checkpoint(TRUNCATE)"]:
            database.execute(statement)
