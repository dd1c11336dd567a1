"""x402 on a local chain with Circle's token, the official facilitator, and the official clients."""

import json
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests

from support.caller import PATIENCE_SECONDS, Caller, wait_for
from support.database import fresh_database
from support.fake_facilitator import refusal
from support.json_server import forward_to, serve_json
from support.market import BINARY, REPOSITORY, Market, start_node, usual_settings
from support.seller import start_seller
from support.x402_chain import NPM_PROJECT, start_chain, start_facilitator
from support.x402_payer import (
    NETWORK,
    PAY_TO,
    UNITS_PER_MILLICENT,
    Payer,
    decode_header,
    in_other_case,
    present,
    x402_settings,
)

PRICE, AMOUNT, FUNDS = 1000, 50_000, 1_000_000
DEPOSIT = {"method": "x402", "amountMillicents": AMOUNT}

without_rpc = pytest.mark.parametrize("asks_chain", [False], ids=["without_rpc"])
with_and_without_rpc = pytest.mark.parametrize("asks_chain", [True, False], ids=["with_rpc", "without_rpc"])


@pytest.fixture
def chain(tmp_path):
    with start_chain(tmp_path) as started:
        yield started


@pytest.fixture
def payer(chain):
    return chain.payer(FUNDS)


@pytest.fixture
def facilitator_rpc(chain):
    """A proxy between the facilitator and the chain."""
    with serve_json({"/": forward_to(chain.url)}) as proxy:
        yield proxy


@pytest.fixture
def facilitator(chain, facilitator_rpc, tmp_path):
    """A proxy between zam and the facilitator."""
    with (
        start_facilitator(chain, facilitator_rpc.url, tmp_path) as url,
        serve_json({path: forward_to(url + path) for path in ("/verify", "/settle")}) as proxy,
    ):
        yield proxy


@pytest.fixture
def zam_rpc(chain):
    """A proxy between zam and the chain."""
    with serve_json({"/": forward_to(chain.url)}) as proxy:
        yield proxy


@pytest.fixture
def asks_chain():
    return True


@pytest.fixture
def start(facilitator, zam_rpc, asks_chain):
    """Starts a node of the test's market, and gives it with its process. At the end, the books must balance."""
    settings = usual_settings() | x402_settings(facilitator.url)
    settings |= {"ZAM_X402_RPC_URL": zam_rpc.url} if asks_chain else {}
    started = []
    with ExitStack() as stack:
        settings |= stack.enter_context(fresh_database())

        def start_one():
            node = stack.enter_context(start_node(settings))
            started.append(Market(node.url(), settings["ZAM_ADMIN_TOKEN"]))
            return started[-1], node.process

        yield start_one
        wait_for("every hold to end", started[-1].is_settled)


@pytest.fixture
def market(start):
    return start()[0]


@pytest.fixture
def wallet(market):
    return market.sign_up()


@pytest.fixture
def listing(market):
    with start_seller() as seller:
        yield market.sign_up().sell(seller)


@pytest.fixture
def background():
    with ThreadPoolExecutor(16) as pool:
        yield pool


def balance(wallet):
    return wallet.get("/v1/wallets/me")["availableMillicents"]


def only_deposit(wallet):
    [deposit] = wallet.get("/v1/deposits")
    return deposit


def ended(wallet):
    wait_for("the deposit to end", lambda: only_deposit(wallet)["status"] != "pending")
    return only_deposit(wallet)


def assert_paid_once(chain, wallet):
    deposit = ended(wallet)
    assert (deposit["status"], balance(wallet), chain.millicents(PAY_TO)) == ("completed", AMOUNT, AMOUNT)
    receipt = chain.rpc("eth_getTransactionReceipt", deposit["reference"])
    assert receipt["status"] == "0x1"
    assert int(receipt["logs"][-1]["topics"][2], 16) == int(PAY_TO, 16)


def assert_stays_pending(wallet, zam_rpc):
    """The third search starts only after zam has stored what a whole search found."""

    def searches():
        return sum(call["method"] == "eth_getLogs" for call in zam_rpc.bodies("/"))

    before = searches()
    wait_for("zam to ask the chain", lambda: only_deposit(wallet)["status"] != "pending" or searches() >= before + 3)
    assert (only_deposit(wallet)["status"], balance(wallet)) == ("pending", 0)


def admin(market, *arguments):
    variables = {"ZAM_API_URL": market.url, "ZAM_ADMIN_TOKEN": market.admin.token}
    command = [BINARY, "admin", "deposits", *arguments, "--json", "--yes"]
    return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=PATIENCE_SECONDS)


