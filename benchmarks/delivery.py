"""What streams, deferred orders and large results cost."""

import asyncio
import json
import re
import statistics
import threading
import time
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from random import random
from urllib.parse import urlsplit

from benchmarks.nginx import Nginx, start_proxy
from benchmarks.node import INPUT, start_node
from benchmarks.wrk import RUNS, orders, send, spread
from support.caller import Json
from support.slow_clients import head

STREAMS, CHUNKS, SECONDS_FOR_A_CHUNK = 500, 40, 0.2
#: The first and last chunks of a stream are left out, since not all streams are open then.
MEASURED = slice(10, 30)
JOBS, IDLE_SECONDS = 100_000, 10
FILES, FILE_MEGABYTES = 20, 200

Figures = Iterator[tuple[str, str]]


def streams(database: str, _: Nginx) -> Figures:
    with _seller(_write_events) as seller, start_proxy(seller) as proxy, start_node(database) as node:
        [buyer], requests = node.buyers(1), []
        for _listing in range(4):
            body = json.dumps({"listingId": node.listing(f"http://{seller}/", delivery="stream"), "requestBody": INPUT})
            start = head(buyer, "POST", "/v1/orders", "Accept: text/event-stream", f"Content-Length: {len(body)}")
            requests.append(start + body.encode())
        runs = [[asyncio.run(_median_ms(url, requests)) for url in (f"http://{proxy}", buyer.url)] for _ in range(RUNS)]
        yield f"median ms of a chunk, {STREAMS} streams through nginx", spread([proxied for proxied, _ in runs], 2)
        yield "  through zam", spread([ours for _, ours in runs], 2)
        node.settle()
        assert node.sales() == RUNS * STREAMS


def deferred_orders(database: str, nginx: Nginx) -> Figures:
    with start_node(database) as node:
        [buyer] = node.buyers(1)
        plan = orders([(buyer, node.listing(f"{nginx.seller}/accept", delivery="deferred"))])
        idle = node.megabytes("VmRSS")
        while (waiting := node.scalar("SELECT count(*) FROM orders WHERE deadline_at > 0")) < JOBS:
            send(f"{node.market.url}/v1/orders", plan, seconds=1)
        time.sleep(IDLE_SECONDS)
        before = node.cpu_seconds()
        time.sleep(IDLE_SECONDS)
        yield (
            f"% of a core with {waiting:,} deferred orders",
            f"{100 * (node.cpu_seconds() - before) / IDLE_SECONDS:.2f}",
        )
        yield "  MB more than idle", f"{node.megabytes('VmRSS') - idle:.0f}"
        node.stop()
        yield "  seconds until ready after a restart", f"{node.start():.2f}"
        with node.database() as connection:
            connection.execute("UPDATE orders SET deadline_at = 1 WHERE deadline_at > 0")
        began = time.perf_counter()
        node.settle()
        yield "  seconds to fail them all at their timeout", f"{time.perf_counter() - began:.1f}"


def large_results(database: str, _: Nginx) -> Figures:
    with _seller(_write_file) as seller, start_node(database, ZAM_BLOB_URL="blobs") as node:
        [buyer] = node.buyers(1)
        listing = node.listing(f"http://{seller}/", maxResultBytes=FILE_MEGABYTES * 10**6, timeoutSeconds=600)
        order = {"listingId": listing, "requestBody": INPUT, "acceptLargeResult": True}

        def fetch(placed: Json) -> int:
            return sum(
                map(len, buyer.send("GET", f"/v1/orders/{placed['id']}/result", stream=True).iter_content(1 << 20))
            )

        with ThreadPoolExecutor(FILES) as pool:
            began = time.perf_counter()
            placed = list(pool.map(lambda _: buyer.post("/v1/orders", order), range(FILES)))
            node.settle()
            stored = time.perf_counter()
            assert list(pool.map(fetch, placed)) == [FILE_MEGABYTES * 10**6] * FILES
        seconds = f"{stored - began:.1f}, {time.perf_counter() - stored:.1f}"
        yield f"{FILES} results of {FILE_MEGABYTES} MB: seconds to store, and to fetch", seconds
        yield "  MB at the peak", f"{node.megabytes('VmHWM'):.0f}"


async def _median_ms(url: str, requests: list[bytes]) -> float:
    async def read(request: bytes) -> list[float]:
        await asyncio.sleep(random())
        reader, writer = await asyncio.open_connection("127.0.0.1", urlsplit(url).port)
        writer.write(request)
        delays: list[float] = []
        while len(delays) < CHUNKS:
            if written := re.search(rb"data: ([0-9.]+)\n", await reader.readuntil(b"\n\n")):
                delays.append(1000 * (time.monotonic() - float(written[1])))
        writer.close()
        return delays[MEASURED]

    async with asyncio.timeout(60):
        each = await asyncio.gather(*(read(requests[number % len(requests)]) for number in range(STREAMS)))
    return statistics.median(delay for delays in each for delay in delays)


async def _write_events(writer: asyncio.StreamWriter) -> None:
    writer.write(b"content-type: text/event-stream\r\nx-accel-buffering: no\r\n\r\n")
    for _ in range(CHUNKS):
        await asyncio.sleep(SECONDS_FOR_A_CHUNK)
        writer.write(f"data: {time.monotonic()}\n\n".encode())


async def _write_file(writer: asyncio.StreamWriter) -> None:
    writer.write(b"content-type: video/mp4\r\n\r\n")
    for _ in range(FILE_MEGABYTES):
        writer.write(bytes(10**6))
        await writer.drain()


@contextmanager
def _seller(answer: Callable[[asyncio.StreamWriter], Awaitable[None]]) -> Iterator[str]:
    """Gives its address. `answer` writes the rest of the head and the body for a POST."""

    async def serve(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(OSError, asyncio.IncompleteReadError):
            request = await reader.readuntil(b"\r\n\r\n")
            writer.write(b"HTTP/1.1 200 OK\r\nconnection: close\r\n")
            if length := re.search(rb"(?i)content-length: (\d+)", request):
                await reader.readexactly(int(length[1]))
                await answer(writer)
            else:
                writer.write(b"\r\n")
        writer.close()

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(asyncio.start_server(serve, "127.0.0.1", 0, backlog=1024))
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        yield f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        server.close()
