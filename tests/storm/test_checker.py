"""Shows that the checker can fail: a valid history passes, and each mutation of it breaks the rule that it should."""

import pytest

from .checker import RULES, violations
from .history import (
    Balance,
    Call,
    Charge,
    Deposit,
    Entry,
    Event,
    History,
    Listing,
    Observation,
    Order,
    Payment,
    PayoutRequest,
    Purchase,
    Transfer,
)

#: Its one unit comes to 99 and a third, which is rounded up.
LISTING = Listing("seller", 150, calls_a_second=2, rate=(99, 1))
PAID = Order("paid", "first", "2030-01-01T00:00:00.100Z", "completed", None, "reply", "paid", 100)
FAILED = Order("failed", "second", "2030-01-01T00:00:00.900Z", "failed", "timeout", None, "released", 150)
OPEN = PAID._replace(state="pending", result=None, payment="held")
PURCHASE_ENTRY = Entry("buyer", "purchase", "paid", -100)
COMPLETION = Event("buyer", "order.completed", "paid")
#: Only a refund on top of a chargeback takes more than was paid.
CHARGE = Charge("card", "holder", 50, taken_back=60, paid_at=0)
TRANSFER = Transfer("sent", "seller", 100, reversed=10)
SENT = Payment("seller", "paid", 100, 10)
RETURNED = Payment("seller", "failed", 5, 5)
TOP_UP = Entry("holder", "top_up", "card", 50)


def valid_history():
    """One order is paid, one fails and is never acknowledged, and one is refused. Every limit is reached exactly.

    One card leaves a debt, and one is never paid. One payout is partly reversed, and one fails unacknowledged.
    """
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
            (Event("seller", "payout.paid", "sent"), "p"),
            (Event("seller", "payout.failed", "returned"), "q"),
            (Event("seller", "wallet.credited", "sent/1"), "r"),
            (Event("seller", "wallet.credited", "returned/1"), "s"),
            (COMPLETION, "d"),
            (COMPLETION, "d"),
            (Event("seller", "sale.completed", "paid"), "e"),
        ],
        payout_requests=[
            PayoutRequest("seller", 100, "sent", answered_at=7),
            PayoutRequest("seller", 5, in_doubt=True),
            PayoutRequest("seller", 6),
        ],
        orders={"paid": PAID, "failed": FAILED},
        ledger=[Entry("buyer", "deposit", "top-up", 100), PURCHASE_ENTRY, Entry("seller", "sale", "paid", 90)],
        balances={"buyer": Balance(0, 0), "seller": Balance(0, 0), "holder": Balance(0, 0, debt=10)},
        budgets_left={"key": 0},
        audit={
            "ok": True,
            "problems": [],
            "depositedMillicents": 150,
            "feesMillicents": 10,
            "availableMillicents": 0,
            "heldMillicents": 0,
            "reversedMillicents": 60,
            "paidOutMillicents": 90,
            "inTransitMillicents": 0,
            "debtMillicents": 10,
        },
        card_deposits={"card": Payment("holder", "reversed", 50, 60), "left": Payment("holder", "expired", 50, 0)},
        payouts={"sent": SENT, "returned": RETURNED},
        payment_ledger=[
            TOP_UP,
            Entry("holder", "reversal", "card/1", -70),
            Entry("holder", "reversal_return", "card/2", 10),
            Entry("seller", "payout", "sent", -100),
            Entry("seller", "payout_return", "sent/1", 10),
            Entry("seller", "payout", "returned", -5),
            Entry("seller", "payout_return", "returned/1", 5),
        ],
        reconciliation={"ok": True, "differences": [], "deposits": 2, "payouts": 2},
        charges=[CHARGE],
        transfers=[TRANSFER],
    )


def listed(order, **changes):
    return lambda history: history.orders.update({changes.get("id", order.id): order._replace(**changes)})


def added(records, record):
    return lambda history: getattr(history, records).append(record)


def changed(records, **changes):
    return lambda history: getattr(history, records).update(changes)


def last(records, **changes):
    return lambda history: getattr(history, records).append(getattr(history, records).pop()._replace(**changes))