def run_the_manuals_example(payer, wallet, listing, edit=lambda example: example):
    [example] = re.findall(r"```ts\n(.*?)```", (REPOSITORY / "docs/payments.md").read_text(), re.DOTALL)
    given = {
        "privateKey": payer.account.key.to_0x_hex(),
        "market": wallet.url,
        "apiKey": wallet.token,
        "listingId": listing,
        "requestBody": {"city": "Oslo"},
    }
    program = f"""
        const {{ {", ".join(given)} }} = {json.dumps(given)};
        {edit(example)}
        console.log(JSON.stringify([reply.status, reply.headers.get("payment-response"), await reply.json()]));
    """
    command = ["node", "--input-type=module", "--eval", program]
    return json.loads(subprocess.check_output(command, cwd=NPM_PROJECT, timeout=PATIENCE_SECONDS))


def test_the_python_client_deposits(chain, payer, wallet):
    reply = payer.post(wallet, "/v1/deposits", DEPOSIT)
    assert reply.status_code == 201, reply.text
    assert_paid_once(chain, wallet)
    receipt = {"success": True, "transaction": reply.json()["reference"], "network": NETWORK}
    assert decode_header(reply.headers["payment-response"]) == receipt | {"payer": payer.address.lower()}
    assert chain.millicents(payer.address) == FUNDS - AMOUNT


def test_the_typescript_client_deposits(chain, payer, wallet):
    def as_deposit(example):
        return example.replace("/v1/orders", "/v1/deposits").replace("{ listingId, requestBody }", json.dumps(DEPOSIT))

    status, receipt, deposit = run_the_manuals_example(payer, wallet, None, as_deposit)
    assert status == 201, deposit
    assert decode_header(receipt)["transaction"] == deposit["reference"]
    assert_paid_once(chain, wallet)


def test_the_python_client_pays_and_orders_in_one_go(chain, payer, wallet, listing):
    reply = payer.post(wallet, "/v1/orders", {"listingId": listing})
    assert (reply.status_code, reply.json().get("orderState")) == (201, "completed"), reply.text
    assert decode_header(reply.headers["payment-response"])["transaction"] == only_deposit(wallet)["reference"]
    assert (balance(wallet), chain.millicents(PAY_TO)) == (0, PRICE)


def test_the_manuals_example_pays_and_orders_in_one_go(chain, payer, wallet, listing):
    status, receipt, order = run_the_manuals_example(payer, wallet, listing)
    assert status == 201, order
    wait_for("the order", lambda: wallet.get(f"/v1/orders/{order['id']}")["orderState"] == "completed")
    assert wallet.get(f"/v1/orders/{order['id']}/result") == {"city": "Oslo"}
    assert decode_header(receipt)["transaction"] == only_deposit(wallet)["reference"]
    assert (balance(wallet), chain.millicents(PAY_TO)) == (0, PRICE)


def test_a_payer_with_too_little_is_refused(chain, wallet):
    reply = chain.payer(AMOUNT - 1).post(wallet, "/v1/deposits", DEPOSIT)
    assert reply.status_code == 402
    assert "insufficient_balance" in reply.text
    assert (wallet.get("/v1/deposits"), chain.millicents(PAY_TO)) == ([], 0)


def test_one_payment_credits_one_wallet_once_in_any_letter_case(chain, facilitator, payer, market, wallet):
    payment, other = payer.payment(AMOUNT), market.sign_up()
    first = present(wallet, "/v1/deposits", DEPOSIT, in_other_case(payment))
    assert first.status_code == 201, first.text
    for spelling in (payment, in_other_case(payment)):
        again = present(wallet, "/v1/deposits", DEPOSIT, spelling)
        assert (again.status_code, again.json()) == (200, first.json())
        assert present(other, "/v1/deposits", DEPOSIT, spelling).status_code == 402
    assert_paid_once(chain, wallet)
    assert (balance(other), len(facilitator.bodies("/settle"))) == (0, 1)


def test_one_payment_at_once_on_two_nodes_credits_one_wallet_once(chain, facilitator, payer, start, background):
    nodes, payment = [start()[0], start()[0]], payer.payment(AMOUNT)
    wallets = [node.sign_up() for node in nodes]
    callers = [Caller(node.url, wallet.token) for wallet in wallets for node in nodes]
    tries = [(caller, spelling) for caller in callers for spelling in (payment, in_other_case(payment))]
    # All of them verify before any can be settled, so only the claim tells them apart.
    with facilitator.holding("/settle"):
        with facilitator.holding("/verify"):
            sent = [background.submit(present, caller, "/v1/deposits", DEPOSIT, signed) for caller, signed in tries]
            wait_for("every request to verify", lambda: len(facilitator.bodies("/verify")) == len(tries))
        wait_for("one wallet to be refused", lambda: sum(reply.done() for reply in sent) == 4)

    statuses = [sorted(reply.result().status_code for reply in own) for own in (sent[:4], sent[4:])]
    assert sorted(statuses) == [[200, 200, 200, 201], [402] * 4]
    winner, loser = wallets if 201 in statuses[0] else reversed(wallets)
    assert_paid_once(chain, winner)
    assert (balance(loser), loser.get("/v1/deposits"), len(facilitator.bodies("/settle"))) == (0, [], 1)


