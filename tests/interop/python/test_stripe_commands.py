"""The commands of docs/payments.md, and what an agent is told when its money runs out."""

import json
import re
import subprocess

import anyio
import httpx2
import pytest
from mcp import Client
from mcp.client.streamable_http import streamable_http_client

from support.caller import PATIENCE_SECONDS
from support.market import BINARY
from support.stripe_market import CENT, await_payout, await_record, funds, pay_out, press_button

URL = re.compile(r"http://\S+")
REFUSED, FAILED, UNAFFORDABLE = 1, 3, 6


@pytest.fixture
def market(stripe_market):
    return stripe_market


@pytest.fixture
def start(market, tmp_path):
    """Starts a command with a wallet's key, or with the operator's token."""
    started = []

    def start_as(caller, *words):
        credential = "ZAM_ADMIN_TOKEN" if caller is market.admin else "ZAM_API_KEY"
        variables = {"HOME": str(tmp_path), "ZAM_API_URL": market.url, credential: caller.token}
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen([BINARY, *words], env=variables, text=True, **pipes))
        return started[-1]

    yield start_as
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def zam(start):
    return lambda caller, *words, status=0: finish(start(caller, *words), status)


def finish(process, status=0):
    """Gives stdout, and stderr too after a failure."""
    output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == status, output + errors
    return output + errors if status else output


def test_deposit_prints_the_link_and_waits_for_its_end(market, start, zam):
    wallet = market.sign_up()
    paying, leaving = start(wallet, "wallet", "deposit", "10usd"), start(wallet, "wallet", "deposit", "5usd")
    offer, left_link = paying.stderr.readline(), URL.search(leaving.stderr.readline())[0]
    assert "$10.00" in offer
    assert paying.poll() is None
    press_button(URL.search(offer)[0])
    market.state.expire(*market.state.all("checkout.session", url=left_link))
    assert "completed" in finish(paying)
    assert "ended as expired" in finish(leaving, FAILED)
    assert funds(wallet) == (1000 * CENT, 0)
    assert re.search(r"card +completed +\$10\.00", zam(wallet, "wallet", "deposits"))


def test_deposit_can_leave_the_waiting_to_its_caller(market, zam):
    wallet = market.sign_up()
    deposit = json.loads(zam(wallet, "wallet", "deposit", "10usd", "--no-wait", "--json"))
    assert deposit["checkoutUrl"] in zam(wallet, "wallet", "deposits", deposit["id"])
    assert deposit["id"] in zam(market.admin, "admin", "deposits", "list", "--status", "pending")
    assert "$0.50" in zam(wallet, "wallet", "deposit", "10", status=REFUSED)


def test_a_seller_sets_its_account_and_is_paid(market, zam, seller):
    buyer, wallet = market.sign_up(), market.sign_up()
    market.deposit(buyer, 5000)
    buyer.buy(wallet.sell(seller, price={"amountMillicents": 3000 * CENT + 999}))
    assert "payout account" in zam(wallet, "wallet", "payout", "25usd", status=REFUSED)
    account = "--email", "billing@weather.example", "--country", "US", "--phrase", wallet.recovery_phrase
    press_button(URL.search(zam(wallet, "wallet", "payout-account", *account))[0])
    assert "active" in zam(wallet, "wallet", "payout-account")

    for _ in range(2):
        assert "$25.00" in zam(wallet, "wallet", "payout", "25usd", "--idempotency-key", "march")
    rest = json.loads(zam(wallet, "wallet", "payout", "--json"))
    assert (rest["amountMillicents"], funds(wallet)) == (500 * CENT, (999, 0))
    assert await_payout(wallet, rest["id"], status="paid")["reference"] in zam(wallet, "wallet", "payouts")
    assert "Less than a cent" in zam(wallet, "wallet", "payout", status=UNAFFORDABLE)


def test_the_operator_decides_the_payouts_that_a_chargeback_holds(market, zam, seller):
    buyer = market.sign_up()
    payment = market.deposit(buyer, 5000)
    wallet = market.earner(seller, 1000, buyer)
    market.state.charge_back(payment, 100)
    market.await_deposit(buyer, payment, reversedMillicents=100 * CENT)
    refused, released = pay_out(wallet, 400), pay_out(wallet, 600)
    queue = zam(market.admin, "admin", "payouts", "list")
    assert re.search(rf"{refused} .* review +\$4\.00 +acct_", queue), queue

    zam(market.admin, "admin", "payouts", "fail", refused, "--reason", "Paid with a stolen card.")
    zam(market.admin, "admin", "payouts", "release", released)
    await_record(wallet, "/v1/payouts", {"id": released, "status": "paid"})
    assert "Paid with a stolen card." in zam(wallet, "wallet", "payouts", refused)
    assert (funds(wallet), market.state.all("transfer", transfer_group=refused)) == ((400 * CENT, 0), [])


def test_reconcile_fails_and_names_a_difference(market, zam):
    payment = market.deposit(market.sign_up(), 1000)
    assert zam(market.admin, "admin", "reconcile") == "No difference.\n"
    payment["amount_total"] = 900
    report = zam(market.admin, "admin", "reconcile", status=FAILED)
    payment["amount_total"] = 1000
    assert re.search(rf"{payment['client_reference_id']} +\$10\.00 +\$9\.00 +The wallet", report), report


def test_an_agent_without_money_is_told_how_its_owner_can_add_some(market, seller):
    headers = {"Authorization": f"Bearer {market.sign_up().token}"}
    purchase = {"listingId": market.sign_up().sell(seller)}

    async def buy():
        async with (
            httpx2.AsyncClient(headers=headers, timeout=PATIENCE_SECONDS, trust_env=False) as http,
            Client(streamable_http_client(f"{market.url}/mcp", http_client=http)) as client,
        ):
            return await client.call_tool("zam_activate", purchase)

    result = anyio.run(buy)
    assert (result.is_error, result.structured_content["code"]) == (True, "insufficient_funds")
    assert "zam wallet deposit 10usd" in result.content[0].text
    assert f"{market.url}/account" in result.content[0].text
