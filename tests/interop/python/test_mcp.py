"""The official Python MCP client, with the `initialize` handshake and with the protocol that has none."""

import base64
from contextlib import asynccontextmanager

import httpx2
import pytest
from mcp import Client
from mcp.client.streamable_http import streamable_http_client

from support.caller import PATIENCE_SECONDS

pytestmark = pytest.mark.anyio

CITY = {"city": "Lisbon"}
FIRST_VERSION_WITHOUT_HANDSHAKE = "2026-07-28"


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture
def purchase(market, seller):
    return {"listingId": market.sign_up().sell(seller), "requestBody": CITY}


@pytest.fixture(params=["legacy", "auto"])
def connect(request, market):
    """Connects with a key that has these changes, of a wallet with ten cents."""

    @asynccontextmanager
    async def connected(**changes):
        key = {"name": "Agent", "scopes": ["order:create", "order:read"]} | changes
        headers = {"Authorization": f"Bearer {market.buyer(10_000).post('/v1/api-keys', key)['plaintextKey']}"}
        async with (
            httpx2.AsyncClient(headers=headers, timeout=PATIENCE_SECONDS, trust_env=False) as http,
            Client(streamable_http_client(f"{market.url}/mcp", http_client=http), mode=request.param) as client,
        ):
            assert (client.protocol_version < FIRST_VERSION_WITHOUT_HANDSHAKE) == (request.param == "legacy")
            yield client

    return connected


async def call(client, tool, arguments, is_error=False):
    result = await client.call_tool(tool, arguments)
    assert result.is_error == is_error, result
    return result.structured_content


async def test_it_lists_the_tools_searches_and_buys(connect, seller, purchase):
    async with connect() as client:
        tools = {tool.name: tool for tool in (await client.list_tools()).tools}
        assert len(tools) == 9
        assert tools["zam_activate"].annotations.read_only_hint is False
        [listing] = (await call(client, "zam_search", {"query": "echo"}))["listings"]
        order = await call(client, "zam_activate", purchase | {"listingId": listing["zid"]})
    assert (order["result"], order["payment"]["status"]) == (CITY, "paid")
    assert seller.calls == [b'{"city":"Lisbon"}']


async def test_it_fetches_a_slow_result(connect, seller, purchase):
    seller.gate.clear()
    async with connect() as client:
        order = await call(client, "zam_activate", purchase | {"waitSeconds": 0})
        assert order["payment"]["status"] == "held"
        seller.gate.set()
        ended = await call(client, "zam_get_result", {"orderId": order["orderId"], "waitSeconds": 30})
    assert (ended["result"], len(seller.calls)) == (CITY, 1)


async def test_its_keys_scopes_and_budget_hold(connect, seller, purchase):
    async with connect(scopes=["order:create"], spendLimit={"amountMillicents": 1500, "period": "total"}) as client:
        order = await call(client, "zam_activate", purchase)
        over_budget = await call(client, "zam_activate", purchase, is_error=True)
        unreadable = await call(client, "zam_get_result", {"orderId": order["orderId"]}, is_error=True)
        budget = await call(client, "zam_balance", {})
    assert (over_budget["code"], unreadable["code"]) == ("spend_limit_reached", "missing_scope")
    assert (budget["key"]["remainingMillicents"], len(seller.calls)) == (500, 1)


async def test_it_hears_of_progress_until_the_result_comes(connect, seller, purchase):
    heard = []

    async def note(progress, total, message):
        heard.append((progress, message))
        seller.gate.set()

    seller.gate.clear()
    async with connect() as client:
        order = (await client.call_tool("zam_activate", purchase, progress_callback=note)).structured_content
    assert order["result"] == CITY
    assert heard[0][0] == 1
    assert order["id"] in heard[0][1]


@pytest.mark.parametrize("size", [400, 40_000])
async def test_an_image_comes_as_image_content_and_not_as_text(connect, seller, purchase, size):
    image = b"\xff\xd8".ljust(size, b"\xfe")
    seller.reply = {"Content-Type": "image/jpeg"}, [image]
    async with connect() as client:
        result = await client.call_tool("zam_activate", purchase)
    [block] = [block for block in result.content if block.type == "image"]
    assert (block.mime_type, base64.b64decode(block.data)) == ("image/jpeg", image)
    assert result.structured_content["result"] is None