def test_an_old_transfer_copied_from_the_chain_is_not_credited(chain, facilitator, payer, wallet):
    payment = payer.payment(AMOUNT)
    chain.submit(payment)
    reply = present(wallet, "/v1/deposits", DEPOSIT, payment)
    assert reply.status_code == 402
    assert "nonce_already_used" in reply.text
    assert (balance(wallet), wallet.get("/v1/deposits"), facilitator.bodies("/settle")) == (0, [], [])


def test_a_lost_answer_is_found_on_the_chain(chain, facilitator, payer, wallet):
    facilitator.lose_answers("/settle")
    assert payer.post(wallet, "/v1/deposits", DEPOSIT).status_code == 201
    assert_paid_once(chain, wallet)


@without_rpc
def test_a_lost_answer_waits_for_the_operator(chain, facilitator, payer, market, listing, background):
    paid, unpaid, settle = market.sign_up(), market.sign_up(), facilitator.routes["/settle"]
    hashes = []

    def lose_the_first_answer_and_every_order(request):
        if request["paymentRequirements"]["amount"] == str(PRICE * UNITS_PER_MILLICENT):
            return None
        if hashes:
            return settle(request)
        hashes.append(settle(request)[1]["transaction"])
        return None

    facilitator.routes["/settle"] = lose_the_first_answer_and_every_order
    ordering = background.submit(payer.post, unpaid, "/v1/orders", {"listingId": listing})
    deposit, order = payer.post(paid, "/v1/deposits", DEPOSIT), ordering.result()
    assert (deposit.status_code, deposit.json()["status"]) == (202, "pending")
    assert (order.status_code, order.json()["code"]) == (503, "outcome_unknown")
    paid_id, unpaid_id = deposit.json()["id"], only_deposit(unpaid)["id"]
    assert unpaid_id in order.text
    assert (balance(paid), chain.millicents(PAY_TO)) == (0, AMOUNT)

    pending = {row["id"]: row for row in json.loads(admin(market, "list", "--status", "pending").stdout)}
    assert pending.keys() == {paid_id, unpaid_id}
    assert payer.address.lower() in pending[paid_id]["authorization"]
    assert admin(market, "paid", paid_id, "--reference", hashes[0]).returncode == 0
    assert admin(market, "fail", unpaid_id, "--reason", "Not on the chain").returncode == 0
    assert "invalid_transition" in admin(market, "paid", paid_id, "--reference", hashes[0]).stderr
    assert "invalid_transition" in admin(market, "fail", paid_id, "--reason", "A slip").stderr
    assert_paid_once(chain, paid)
    failed = only_deposit(unpaid)
    assert (failed["status"], failed["failureReason"], balance(unpaid)) == ("failed", "Not on the chain", 0)


@with_and_without_rpc
def test_a_transfer_whose_hash_the_facilitator_never_heard_is_not_refused(
    chain, facilitator_rpc, payer, market, wallet, asks_chain
):
    forward, hashes = facilitator_rpc.routes["/"], []

    def lose_the_hash(call):
        answer = forward(call)
        if call["method"] != "eth_sendRawTransaction":
            return answer
        hashes.append(answer[1].get("result"))
        return None

    facilitator_rpc.routes["/"] = lose_the_hash
    reply = payer.post(wallet, "/v1/deposits", DEPOSIT)
    wait_for("the transfer", lambda: chain.millicents(PAY_TO) == AMOUNT)
    assert reply.status_code == (201 if asks_chain else 202), reply.text
    if not asks_chain:
        assert admin(market, "paid", reply.json()["id"], "--reference", hashes[0]).returncode == 0
    assert_paid_once(chain, wallet)


@with_and_without_rpc
def test_a_pending_settlement_is_credited_once_it_is_mined(chain, facilitator, payer, wallet, background):
    settle, reasons = facilitator.routes["/settle"], []

    def note_the_reason(request):
        answer = settle(request)
        reasons.append(answer[1].get("errorReason"))
        return answer

    facilitator.routes["/settle"] = note_the_reason
    chain.rpc("evm_setAutomine", False)
    reply = background.submit(payer.post, wallet, "/v1/deposits", DEPOSIT)
    wait_for("a second attempt", lambda: len(facilitator.bodies("/settle")) > 1)
    assert reasons[0] == "settlement_pending"
    assert (only_deposit(wallet)["status"], balance(wallet), reply.done()) == ("pending", 0, False)
    chain.rpc("evm_mine")
    assert reply.result().status_code == 201
    assert_paid_once(chain, wallet)


