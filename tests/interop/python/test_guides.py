"""Runs the shell commands of the guides, in order, as a reader would."""

import os
import re
import subprocess
from pathlib import Path

from support.asgi import serve
from support.caller import Caller
from support.market import BINARY, REPOSITORY, start_market
from support.pet_shop import API_KEY, pet_shop


def blocks(guide):
    found = re.findall(r"^```sh\n(.*?)^```", (REPOSITORY / "docs" / guide).read_text(), re.DOTALL | re.MULTILINE)
    assert found
    return found


def run(commands, market, folder, **variables):
    path = f"{Path(BINARY).parent}:{os.environ['PATH']}"
    environment = {"PATH": path, "HOME": str(folder), "no_proxy": "*", "ZAM_API_URL": market.url} | variables
    shell = ["bash", "-exo", "pipefail", "-c", "".join(commands)]
    subprocess.run(shell, cwd=folder, env=environment, stdin=subprocess.DEVNULL, check=True, timeout=120)


class SecretFile:
    """Stands in for the seller's deployment: the mock accepts whatever secret the guide has saved."""

    def __init__(self, path):
        self.path = path

    def __iter__(self):
        return iter(self.path.read_text().split())


def test_the_sellers_guide(market, seller, tmp_path):
    seller.secrets = SecretFile(tmp_path / "secret")
    commands = [f'{block}echo "$SECRET" > secret\n' for block in blocks("selling.md")]
    received = []
    with serve(pet_shop(received)) as url:
        variables = {"SERVICE_URL": seller.url, "OPENAPI_URL": f"{url}/openapi.json", "API_KEY": API_KEY}
        run(["zam wallet create\n", *commands], market, tmp_path, **variables)
    assert received == [("Tom", None, 10, None)]
    assert len(seller.calls) == 1


def test_the_buyers_guide(seller, tmp_path):
    with start_market(ZAM_SIGNUP_CREDIT_MILLICENTS="10000") as market:
        market.sign_up().sell(seller)
        run(blocks("buying.md"), market, tmp_path)
    assert seller.calls == [b'{"text": "hello"}'] * 2


def test_the_mcp_guides_key_has_the_budget_that_it_promises(market, tmp_path):
    run(["zam wallet create\n", *blocks("mcp.md"), "printenv ZAM_AGENT_KEY > key"], market, tmp_path)
    key = Caller(market.url, (tmp_path / "key").read_text().strip()).get("/v1/api-keys/current")
    assert (key["spendLimit"], key["maxPriceMillicents"]) == ({"amountMillicents": 500_000, "period": "day"}, 5000)
