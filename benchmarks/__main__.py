"""Runs the chosen scenarios on each database, and prints a line for each figure."""

import argparse
from collections.abc import Callable, Iterator

from benchmarks import (
    catalog,
    delivery,
    history,
    imports,
    isolation,
    load,
    mix,
    overload,
    rates,
    relevance,
    retention,
    webhooks,
)
from benchmarks.nginx import Nginx, start_nginx

Scenario = Callable[[str, Nginx], Iterator[tuple[str, str]]]
DATABASES = ["sqlite", "postgres"]
SCENARIOS: dict[str, Scenario] = {
    "mix": mix.mix,
    "text": mix.large_text,
    "nodes": mix.several_nodes,
    "rate": rates.one_buyer,
    "baseline": rates.against_baseline,
    "many": rates.many_buyers,
    "latency": rates.one_connection,
    "open": load.open_orders,
    "tenfold": overload.tenfold,
    "saturate": overload.saturate,
    "floods": overload.floods,
    "replies": isolation.large_replies,
    "jobs": isolation.hanging_jobs,
    "polls": isolation.long_polls,
    "wallets": isolation.many_wallets,
    "idle": load.idle,
    "webhooks": webhooks.deliveries,
    "streams": delivery.streams,
    "deferred": delivery.deferred_orders,
    "files": delivery.large_results,
    "import": imports.large_document,
    "history": history.long_history,
    "upgrade": history.upgrade,
    "retention": retention.retention,
    "search": catalog.search,
    "relevance": relevance.relevance,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("scenarios", nargs="*", metavar="SCENARIO", help=", ".join(SCENARIOS))
    parser.add_argument("--only", choices=DATABASES)
    arguments = parser.parse_args()
    if unknown := set(arguments.scenarios) - set(SCENARIOS):
        parser.error(f"there is no scenario {unknown.pop()}")
    with start_nginx() as nginx:
        for name in arguments.scenarios or SCENARIOS:
            for database in [arguments.only] if arguments.only else DATABASES:
                for what, figure in SCENARIOS[name](database, nginx):
                    print(f"{database:<9} {name:<9} {what:<58} {figure}", flush=True)


main()
