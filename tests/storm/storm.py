"""One storm on one set-up: start it, trade while faults are injected, read the final state, and judge."""

import asyncio
import dataclasses
import json
import os
import secrets
import signal
import time
from collections import Counter
from contextlib import AsyncExitStack
from pathlib import Path
from random import Random
from typing import NamedTuple

from support.market import BINARY, Market
from support.postgres import on_ports, start_pgbouncer
from support.stripe_fake import start_stripe

from . import faults
from .buyers import REFUSALS, Buyers
from .checker import violations
from .cluster import with_standby
from .final_state import read_final_state
from .fixtures import CONTRACTS, add_other_fixtures, create_plain_fixtures
from .history import History, Order
from .mock_server import SELLER_TIMEOUT_SECONDS, MockServer
from .nodes import Fleet, Node
from .payments import PAYMENT_OUTCOMES, Payments
from .proxy import Proxy
from .stripe_faults import STRIPE_FAULTS, StripeFaults
from .upgrade import upgrade
from .waiting import StormError, until
from .wire import LOOPBACK

NODES = {"sqlite": 1, "postgres": 3}
FEE_BPS = 250
PGBOUNCER = {"pool_mode": "session", "default_pool_size": "100", "server_login_retry": "1"}
TRIES_FOR_A_FAULT = 5
#: A fault strikes only a market that has taken this many orders since the last one healed.
ORDERS_BETWEEN_FAULTS = 30
#: A storm without all of these has left some rule untried.
MUST_OCCUR = (
    "replayed",
    *REFUSALS,
    "completed",
    "upstream_error",
    "unreachable",
    "timeout",
    "interrupted",
    "cancelled",
    *PAYMENT_OUTCOMES,
    *STRIPE_FAULTS,
)
MUST_SELL = [f"paid orders: {kind}" for kind in (*CONTRACTS, "metered")]


class Plan(NamedTuple):
    set_up: str
    seed: int
    faults: int
    orders: int
    buyers: int
    folder: Path
    pgbouncer: bool
    #: The last release's binary, if the storm starts with an upgrade from it.
    upgrade_from: Path | None


class Report(NamedTuple):
    seconds: float
    faults: Counter[str]
    misses: Counter[str]
    answers: Counter[str]
    ends: Counter[str]
    traffic: Counter[str]
    payments: Counter[str]
    stripe_faults: Counter[str]
    violations: dict[str, list[str]]


