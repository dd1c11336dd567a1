"""Runs the set-ups side by side, each in a process of its own, and prints what happened."""

import argparse
import asyncio
import gc
import math
import secrets
import shutil
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from support.market import released_binary

from .storm import NODES, Plan, Report, storm

BREACHES_SHOWN = 5
#: Each query to PostgreSQL passes through the proxy, so that set-up is the slower, and gets fewer of the orders.
ORDER_SHARES = {"sqlite": 2, "postgres": 1}


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("expected 1 or more")
    return int(text)


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/storm", description="Breaks a trading market, and checks its promises.")
    parser.add_argument("--faults", type=positive, default=16, help="at least this many in all, and each kind once")
    parser.add_argument("--orders", type=positive, default=1800, help="at least this many in all")
    parser.add_argument("--buyers", type=positive, default=24, help="how many order at once in each set-up")
    parser.add_argument("--seed", type=int, default=secrets.randbelow(1_000_000), help="random unless given")
    parser.add_argument("--only", choices=NODES, help="one set-up instead of both")
    parser.add_argument("--pgbouncer", action="store_true", help="reach PostgreSQL through PgBouncer")
    parser.add_argument("--upgrade", action="store_true", help="start on the last release, and upgrade under load")
    return parser.parse_args()


def run(plan: Plan) -> Report:
    # The history only grows, and walking it again and again would stall the sellers.
    gc.set_threshold(50_000, 50, 1000)
    plan.folder.mkdir()
    return asyncio.run(storm(plan))


def show(plan: Plan, report: Report) -> None:
    print(f"\n{plan.set_up}, {NODES[plan.set_up]} node(s), {report.seconds:.0f} s")
    sections = {
        f"{report.faults.total()} faults took effect": report.faults,
        f"{report.misses.total()} more had none": report.misses,
        f"{report.ends.total()} orders": report.ends,
        f"{report.answers.total()} attempts to order": report.answers,
        "payments": report.payments,
        f"{report.stripe_faults.total()} faults of Stripe": report.stripe_faults,
        "besides": report.traffic,
    }
    for title, counts in sections.items():
        print(f"  {title}")
        for name, count in counts.most_common():
            print(f"  {count:9} {name}")
    for rule, breaches in report.violations.items():
        print(f"  VIOLATED {len(breaches)} times: {rule}", *breaches[:BREACHES_SHOWN], sep="\n    ")


def main() -> int:
    asked = arguments()
    set_ups = [asked.only] if asked.only else list(NODES)
    faults = math.ceil(asked.faults / len(set_ups))
    share = math.ceil(asked.orders / sum(ORDER_SHARES[set_up] for set_up in set_ups))
    folder = Path(tempfile.mkdtemp(prefix="zam-storm-"))
    options = asked.pgbouncer, released_binary() if asked.upgrade else None
    plans = [
        Plan(set_up, asked.seed, faults, share * ORDER_SHARES[set_up], asked.buyers, folder / set_up, *options)
        for set_up in set_ups
    ]
    print(f"storm: seed {asked.seed}; its logs are in {folder}, and stay there if it fails", flush=True)

    reports = []
    with ProcessPoolExecutor(len(plans)) as processes:
        for plan, report in zip(plans, processes.map(run, plans), strict=True):
            show(plan, report)
            reports.append(report)
    faults, orders = sum(report.faults.total() for report in reports), sum(report.ends.total() for report in reports)
    breaches = sum(len(lines) for report in reports for lines in report.violations.values())
    print(f"\nstorm: seed {asked.seed}, {faults} faults, {orders} orders, {breaches} violations")
    if not breaches:
        shutil.rmtree(folder)
    return 1 if breaches else 0


if __name__ == "__main__":
    sys.exit(main())
