"""Shows that the checker can fail: a valid history passes, and each mutation of it breaks the rule that it should."""

import pytest

from .checker import RULES, violations
from .history import Balance, Call, Deposit, Entry, Event, History, Listing, Observation, Order, Purchase

#: Its one unit comes to 99 and a third, which is rounded up.
LISTING = Listing("seller", 150, calls_a_second=2, rate=(99, 1))
PAID = Order("paid", "first", "2030-01-01T00:00:00.100Z", "completed", None, "reply", "paid", 100)
FAILED = Order("failed", "second", "2030-01-01T00:00:00.900Z", "failed", "timeout", None, "released", 150)
OPEN = PAID._replace(state="pending", result=None, payment="held")
PURCHASE_ENTRY = Entry("buyer", "purchase", "paid", -100)
COMPLETION = Event("buyer", "order.completed", "paid")


def valid_history():
    """One order is paid, one fails and is never acknowledged, and one is refused. Every limit is reached exactly."""
    return History(
        fee_bps=1000,
        listings={"listing": LISTING},
        spend_limits={"key": 100},
        subscribers=["buyer", "seller"],
        deposits=[Deposit("buyer", 100, "top-up", asked_at=0)],
        purchases={
            "first": Purchase("buyer", "key", "listing"),
            "second": Purchase("buyer", "key", "listing", in_doubt=True),
            "refused": Purchase("buyer", "key", "listing"),
        },
        # The last was asked for before the end was known, and is merely late.
        observations=[
            Observation("first", OPEN, 1, 3),
            Observation("first", PAID, 4, 5),
            Observation("first", OPEN, 4, 6),
        ],
        calls=[Call("failed", "second", "too late", 1), Call("paid", "first", "reply", 2, units=1)],
        deliveries=[
            (Event("buyer", "wallet.credited", "top-up"), "a"),
            (Event("buyer", "order.failed", "failed"), "b"),
            (Event("seller", "sale.failed", "failed"), "c"),
            (COMPLETION, "d"),
            (COMPLETION, "d"),
            (Event("seller", "sale.completed", "paid"), "e"),
        ],
        orders={"paid": PAID, "failed": FAILED},
        ledger=[Entry("buyer", "deposit", "top-up", 100), PURCHASE_ENTRY, Entry("seller", "sale", "paid", 90)],
        balances={"buyer": Balance(0, 0), "seller": Balance(90, 0)},
        budgets_left={"key": 0},
        audit={
            "ok": True,
            "problems": [],
            "depositedMillicents": 100,
            "feesMillicents": 10,
            "availableMillicents": 90,
            "heldMillicents": 0,
        },
    )


def listed(order, **changes):
    return lambda history: history.orders.update({changes.get("id", order.id): order._replace(**changes)})


def added(records, record):
    return lambda history: getattr(history, records).append(record)


def changed(records, **changes):
    return lambda history: getattr(history, records).update(changes)


def deposited(**changes):
    return lambda history: history.deposits.append(history.deposits.pop()._replace(**changes))


MUTATIONS = {
    "acknowledged_orders_exist": {"lost order": lambda history: history.orders.pop("paid")},
    "orders_end": {"stuck order": listed(FAILED, state="running", error=None, payment="held")},
    "ends_never_change": {
        "another end at last": listed(PAID, state="failed", result=None, payment="released"),
        "another end for a while": added("observations", Observation("first", PAID._replace(result="other"), 4, 7)),
        "reopened": added("observations", Observation("first", OPEN, 6, 7)),
    },
    "a_key_makes_one_order": {
        "twin order": listed(FAILED, id="twin"),
        "replay of another order": added("observations", Observation("second", PAID, 6, 7)),
    },
    "a_refusal_makes_no_order": {
        "refused but stored": listed(FAILED, id="extra", purchase="refused"),
        "never asked for": listed(FAILED, id="extra", purchase="unheard of"),
    },
    "sellers_are_called_once": {"second call": added("calls", Call("paid", "first", "reply", 3))},
    "sellers_see_only_real_orders": {
        "call without an order": added("calls", Call("phantom", "refused", "reply", 3)),
        "call with another input": listed(FAILED, purchase="refused"),
    },
    "results_are_the_sellers_replies": {
        "another order's reply": listed(PAID, result="too late"),
        "completed without a call": lambda history: history.calls.pop(),
        "result for free": listed(FAILED, result="too late"),
        "another download": changed("downloads", paid="other"),
    },
    "no_blob_is_left_behind": {"a blob without an order": lambda history: setattr(history, "blobs_stored", 1)},
    "only_completed_orders_are_paid": {
        "charged twice": added("ledger", PURCHASE_ENTRY),
        "charged for a failure": added("ledger", PURCHASE_ENTRY._replace(subject="failed")),
        "not charged": lambda history: history.ledger.remove(PURCHASE_ENTRY),
        "seller not paid": lambda history: history.ledger.pop(),
        "failure shown as paid": listed(FAILED, payment="paid"),
        "charged for units that were not used": changed("listings", listing=LISTING._replace(rate=(99, 0))),
        "charged above the hold": changed("listings", listing=LISTING._replace(price=99)),
        "another price": listed(FAILED, amount=101),
    },
    "balances_add_up": {"a millicent gone": changed("balances", seller=Balance(89, 0))},
    "no_balance_is_overrun": {"overdrawn": deposited(amount=99), "overdrawn for a while": deposited(asked_at=9)},
    "no_spend_limit_is_overrun": {"over budget": changed("spend_limits", key=99)},
    "no_invocation_limit_is_overrun": {"over quota": changed("listings", listing=LISTING._replace(calls_a_second=1))},
    "holds_return_to_zero": {
        "money still held": changed("balances", seller=Balance(80, 10)),
        "budget still held": changed("spend_limits", key=200),
    },
    "events_arrive": {
        "lost sale event": lambda history: history.deliveries.pop(),
        "lost deposit event": lambda history: history.deliveries.pop(0),
    },
    "events_are_true": {
        "false event": added("deliveries", (COMPLETION._replace(subject="failed"), "f")),
        "repeat under a new id": added("deliveries", (COMPLETION, "f")),
    },
    "the_audit_agrees": {
        "failed audit": changed("audit", ok=False),
        "passing audit with other sums": changed("audit", feesMillicents=11, availableMillicents=89),
    },
}


def test_a_valid_history_passes():
    assert violations(valid_history()) == {}


def test_every_rule_has_a_mutation():
    assert list(MUTATIONS) == [rule.__name__ for rule in RULES]


@pytest.mark.parametrize(("rule", "mutation"), [(rule, name) for rule, names in MUTATIONS.items() for name in names])
def test_a_mutated_history_breaks_its_rule(rule, mutation):
    history = valid_history()
    MUTATIONS[rule][mutation](history)
    assert rule in violations(history)
