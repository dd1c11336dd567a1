"""Whether a long history slows anything down. It is written by SQL, since buying it would take many minutes."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from uuid import UUID

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, PRICE, Node, start_node
from benchmarks.wrk import RUNS, order_rate, orders, spread

SIZES = [200_000, 2_000_000]
PAGE_FETCHES = 30
ORDER_COLUMNS = """buyer_id, api_key_id, provider_id, seller_id, price_millicents, fee_millicents, created_at, state,
    started_at, completed_at, upstream_status, upstream_content_type, result_encoding, request_body, result"""
ENTRY_COLUMNS = "kind, payer_id, payee_id, amount_millicents, fee_millicents, created_at"


def long_history(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    with start_node(database) as node, ThreadPoolExecutor(1) as background:
        [buyer], listing = node.buyers(1), node.listing(f"{nginx.seller}/run")
        buyer.post("/v1/orders", {"listingId": listing, "requestBody": INPUT})
        node.settle()
        plan, copies = orders([(buyer, listing)]), 0
        for size in SIZES:
            node.stop()
            missing = size - node.sales()
            _copy_first_order(node, range(copies + 1, copies + missing + 1))
            copies += missing
            starts = [node.start()]
            for _ in range(RUNS - 1):
                node.stop()
                starts.append(node.start())
            buyer.url = node.market.url
            yield f"{size:,} orders: seconds until ready", spread(starts, 3)
            for depth, cursor in [("first", ""), ("a deep", f"?cursor={UUID(int=2000)}")]:
                times = [1000 * _seconds(partial(buyer.get, f"/v1/orders{cursor}")) for _ in range(PAGE_FETCHES)]
                yield f"  ms for {depth} page", spread(times, 1)
            yield "  seconds for the audit", f"{_seconds(node.market.is_settled):.2f}"
            yield "  orders a second", spread([order_rate(node, plan) for _ in range(RUNS)])
        auditing = background.submit(node.market.is_settled)
        yield "  orders a second during an audit", f"{order_rate(node, plan):,.0f}"
        auditing.result()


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
