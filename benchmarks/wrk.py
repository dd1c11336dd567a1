"""Drives wrk, and sums up repeated runs."""

import json
import statistics
import subprocess
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from benchmarks.node import INPUT, Node
from support.market import Wallet

RUNS = 3
SECONDS = 4

Plan = list[tuple[str, str]]


@dataclass
class Run:
    requests: int
    seconds: float
    refused: int
    broken: int
    counted: int
    median_ms: float

    @property
    def rate(self) -> float:
        return self.requests / self.seconds


def orders(pairs: Iterable[tuple[Wallet, str]]) -> Plan:
    return [(buyer.token or "", json.dumps({"listingId": listing, "requestBody": INPUT})) for buyer, listing in pairs]


def send(
    url: str,
    plan: Plan,
    *,
    connections: int = 64,
    seconds: int = SECONDS,
    idempotent: bool = False,
    per_second: float = 0,
    count: str = "",
    lead_in: int = 0,
    waits: bool = False,
) -> Run:
    """A schedule without seconds of `lead_in` falls behind while the connections open, and so starts with a burst."""
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(f"{key}\t{body}\n" for key, body in plan)
        file.flush()
        options = [
            "-t1",
            f"-c{connections}",
            f"-d{lead_in + seconds}s",
            "--timeout=60s",
            "-s",
            str(Path(__file__).with_suffix(".lua")),
        ]
        arguments = [file.name, int(idempotent), per_second, count, lead_in, int(waits)]
        command = ["wrk", *options, url, "--", *map(str, arguments)]
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    run = Run(**json.loads(output.splitlines()[-1]))
    run.seconds -= lead_in
    return run


def order_rate(node: Node, plan: Plan, *, idempotent: bool = False) -> float:
    """Completed orders a second, counted in the ledger."""
    before = node.sales()
    run = send(f"{node.market.url}/v1/orders", plan, idempotent=idempotent)
    assert run.refused + run.broken == 0, run
    # Orders that were under way when wrk stopped complete later, and do not count.
    return min(node.sales() - before, run.requests) / run.seconds


def spread(values: list[float], digits: int = 0) -> str:
    """The median, then the lowest and the highest."""
    return f"{statistics.median(values):,.{digits}f} ({min(values):,.{digits}f} to {max(values):,.{digits}f})"
