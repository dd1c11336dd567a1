"""Fails on any finding of schemathesis, and if an operation never succeeded, since its replies went unchecked."""

import contextlib
import json
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import schemathesis
from schemathesis.cli import schemathesis as command_line

from fuzzing.fixtures import Fixtures, job_seller
from support.asgi import serve
from support.seller import start_seller
from support.stripe_market import start_stripe_market

CONFIG = Path(__file__).resolve().with_name("schemathesis.toml")
#: The fuzzed market reviews automatically, so these only refuse. Their reply is that of a suspension, which is checked.
NEED_MANUAL_REVIEW = {"POST /v1/admin/providers/{id}/approve", "POST /v1/admin/providers/{id}/reject"}

Statuses = defaultdict[str, Counter[int]]


def require_isolation() -> None:
    """The server calls URLs that it is sent, and those are generated here."""
    links = json.loads(subprocess.check_output(["ip", "-json", "link", "show", "up"]))
    if [link["ifname"] for link in links if link] != ["lo"]:
        sys.exit("fuzzing: this network has more than loopback; run it through fuzzing/isolated")


def run_schemathesis(fixtures: Fixtures) -> tuple[bool, Statuses]:
    """Gives whether it passed, and how often each operation answered each status."""
    statuses: Statuses = defaultdict(Counter)

    @schemathesis.hook
    def before_call(_context: object, case: schemathesis.Case[Any], _options: object) -> None:
        fixtures.prepare(case)

    @schemathesis.hook
    def after_call(_context: object, case: schemathesis.Case[Any], response: schemathesis.Response) -> None:
        statuses[f"{case.method.upper()} {case.path}"][response.status_code] += 1

    arguments = ["--config-file", str(CONFIG), "run", f"{fixtures.market.url}/openapi.json"]
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        try:
            command_line.main(arguments)
        except SystemExit as end:
            return not end.code, statuses


def main() -> None:
    require_isolation()
    with (
        start_seller() as seller,
        serve(job_seller) as job_url,
        start_stripe_market(
            ZAM_ALLOW_NETWORKS=f"{seller.address},{job_url.removeprefix('http://')}", ZAM_DISPUTE_DAYS="7"
        ) as market,
    ):
        fixtures = Fixtures(market, seller, job_url)
        passed, statuses = run_schemathesis(fixtures)
        assert fixtures.wallet.get("/v1/api-keys/current")["id"] == fixtures.key_id
        paths = market.get("/openapi.json")["paths"]

    operations = [f"{method.upper()} {path}" for path, item in paths.items() for method in item]
    for operation in operations:
        print(operation, dict(sorted(statuses[operation].items())))
    print(f"{sum(counts.total() for counts in statuses.values())} requests, {len(operations)} operations")
    refused = [operation for operation in operations if all(status >= 300 for status in statuses[operation])]
    if unproven := [operation for operation in refused if operation not in NEED_MANUAL_REVIEW]:
        sys.exit(f"fuzzing: these never succeeded: {', '.join(unproven)}")
    sys.exit(0 if passed else "fuzzing: schemathesis reports failures")


main()