def settings(plan: Plan) -> dict[str, str]:
    return {
        "PATH": os.environ["PATH"],
        "ZAM_LISTEN": f"{LOOPBACK}:0",
        "ZAM_ALLOW_NETWORKS": LOOPBACK,
        "ZAM_ADMIN_TOKEN": secrets.token_hex(32),
        "ZAM_MASTER_KEY": secrets.token_hex(32),
        "ZAM_BLOB_URL": str(plan.folder / "blobs"),
        "ZAM_LOG": "warn",
        "ZAM_POW_BITS": "4",
        "ZAM_RATE_LIMIT": "0",
        "ZAM_FEE_BPS": str(FEE_BPS),
        "ZAM_SELLER_TIMEOUT_MS": str(int(SELLER_TIMEOUT_SECONDS * 1000)),
        # Few enough that some orders queue, and are left behind by a node that dies.
        "ZAM_SELLER_CONCURRENCY": str(2 + plan.buyers // (8 * NODES[plan.set_up])),
        "ZAM_WEBHOOK_RETRY_MS": ",".join(["300"] * 12),
        # It is part of each request for a session, which any node may repeat. Nothing is sent to it.
        "ZAM_PUBLIC_URL": "http://market.invalid",
        "ZAM_PAYOUTS": "stripe",
        "ZAM_DISPUTE_DAYS": "0",
        "ZAM_PAYOUT_HOLD_DAYS": "0",
        "ZAM_STRIPE_SWEEP_MS": "2000",
    }


async def database(plan: Plan, running: AsyncExitStack) -> tuple[dict[str, str], list[faults.Fault]]:
    """The settings that lead to it, and the faults that only this engine can have."""
    if plan.set_up == "sqlite":
        return {}, faults.sqlite_faults()
    url = os.environ["ZAM_TEST_DATABASE_URL"]
    servers = running.enter_context(with_standby(url))
    proxy = Proxy(servers.primary.port)
    url = on_ports(url, await proxy.listen())
    if plan.pgbouncer:
        url = running.enter_context(start_pgbouncer(url, **PGBOUNCER))
    return {"ZAM_DATABASE_URL": url}, faults.postgres_faults(servers, proxy)


async def inject_faults(plan: Plan, kinds: list[faults.Fault], buyers: Buyers) -> tuple[Counter[str], Counter[str]]:
    """Spreads the faults over the orders. Counts those that took effect, and the tries that did not."""

    async def orders_reach(count: int) -> None:
        while (so_far := len(buyers.acknowledged)) < count:
            await until("another order to be accepted", lambda: len(buyers.acknowledged) > so_far)
        for node in buyers.fleet.nodes:
            node.expect_alive()

    def note(text: str) -> None:
        # Wall time matches the nodes' logs, and monotonic time matches the history.
        clocks = f"{time.strftime('%T', time.gmtime())} {time.monotonic():.3f}"
        with (plan.folder / "faults.log").open("a") as log:
            print(f"{clocks} after {len(buyers.acknowledged)} orders {text}", file=log)

    hits, misses = Counter[str](), Counter[str]()
    schedule = faults.schedule(kinds, plan.faults, Random(f"{buyers.seed} schedule"))
    for number, fault in enumerate(schedule, 1):
        random = Random(f"{buyers.seed} fault {number}")
        for _ in range(TRIES_FOR_A_FAULT):
            share = plan.orders * number // (len(schedule) + 1)
            await orders_reach(max(share, len(buyers.acknowledged) + ORDERS_BETWEEN_FAULTS))
            node = random.choice(buyers.fleet.nodes)
            note(f"strikes {node.log.stem}: {fault.name}")
            took_effect = await fault.inject(node, random)
            note("healed")
            if took_effect:
                hits[fault.name] += 1
                break
            misses[fault.name] += 1
        else:
            raise StormError(f"'{fault.name}' had no effect in {TRIES_FOR_A_FAULT} tries")
    await orders_reach(max(plan.orders, len(buyers.acknowledged) + ORDERS_BETWEEN_FAULTS))
    return hits, misses


def kinds_of(order: Order, history: History) -> list[str]:
    listing = history.listings[history.purchases[order.purchase].listing]
    return [f"paid orders: {kind}" for kind in (listing.delivery, *(["metered"] if listing.rate else []))]


async def storm(plan: Plan) -> Report:
    started, seed = time.monotonic(), f"{plan.seed} {plan.set_up}"
    history = History(FEE_BPS)

    async with AsyncExitStack() as running:
        location, kinds = await database(plan, running)
        stripe = running.enter_context(start_stripe())
        variables = settings(plan) | location | stripe.settings()
        logs = [plan.folder / f"node-{number}.log" for number in range(NODES[plan.set_up])]
        fleet = Fleet([Node(log, variables, plan.upgrade_from or BINARY) for log in logs])
        mock_server = MockServer(history, Random(seed), fleet)
        origin = await mock_server.listen()
        for node in fleet.nodes:
            await node.start()
            running.push_async_callback(node.stop, signal.SIGKILL)
        market = Market(fleet.url(), variables["ZAM_ADMIN_TOKEN"])
        fixtures = await asyncio.to_thread(create_plain_fixtures, market, origin, history)

        buyers = Buyers(fleet, fixtures, history, seed, plan.orders)
        async with asyncio.TaskGroup() as trading:
            early_buyers = plan.buyers if plan.upgrade_from else 0
            for _ in range(early_buyers):
                trading.create_task(buyers.keep_buying())
            if plan.upgrade_from:
                await upgrade(buyers)
            await asyncio.to_thread(add_other_fixtures, fixtures, fleet.url(), origin, history)
            buyers.read_catalog()
            for _ in range(plan.buyers - early_buyers):
                trading.create_task(buyers.keep_buying())
            payments, stripe_faults = (
                Payments(buyers, stripe.state),
                StripeFaults(stripe, fleet, Random(f"{seed} stripe")),
            )
            trading.create_task(payments.run())
            hits, misses = await inject_faults(plan, faults.process_faults(fleet, mock_server) + kinds, buyers)
            buyers.stopping = True
            stripe_faults.stop()
        await read_final_state(fleet, fixtures, history, payments, plan.folder / "blobs")
        history.stripe_violations = stripe.violations()

    ends = Counter(order.error or order.state for order in history.orders.values())
    sold = Counter(
        kind for order in history.orders.values() if order.state == "completed" for kind in kinds_of(order, history)
    )
    traffic = sold + Counter(
        {
            "calls to sellers": len(history.calls),
            "deposits": len(history.deposits),
            "events": len(set(history.deliveries)),
            "events that came again": len(history.deliveries) - len(set(history.deliveries)),
        }
    )
    found = violations(history)
    outcomes = payments.outcomes()
    occurred = ends + buyers.answers + sold + outcomes + stripe_faults.counts
    if untried := [f"no {name} occurred" for name in (*MUST_OCCUR, *MUST_SELL) if not occurred[name]]:
        found["the_storm_tries_everything"] = untried
    if found:
        (plan.folder / "history.json").write_text(json.dumps(dataclasses.asdict(history)))
    seconds = time.monotonic() - started
    return Report(seconds, hits, misses, buyers.answers, ends, traffic, outcomes, stripe_faults.counts, found)
