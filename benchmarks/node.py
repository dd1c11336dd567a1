"""One `zam serve` with its default settings, but for the rate limit and a free sign-up."""

import ctypes
import os
import re
import secrets
import sqlite3
import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

import psycopg

from support.caller import Json, wait_for
from support.database import fresh_database
from support.market import BINARY, LISTENING, Market, Wallet

PRICE = 10
INPUT = {"city": "Lisbon"}
SCHEMA = {"type": "object", "properties": {"city": {"type": "string"}}, "required": ["city"]}


class Node:
    def __init__(self, folder: str, settings: dict[str, str], binary: str | Path) -> None:
        self.folder = folder
        self.binary = binary
        self.settings = settings
        self.is_postgres = "ZAM_DATABASE_URL" in settings
        self.cleanup = ExitStack()
        self.observer: Any = None
        self.start()

    def start(self) -> float:
        """Gives the seconds until it is ready."""
        began = time.perf_counter()
        with Path(self.folder, "log").open("a") as log:
            self.process = subprocess.Popen(
                [self.binary, "serve"],
                cwd=self.folder,
                env=self.settings,
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )
        assert self.process.stdout
        url = self.process.stdout.readline().removeprefix(LISTENING).strip()
        assert url, Path(self.folder, "log").read_text()
        self.market = Market(url, self.settings["ZAM_ADMIN_TOKEN"])
        self.market.get("/readyz")
        return time.perf_counter() - began

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    @contextmanager
    def sibling(self) -> Iterator["Node"]:
        """Another node on the same database."""
        with tempfile.TemporaryDirectory(prefix="zam-bench-") as folder:
            node = Node(folder, self.settings, self.binary)
            try:
                yield node
            finally:
                node.stop()

    def buyers(self, count: int) -> list[Wallet]:
        with ThreadPoolExecutor(4) as pool:
            return list(pool.map(lambda _: self.market.buyer(10**9), range(count)))

    def listing(self, endpoint: str, seller: Wallet | None = None, **changes: Json) -> str:
        """A paid listing with an input schema and a signing secret. `changes` are fields of its contract."""
        seller = seller or self.market.sign_up()
        contract = {"method": "POST", "endpointPath": endpoint, "inputSchema": SCHEMA} | changes
        record = {"title": "Weather", "price": {"amountMillicents": PRICE}, "runContract": contract}
        listing: str = seller.post("/v1/listings", record | {"listingState": "published"})["id"]
        seller.post(f"/v1/providers/{listing}/signing-secret")
        return listing

    @contextmanager
    def database(self) -> Iterator[Any]:
        """A connection of our own that commits each statement."""
        if self.is_postgres:
            with psycopg.connect(self.settings["ZAM_DATABASE_URL"], autocommit=True) as connection:
                yield connection
        else:
            with closing(sqlite3.connect(Path(self.folder, "zam-data/zam.sqlite"), isolation_level=None)) as file:
                yield file

    def scalar(self, query: str) -> int:
        # Connecting to PostgreSQL for each query would take a share of the cores that are being measured.
        self.observer = self.observer or self.cleanup.enter_context(self.database())
        return int(self.observer.execute(query).fetchall()[0][0])

    def sales(self) -> int:
        return self.scalar("SELECT count(*) FROM ledger WHERE kind = 'sale'")

    def stored_bytes(self) -> int:
        if self.is_postgres:
            return self.scalar("SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables")
        return self.scalar("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")

    def settle(self) -> None:
        """Waits until no order is open."""
        wait_for("every order to end", lambda: not self.scalar("SELECT count(*) FROM orders WHERE deadline_at > 0"))

    def deliver_all(self) -> None:
        waiting = "SELECT count(*) FROM (SELECT 1 FROM jobs WHERE kind = 'delivery' LIMIT 1) AS first"
        wait_for("every delivery", lambda: not self.scalar(waiting))

    def answers(self) -> Counter[str]:
        """The requests since its start, by their error code."""
        lines = re.findall(r'zam_requests_total{code="(\w+)"} (\d+)', self.market.admin.send("GET", "/metrics").text)
        return Counter({code: int(count) for code, count in lines})

    def megabytes(self, field: str) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6

    def cpu_seconds(self) -> float:
        """Counts threads that have ended too."""
        clock = ctypes.c_int()
        assert not ctypes.CDLL(None).clock_getcpuclockid(self.process.pid, ctypes.byref(clock))
        return time.clock_gettime(clock.value)

    def database_cpu_seconds(self) -> float:
        """Of all PostgreSQL's processes, also those that have ended. SQLite's time is part of the node's own."""
        if not self.is_postgres:
            return 0
        server = Path(os.environ["ZAM_TEST_CLUSTER"], "data/postmaster.pid").read_text().split()[0]
        ticks = 0
        for pid in [server, *Path(f"/proc/{server}/task/{server}/children").read_text().split()]:
            with suppress(FileNotFoundError):
                ticks += sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:15]))
        return ticks / os.sysconf("SC_CLK_TCK")


@contextmanager
def start_node(database: str, binary: str | Path = BINARY, /, **changes: str) -> Iterator[Node]:
    """At the end, the audit must pass."""
    settings = {
        "ZAM_LISTEN": "127.0.0.1:0",
        "ZAM_ALLOW_NETWORKS": "127.0.0.1",
        "ZAM_RATE_LIMIT": "0",
        "ZAM_POW_BITS": "0",
        "ZAM_ADMIN_TOKEN": secrets.token_hex(32),
        "ZAM_MASTER_KEY": secrets.token_hex(32),
    }
    on_sqlite: dict[str, str] = {}
    storage = fresh_database() if database == "postgres" else nullcontext(on_sqlite)
    with tempfile.TemporaryDirectory(prefix="zam-bench-") as folder, storage as location:
        node = Node(folder, settings | location | changes, binary)
        try:
            yield node
            node.settle()
            assert node.market.is_settled()
        finally:
            node.cleanup.close()
            node.process.kill()
            node.process.wait()
