"""What retention costs, and whether the database uses the space that it frees."""

import json
import statistics
from collections.abc import Iterator
from contextlib import contextmanager

from benchmarks.nginx import Nginx
from benchmarks.node import Node, start_node
from benchmarks.wrk import order_rate

RETENTION_SECONDS = 4
INPUT_BYTES = [20, 4000]
#: The first turns fill the database for longer than the retention, and the others are measured.
FIRST_TURNS, MEASURED_TURNS = 3, 4


def retention(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    for size in INPUT_BYTES:
        kept_rate, kept_growth = _steady(database, nginx, size, "")
        rate, growth = _steady(database, nginx, size, f"{RETENTION_SECONDS / 86_400:.8f}")
        yield f"orders a second with {size} bytes, without and with retention", f"{kept_rate:,.0f} and {rate:,.0f}"
        yield "  as a share", f"{rate / kept_rate:.2f}"
        yield "  bytes of growth for each order, without and with", f"{kept_growth:,.0f} and {growth:,.0f}"


def _steady(database: str, nginx: Nginx, size: int, days: str) -> tuple[float, float]:
    """Orders a second, and the bytes by which each grows the database."""
    with start_node(database, ZAM_RETENTION_DAYS=days) as node, _frequent_vacuums(node):
        [buyer] = node.buyers(1)
        # Hexadecimal digits of a large number, which compress to about half, as prose does.
        city = f"{7 ** (2 * size):x}"[:size]
        order = {"listingId": node.listing(f"{nginx.seller}/run"), "requestBody": {"city": city}}
        plan = [(buyer.token or "", json.dumps(order))]
        for _ in range(FIRST_TURNS):
            order_rate(node, plan)
        sales, stored = node.sales(), node.stored_bytes()
        rate = statistics.mean(order_rate(node, plan) for _ in range(MEASURED_TURNS))
        return rate, (node.stored_bytes() - stored) / (node.sales() - sales)


@contextmanager
def _frequent_vacuums(node: Node) -> Iterator[None]:
    """The retention is seconds in place of days, so PostgreSQL's minute between vacuums is shortened too."""

    def alter(change: str) -> None:
        if node.is_postgres:
            with node.database() as connection:
                connection.execute(f"ALTER SYSTEM {change}")
                connection.execute("SELECT pg_reload_conf()")

    alter("SET autovacuum_naptime = 1")
    try:
        yield
    finally:
        alter("RESET autovacuum_naptime")
