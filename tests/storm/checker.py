"""Judges a history. It computes the balances from the clients' records, and compares them with the server's.

Each rule yields a line for every breach. An amount always comes from the price and the rate that the seller set, and
the units that it reported, or else from the books of Stripe's fake.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from .history import Entry, Event, History, Listing, Observation, Order, Payment

Rule = Callable[[History], Iterator[str]]
RULES: list[Rule] = []


class Sale(NamedTuple):
    order: str
    buyer: str
    key: str
    seller: str
    hold: int
    charge: int
    fee: int


def violations(history: History) -> dict[str, list[str]]:
    """The breaches, by the name of their rule."""
    return {rule.__name__: breaches for rule in RULES if (breaches := list(rule(history)))}


def rule(function: Rule) -> Rule:
    RULES.append(function)
    return function


def charge(listing: Listing, units: int | None) -> int:
    if listing.rate is None or units is None:
        return listing.price
    base, three_units = listing.rate
    return min(ceil(base + Fraction(units * three_units, 3)), listing.price)


def asked_for(history: History) -> Iterator[tuple[Order, Sale]]:
    """The orders that a buyer asked for, each with what it comes to if it completes."""
    units = {call.order: call.units for call in history.calls}
    for order in history.orders.values():
        if purchase := history.purchases.get(order.purchase):
            listing = history.listings[purchase.listing]
            due = charge(listing, units.get(order.id))
            fee = due * history.fee_bps // 10_000
            yield order, Sale(order.id, purchase.buyer, purchase.key, listing.seller, listing.price, due, fee)


def sales(history: History) -> list[Sale]:
    return [sale for order, sale in asked_for(history) if order.state == "completed"]


def due_entries(history: History) -> list[Entry]:
    entries = [Entry(deposit.wallet, "deposit", deposit.reference, deposit.amount) for deposit in history.deposits]
    for sale in sales(history):
        entries.append(Entry(sale.buyer, "purchase", sale.order, -sale.charge))
        entries.append(Entry(sale.seller, "sale", sale.order, sale.charge - sale.fee))
    return entries


def due_from_stripe(history: History) -> Counter[str]:
    """What each wallet has gained by card, less what it has been paid out."""
    due: Counter[str] = Counter()
    for paid in history.charges:
        due[paid.wallet] += paid.amount - paid.taken_back
    for transfer in history.transfers:
        due[transfer.wallet] -= transfer.amount - transfer.reversed
    return due


def due_payouts(history: History) -> dict[str, Payment]:
    """A payout that Stripe never made has failed, and all of it has returned."""
    due = {name: shown._replace(status="failed", undone=shown.amount) for name, shown in history.payouts.items()}
    for payout, wallet, amount, undone in history.transfers:
        due[payout] = Payment(wallet, "paid" if undone < amount else "failed", amount, undone)
    return due


def sums_of(history: History, *kinds: str) -> dict[tuple[str, str], int]:
    """The sum of these ledger lines, by wallet and by deposit or payout. A sum of zero is left out."""
    sums: Counter[tuple[str, str]] = Counter()
    for entry in history.payment_ledger:
        if entry.kind in kinds:
            sums[entry.wallet, entry.subject.partition("/")[0]] += entry.amount
    return {key: amount for key, amount in sums.items() if amount}


def unequal_sums(history: History, due: dict[tuple[str, str], int], *kinds: str) -> Iterator[str]:
    written = sums_of(history, *kinds)
    for key in due.keys() | written.keys():
        if written.get(key, 0) != due.get(key, 0):
            yield f"the lines {kinds} of {key} add up to {written.get(key, 0)}, and should to {due.get(key, 0)}"


def due_events(history: History) -> set[Event]:
    events = [Event(deposit.wallet, "wallet.credited", deposit.reference) for deposit in history.deposits]
    # How many lines a reversal takes depends on when zam looked. Other rules check their sums.
    events += [
        Event(line.wallet, "wallet.credited", line.subject) for line in history.payment_ledger if line.amount > 0
    ]
    events += [Event(transfer.wallet, "payout.paid", transfer.payout) for transfer in history.transfers]
    for name, payout in due_payouts(history).items():
        if payout.status == "failed":
            events.append(Event(payout.wallet, "payout.failed", name))
    for order, sale in asked_for(history):
        if order.has_ended:
            events.append(Event(sale.buyer, f"order.{order.state}", order.id))
            events.append(Event(sale.seller, f"sale.{order.state}", order.id))
    return {event for event in events if event.wallet in history.subscribers}


def spent_by_key(history: History) -> Counter[str]:
    spent: Counter[str] = Counter()
    for sale in sales(history):
        spent[sale.key] += sale.charge
    return spent


def in_time_order(history: History) -> list[Observation]:
    return sorted(history.observations, key=lambda observation: observation.answered_at)


@rule
def acknowledged_orders_exist(history: History) -> Iterator[str]:
    for lost in {observation.order.id for observation in history.observations} - history.orders.keys():
        yield f"order {lost} was acknowledged, and is gone"


@rule
def orders_end(history: History) -> Iterator[str]:
    return (f"order {order.id} is still {order.state}" for order in history.orders.values() if not order.has_ended)


@rule
def ends_never_change(history: History) -> Iterator[str]:
    ends: dict[str, Observation] = {}
    for seen in in_time_order(history):
        end = ends.get(seen.order.id)
        if end is None:
            if seen.order.has_ended:
                ends[seen.order.id] = seen
        # An answer that was already on its way may still show the order as open.
        elif seen.order != end.order and (seen.order.has_ended or seen.asked_at > end.answered_at):
            yield f"{end.order} became {seen.order}"
    for end in ends.values():
        if (last := history.orders.get(end.order.id, end.order)) != end.order:
            yield f"{end.order} became {last}"


@rule
def a_key_makes_one_order(history: History) -> Iterator[str]:
    for purchase, count in Counter(order.purchase for order in history.orders.values()).items():
        if count > 1:
            yield f"purchase {purchase} made {count} orders"
    for seen in history.observations:
        if seen.order.purchase != seen.purchase:
            yield f"purchase {seen.purchase} was answered with {seen.order}"


@rule
def a_refusal_makes_no_order(history: History) -> Iterator[str]:
    possible = {observation.purchase for observation in history.observations}
    possible.update(name for name, purchase in history.purchases.items() if purchase.in_doubt)
    for order in history.orders.values():
        if order.purchase not in possible:
            yield f"order {order.id} exists, though purchase {order.purchase} was refused or never made"


@rule
def sellers_are_called_once(history: History) -> Iterator[str]:
    for order, count in Counter(call.order for call in history.calls).items():
        if count > 1:
            yield f"order {order} reached its seller {count} times"


@rule
def sellers_see_only_real_orders(history: History) -> Iterator[str]:
    for call in history.calls:
        order = history.orders.get(call.order)
        if order is None or order.purchase != call.purchase:
            yield f"{call} matches no order"


@rule
def results_are_the_sellers_replies(history: History) -> Iterator[str]:
    sent = {call.order: call.reply for call in history.calls}
    for order in history.orders.values():
        result = history.downloads.get(order.id, order.result)
        if order.state == "completed" and (result is None or result != sent.get(order.id)):
            yield f"order {order.id} completed with {result!r}, which its seller did not send"
        elif order.state != "completed" and order.result is not None:
            yield f"order {order.id} is {order.state}, and shows the result {order.result!r}"


@rule
def no_blob_is_left_behind(history: History) -> Iterator[str]:
    if history.blobs_stored != len(history.downloads):
        yield f"the blob store has {history.blobs_stored} files for {len(history.downloads)} large results"


@rule
def only_completed_orders_are_paid(history: History) -> Iterator[str]:
    for order, sale in asked_for(history):
        payment = {"completed": "paid", "failed": "released"}.get(order.state, "held")
        amount = sale.charge if order.state == "completed" else sale.hold
        if (order.payment, order.amount) != (payment, amount):
            yield f"{order} should show {amount} as {payment}"
    due, written = Counter(due_entries(history)), Counter(history.ledger)
    yield from (f"the ledger lacks {entry}" for entry in due - written)
    yield from (f"the ledger has {entry} too often" for entry in written - due)


@rule
def balances_add_up(history: History) -> Iterator[str]:
    due = due_from_stripe(history)
    for entry in due_entries(history):
        due[entry.wallet] += entry.amount
    for wallet, balance in history.balances.items():
        if balance.available + balance.held - balance.debt != due[wallet] or (balance.available and balance.debt):
            yield f"wallet {wallet} has {balance}, and should have {due[wallet]}"


@rule
def no_balance_is_overrun(history: History) -> Iterator[str]:
    """Counts money in at the earliest time that it can have come, and out at the latest that it can have been held."""
    acknowledged = {seen.order.id: seen.answered_at for seen in reversed(in_time_order(history))}
    called = {call.order: call.received_at for call in history.calls}
    never = float("inf")
    moves = [(deposit.asked_at, deposit.amount, deposit.wallet) for deposit in history.deposits]
    # A reversal may overrun a balance, so it is left out.
    moves += [(paid.paid_at, paid.amount, paid.wallet) for paid in history.charges]
    asked = {request.payout: request.answered_at for request in history.payout_requests}
    moves += [(asked.get(sent.payout, never), sent.reversed - sent.amount, sent.wallet) for sent in history.transfers]
    for sale in sales(history):
        held_by = min(acknowledged.get(sale.order, never), called.get(sale.order, never))
        moves.append((held_by, -sale.charge, sale.buyer))
        moves.append((called.get(sale.order, 0), sale.charge - sale.fee, sale.seller))
    funds: Counter[str] = Counter()
    for time, amount, wallet in sorted(moves):
        funds[wallet] += amount
        if amount < 0 and funds[wallet] < 0:
            yield f"wallet {wallet} had spent {-funds[wallet]} more than it owned at {time:.3f}"


@rule
def no_spend_limit_is_overrun(history: History) -> Iterator[str]:
    spent = spent_by_key(history)
    for key, limit in history.spend_limits.items():
        if spent[key] > limit:
            yield f"key {key} spent {spent[key]} of {limit}"


@rule
def no_invocation_limit_is_overrun(history: History) -> Iterator[str]:
    accepted = Counter(
        (history.purchases[order.purchase].listing, order.created_at[: len("2000-01-01T00:00:00")])
        for order, _ in asked_for(history)
    )
    for (listing, second), count in accepted.items():
        limit = history.listings[listing].calls_a_second
        if limit is not None and count > limit:
            yield f"listing {listing} took {count} orders at {second}, and allows {limit}"


@rule
def holds_return_to_zero(history: History) -> Iterator[str]:
    for wallet, balance in history.balances.items():
        if balance.held:
            yield f"wallet {wallet} still has {balance.held} held"
    spent = spent_by_key(history)
    for key, limit in history.spend_limits.items():
        if history.budgets_left[key] != max(limit - spent[key], 0):
            yield f"key {key} has {history.budgets_left[key]} left, having spent {spent[key]} of {limit}"


@rule
def events_arrive(history: History) -> Iterator[str]:
    return (f"{event} never arrived" for event in due_events(history) - {event for event, _ in history.deliveries})


@rule
def events_are_true(history: History) -> Iterator[str]:
    due = due_events(history)
    ids: defaultdict[Event, set[str]] = defaultdict(set)
    for event, event_id in history.deliveries:
        ids[event].add(event_id)
    for event, seen in ids.items():
        if event not in due:
            yield f"{event} tells of what did not happen"
        elif len(seen) > 1:
            yield f"{event} came under {len(seen)} ids, so a receiver cannot tell that it is a repeat"


@rule
def deposits_agree_with_stripe(history: History) -> Iterator[str]:
    for name, wallet, amount, undone, _ in history.charges:
        due = Payment(wallet, "completed" if undone < amount else "reversed", amount, undone)
        if (shown := history.card_deposits.get(name)) != due:
            yield f"deposit {name} is {shown}, and should be {due}"
    for name in history.card_deposits.keys() - {paid.deposit for paid in history.charges}:
        if history.card_deposits[name].status not in ("expired", "failed"):
            yield f"deposit {name} was never paid, and is {history.card_deposits[name]}"


@rule
def cards_are_credited_once(history: History) -> Iterator[str]:
    return unequal_sums(history, {(paid.wallet, paid.deposit): paid.amount for paid in history.charges}, "top_up")


@rule
def reversals_are_taken_back_once(history: History) -> Iterator[str]:
    due = {(paid.wallet, paid.deposit): -paid.taken_back for paid in history.charges}
    return unequal_sums(history, due, "reversal", "reversal_return")


@rule
def a_key_makes_one_payout(history: History) -> Iterator[str]:
    unclaimed = dict(history.payouts)
    for request in history.payout_requests:
        if request.payout:
            shown = unclaimed.pop(request.payout, None)
            if not shown or (shown.wallet, shown.amount) != (request.wallet, request.amount):
                yield f"{request} was acknowledged, and is now {shown}"
    possible = Counter((it.wallet, it.amount) for it in history.payout_requests if it.in_doubt and not it.payout)
    for wallet, amount in Counter((shown.wallet, shown.amount) for shown in unclaimed.values()) - possible:
        yield f"wallet {wallet} has a payout of {amount} that was refused or never asked for"


@rule
def payouts_agree_with_stripe(history: History) -> Iterator[str]:
    for name, due in due_payouts(history).items():
        if (shown := history.payouts.get(name)) != due:
            yield f"payout {name} is {shown}, and should be {due}"


@rule
def payouts_are_paid_once(history: History) -> Iterator[str]:
    for name, count in Counter(transfer.payout for transfer in history.transfers).items():
        if count > 1:
            yield f"payout {name} was transferred {count} times"
    due = due_payouts(history).items()
    yield from unequal_sums(history, {(it.wallet, name): -it.amount for name, it in due}, "payout")
    yield from unequal_sums(history, {(it.wallet, name): it.undone for name, it in due}, "payout_return")


@rule
def only_earnings_are_paid_out(history: History) -> Iterator[str]:
    left: Counter[str] = Counter()
    for sale in sales(history):
        if sale.buyer != sale.seller:
            left[sale.seller] += sale.charge - sale.fee
    for transfer in history.transfers:
        left[transfer.wallet] -= transfer.amount - transfer.reversed
    return (f"wallet {wallet} was paid {-rest} more than it earned" for wallet, rest in left.items() if rest < 0)


@rule
def stripe_gets_only_valid_requests(history: History) -> Iterator[str]:
    return iter(history.stripe_violations)


@rule
def the_reconciliation_agrees(history: History) -> Iterator[str]:
    due = {"ok": True, "differences": [], "deposits": len(history.card_deposits), "payouts": len(history.payouts)}
    if history.reconciliation | due != history.reconciliation:
        yield f"the reconciliation gives {history.reconciliation}, and should give {due}"


@rule
def the_audit_agrees(history: History) -> Iterator[str]:
    deposited = sum(deposit.amount for deposit in history.deposits) + sum(paid.amount for paid in history.charges)
    taken_back = sum(paid.taken_back for paid in history.charges)
    paid_out = sum(transfer.amount - transfer.reversed for transfer in history.transfers)
    debt = sum(balance.debt for balance in history.balances.values())
    fees = sum(sale.fee for sale in sales(history))
    due = {
        "ok": True,
        "problems": [],
        "depositedMillicents": deposited,
        "feesMillicents": fees,
        "availableMillicents": deposited - fees - taken_back - paid_out + debt,
        "reversedMillicents": taken_back,
        "paidOutMillicents": paid_out,
        "inTransitMillicents": 0,
        "debtMillicents": debt,
        "heldMillicents": 0,
    }
    for name, value in due.items():
        if history.audit[name] != value:
            yield f"the audit gives {name} as {history.audit[name]}, and should give {value}"