def lost(records, index):
    return lambda history: getattr(history, records).pop(index)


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
    "balances_add_up": {
        "a millicent too many": changed("balances", seller=Balance(1, 0)),
        "a debt forgiven": changed("balances", holder=Balance(0, 0)),
        "money beside a debt": changed("balances", holder=Balance(5, 0, debt=15)),
    },
    "no_balance_is_overrun": {
        "overdrawn": last("deposits", amount=99),
        "overdrawn for a while": last("deposits", asked_at=9),
        "paid out before the sale": lambda history: setattr(history.payout_requests[0], "answered_at", 1),
    },
    "no_spend_limit_is_overrun": {"over budget": changed("spend_limits", key=99)},
    "no_invocation_limit_is_overrun": {"over quota": changed("listings", listing=LISTING._replace(calls_a_second=1))},
    "holds_return_to_zero": {
        "money still held": changed("balances", seller=Balance(80, 10)),
        "budget still held": changed("spend_limits", key=200),
    },
    "events_arrive": {
        "lost sale event": lambda history: history.deliveries.pop(),
        "lost deposit event": lambda history: history.deliveries.pop(0),
        "lost payout event": lost("deliveries", 3),
        "lost event of a failed payout": lost("deliveries", 4),
        "lost event of a return": lost("deliveries", 5),
    },
    "events_are_true": {
        "false event": added("deliveries", (COMPLETION._replace(subject="failed"), "f")),
        "repeat under a new id": added("deliveries", (COMPLETION, "f")),
        "paid without a transfer": added("deliveries", (Event("seller", "payout.paid", "returned"), "f")),
    },
    "deposits_agree_with_stripe": {
        "lost deposit": lost("card_deposits", "card"),
        "missed reversal": last("charges", taken_back=61),
        "another wallet's": last("charges", wallet="buyer"),
        "completed unpaid": changed("card_deposits", left=Payment("holder", "completed", 50, 0)),
        "stuck": changed("card_deposits", left=Payment("holder", "pending", 50, 0)),
    },
    "cards_are_credited_once": {
        "twice": added("payment_ledger", TOP_UP),
        "never": lost("payment_ledger", 0),
        "unpaid": added("payment_ledger", TOP_UP._replace(subject="left")),
    },
    "reversals_are_taken_back_once": {
        "twice": added("payment_ledger", Entry("holder", "reversal", "card/3", -60)),
        "never": lost("payment_ledger", 1),
        "won and not returned": lost("payment_ledger", 2),
    },
    "a_key_makes_one_payout": {
        "lost payout": lost("payouts", "sent"),
        "another amount": changed("payouts", sent=SENT._replace(amount=99)),
        "twin payout": changed("payouts", twin=RETURNED),
        "refused but stored": changed("payouts", extra=RETURNED._replace(amount=6)),
    },
    "payouts_agree_with_stripe": {
        "stuck": changed("payouts", returned=RETURNED._replace(status="pending", undone=0)),
        "paid without a transfer": lost("transfers", 0),
        "returned though transferred": added("transfers", Transfer("returned", "seller", 5, 0)),
        "transfer without a payout": added("transfers", TRANSFER._replace(payout="unheard of")),
        "another wallet's account": last("transfers", wallet="buyer"),
        "missed reversal": last("transfers", reversed=11),
    },
    "payouts_are_paid_once": {
        "transferred twice": added("transfers", TRANSFER),
        "not debited": lost("payment_ledger", 3),
        "not returned": lost("payment_ledger", 6),
        "returned twice": added("payment_ledger", Entry("seller", "payout_return", "returned/2", 5)),
    },
    "only_earnings_are_paid_out": {
        "a millicent more": last("transfers", reversed=9),
        "a deposit": added("transfers", Transfer("cash", "holder", 1, 0)),
        "a sale to oneself": changed("purchases", first=Purchase("seller", "key", "listing")),
    },
    "stripe_gets_only_valid_requests": {"unknown parameter": added("stripe_violations", "unknown parameter")},
    "the_reconciliation_agrees": {
        "a difference": changed("reconciliation", ok=False, differences=[{"subject": "card"}]),
        "a payout left out": changed("reconciliation", payouts=1),
    },
    "the_audit_agrees": {
        "money in transit": changed("audit", inTransitMillicents=5),
        "another debt": changed("audit", debtMillicents=0),
        "another sum paid out": changed("audit", paidOutMillicents=100),
        "another sum reversed": changed("audit", reversedMillicents=70),
        "failed audit": changed("audit", ok=False),
        "passing audit with other sums": changed("audit", feesMillicents=9, availableMillicents=1),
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