@pytest.mark.parametrize("is_submitted", [True, False], ids=["after_the_transfer", "before_the_transfer"])
def test_another_node_finishes_the_settlement_of_a_killed_one(chain, facilitator, payer, start, is_submitted):
    (market, process), payment, settle = start(), payer.payment(AMOUNT), facilitator.routes["/settle"]
    wallet = market.sign_up()

    def kill_the_node(request):
        facilitator.routes["/settle"] = settle
        if is_submitted:
            settle(request)
        process.kill()

    facilitator.routes["/settle"] = kill_the_node
    with pytest.raises(requests.ConnectionError):
        present(wallet, "/v1/deposits", DEPOSIT, payment)
    assert chain.millicents(PAY_TO) == (AMOUNT if is_submitted else 0)
    wallet.url = start()[0].url
    assert present(wallet, "/v1/deposits", DEPOSIT, payment).status_code == 200
    assert_paid_once(chain, wallet)


@pytest.mark.parametrize("use", ["cancelled", "to_another_recipient", "for_a_smaller_amount"])
def test_a_nonce_that_its_payer_uses_up_fails_the_deposit_once_that_is_final(
    chain, facilitator, zam_rpc, payer, wallet, background, use
):
    payment = payer.payment(AMOUNT)
    nonce = payment["payload"]["authorization"]["nonce"]
    with facilitator.holding("/settle"):
        reply = background.submit(present, wallet, "/v1/deposits", DEPOSIT, payment)
        wait_for("the settlement", lambda: facilitator.bodies("/settle"))
        if use == "cancelled":
            chain.cancel(payer, nonce)
        elif use == "to_another_recipient":
            chain.submit(payer.payment(AMOUNT, nonce=nonce, to=Payer().address))
        else:
            chain.submit(payer.payment(1, nonce=nonce))
    assert_stays_pending(wallet, zam_rpc)
    chain.finalize()
    deposit = ended(wallet)
    assert (deposit["status"], balance(wallet), reply.result().status_code) == ("failed", 0, 402)
    assert "cancelled the authorization, or used its nonce" in deposit["failureReason"]


def test_an_authorization_fails_only_when_a_final_block_shows_that_it_ended_unused(
    chain, facilitator, zam_rpc, payer, wallet, background
):
    payment = payer.payment(AMOUNT)
    facilitator.routes["/settle"] = lambda _: None
    reply = background.submit(present, wallet, "/v1/deposits", DEPOSIT, payment)
    wait_for("the settlement", lambda: facilitator.bodies("/settle"))
    chain.finalize()
    chain.rpc("evm_mine", int(payment["payload"]["authorization"]["validBefore"]) + 1)
    assert_stays_pending(wallet, zam_rpc)
    chain.finalize()
    deposit = ended(wallet)
    assert (deposit["status"], deposit["failureReason"]) == ("failed", "The authorization ended unused.")
    assert (reply.result().status_code, balance(wallet), chain.millicents(payer.address)) == (402, 0, FUNDS)


def test_a_refused_payment_that_someone_submits_later_is_credited(chain, facilitator, payer, wallet):
    payment = payer.payment(AMOUNT)
    facilitator.routes["/settle"] = lambda _: refusal("invalid_exact_evm_insufficient_balance")
    assert present(wallet, "/v1/deposits", DEPOSIT, payment).status_code == 402
    chain.submit(payment)
    assert_paid_once(chain, wallet)


@without_rpc
def test_the_operator_credits_a_failed_deposit_that_was_paid_after_all(chain, facilitator, payer, market, wallet):
    payment = payer.payment(AMOUNT)
    facilitator.routes["/settle"] = lambda _: refusal("invalid_exact_evm_insufficient_balance")
    assert present(wallet, "/v1/deposits", DEPOSIT, payment).status_code == 402
    deposit = only_deposit(wallet)
    assert deposit["status"] == "failed"
    assert admin(market, "paid", deposit["id"], "--reference", chain.submit(payment)).returncode == 0
    assert_paid_once(chain, wallet)


def test_no_payment_is_taken_while_the_rpc_url_serves_another_chain(facilitator, zam_rpc, payer, wallet):
    forward = zam_rpc.routes["/"]
    zam_rpc.routes["/"] = lambda call: (200, {"result": "0x1"}) if call["method"] == "eth_chainId" else forward(call)
    reply = payer.post(wallet, "/v1/deposits", DEPOSIT)
    assert (reply.status_code, reply.json()["code"]) == (503, "unavailable")
    assert (wallet.get("/v1/deposits"), facilitator.bodies("/settle")) == ([], [])
