"""What a large OpenAPI document costs a node, and the orders that it serves meanwhile."""

import os
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.nginx import Nginx
from benchmarks.node import INPUT, start_node
from support.market import REPOSITORY

DOCUMENT = Path(os.environ.get("ZAM_BENCH_OPENAPI") or REPOSITORY / "openapi/openapi.json")


def large_document(database: str, nginx: Nginx) -> Iterator[tuple[str, str]]:
    source = {"document": DOCUMENT.read_text(), "serverUrl": nginx.seller, "price": {"amountCents": 1}}
    with start_node(database) as node, ThreadPoolExecutor(1) as pool:
        [buyer], seller, listing = node.buyers(1), node.market.sign_up(), node.listing(f"{nginx.seller}/run")
        yield f"MB in {DOCUMENT.name}", f"{DOCUMENT.stat().st_size / 1e6:.1f}"
        for name, path in [("preview", "/v1/sources/preview"), ("import", "/v1/sources")]:
            began, waits = time.perf_counter(), []
            importing = pool.submit(seller.post, path, source)
            while not importing.done():
                ordered = time.perf_counter()
                assert buyer.buy(listing, INPUT)["orderState"] == "completed"
                waits.append(time.perf_counter() - ordered)
            seconds, reply = time.perf_counter() - began, importing.result()
            count = reply.get("listingCount") or sum(not one["skipReason"] for one in reply["operations"])
            yield f"{name}: listings, seconds, peak MB", f"{count}, {seconds:.1f}, {node.megabytes('VmHWM'):.0f}"
            yield "  orders meanwhile, and the slowest in ms", f"{len(waits)}, {1000 * max(waits):.0f}"
