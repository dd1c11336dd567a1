"""Waits for the orders and payments to end, and then reads the final state. The checker reports what is missing."""

import asyncio
import hashlib
import time
from pathlib import Path

from .checker import deposits_agree_with_stripe, due_events, payouts_agree_with_stripe
from .fixtures import Fixtures, Key
from .history import Balance, Entry, History, Order, Payment
from .nodes import Fleet
from .payments import Payments
from .waiting import PATIENCE_SECONDS, happens

LOOK_EVERY_SECONDS = 0.25
PAYMENT_KINDS = ("top_up", "reversal", "reversal_return", "payout", "payout_return")


async def read_final_state(fleet: Fleet, fixtures: Fixtures, history: History, payments: Payments, blobs: Path) -> None:
    give_up = time.monotonic() + PATIENCE_SECONDS
    # Every order has a price, so an open one shows as a hold.
    while time.monotonic() < give_up and any([(await balance(fleet, owner)).held for owner in fixtures.owners]):
        await asyncio.sleep(LOOK_EVERY_SECONDS)
    while not await read_payments(fleet, fixtures, history, payments) and time.monotonic() < give_up:
        await payments.decide_held_payouts()
        await asyncio.sleep(LOOK_EVERY_SECONDS)
    await asyncio.gather(*(read_wallet(fleet, owner, history) for owner in fixtures.owners))
    history.audit = await fleet.read("/v1/admin/audit", fixtures.admin_token)
    history.reconciliation = await fleet.read("/v1/admin/reconciliation", fixtures.admin_token)

    due = due_events(history)
    await happens(lambda: due <= {event for event, _ in history.deliveries}, PATIENCE_SECONDS, LOOK_EVERY_SECONDS)
    await happens(lambda: len(list(blobs.iterdir())) == len(history.downloads), PATIENCE_SECONDS, LOOK_EVERY_SECONDS)
    history.blobs_stored = len(list(blobs.iterdir()))


async def read_payments(fleet: Fleet, fixtures: Fixtures, history: History, payments: Payments) -> bool:
    """Gives whether zam has caught up with Stripe."""
    for path, records, undone in (
        ("/v1/admin/deposits", history.card_deposits, "reversedMillicents"),
        ("/v1/admin/payouts", history.payouts, "returnedMillicents"),
    ):
        async for shown in fleet.read_all(path, fixtures.admin_token):
            records[shown["id"]] = Payment(shown["walletId"], shown["status"], shown["amountMillicents"], shown[undone])
    payments.copy_stripes_books()
    return not any(deposits_agree_with_stripe(history)) and not any(payouts_agree_with_stripe(history))


async def balance(fleet: Fleet, owner: Key) -> Balance:
    wallet = await fleet.read("/v1/wallets/me", owner.token)
    return Balance(wallet["availableMillicents"], wallet["heldMillicents"], wallet["debtMillicents"])


async def read_wallet(fleet: Fleet, owner: Key, history: History) -> None:
    history.balances[owner.wallet] = await balance(fleet, owner)
    async for order in fleet.read_all("/v1/orders", owner.token):
        history.orders[order["id"]] = Order.read(order)
        if order["result"] is None and order["resultBytes"]:
            file = await fleet.retry_until_ok("GET", f"/v1/orders/{order['id']}/result", owner.token)
            history.downloads[order["id"]] = hashlib.sha256(file.body).hexdigest()
    async for entry in fleet.read_all("/v1/wallets/me/ledger", owner.token):
        subject = entry["orderId"] or entry["reference"]
        lines = history.payment_ledger if entry["kind"] in PAYMENT_KINDS else history.ledger
        lines.append(Entry(owner.wallet, entry["kind"], subject, entry["amountMillicents"]))
    async for key in fleet.read_all("/v1/api-keys", owner.token):
        if key["spendLimit"]:
            history.budgets_left[key["id"]] = key["remainingMillicents"]
