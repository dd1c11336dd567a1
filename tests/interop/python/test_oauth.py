"""The official Python MCP client signs in by OAuth. On PostgreSQL, its requests go to two nodes in turn."""

import asyncio
from collections import Counter
from contextlib import asynccontextmanager

import httpx2
import pytest
from mcp import Client
from mcp.client.oauth import BrowserAuth
from mcp.client.streamable_http import streamable_http_client

from support.caller import PATIENCE_SECONDS, Caller
from support.client_documents import TRUST, serve_documents
from support.oauth import USUAL_SCOPES, allow, grants, query_of, start_nodes

pytestmark = pytest.mark.anyio

CITY = {"city": "Lisbon"}


class Balancer(httpx2.AsyncHTTPTransport):
    """Takes the nodes in turn for each path. It starts with the last, since consent is given at the first."""

    def __init__(self, nodes, counts):
        super().__init__()
        self.ports, self.counts = [httpx2.URL(node.url).port for node in nodes], counts

    async def handle_async_request(self, request):
        self.counts[request.url.path] += 1
        url = request.url.copy_with(port=self.ports[self.counts[request.url.path] % len(self.ports)])
        copy = httpx2.Request(request.method, url, headers=request.headers, content=await request.aread())
        return await super().handle_async_request(copy)


class App:
    """Its user owns a wallet with ten cents, and allows whatever it asks."""

    def __init__(self, nodes, path="/mcp", **options):
        self.nodes, self.url, self.owner = nodes, nodes[0].url + path, nodes[0].buyer(10_000)
        self.requests, self.authorizations = Counter(), []
        self.auth = BrowserAuth("Travel agent", http_client_factory=self.http, open_url=self.browse, **options)

    def http(self, **options):
        transport = Balancer(self.nodes, self.requests)
        return httpx2.AsyncClient(transport=transport, timeout=PATIENCE_SECONDS, trust_env=False, **options)

    async def browse(self, url):
        async with httpx2.AsyncClient(trust_env=False) as browser:
            authorization_url = (await browser.get(url)).headers["Location"]
            self.authorizations.append(query_of(authorization_url))
            await browser.get(allow(self.owner, authorization_url))

    @asynccontextmanager
    async def connect(self, mode="auto"):
        async with (
            self.http(auth=self.auth) as http,
            Client(streamable_http_client(self.url, http_client=http), mode=mode) as client,
        ):
            yield client


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture(scope="module")
def nodes():
    with start_nodes(**TRUST) as started:
        yield started


@pytest.fixture
def purchase(nodes, seller):
    return {"listingId": nodes[0].sign_up().sell(seller), "requestBody": CITY}


async def call(client, tool, arguments):
    result = await client.call_tool(tool, arguments)
    assert not result.is_error, result
    return result.structured_content


@pytest.mark.parametrize("mode", ["legacy", "auto"])
@pytest.mark.parametrize(("path", "sign_ins_on_connecting"), [("/mcp", 0), ("/mcp/auth", 1)])
async def test_it_signs_in_buys_and_signs_out(nodes, purchase, mode, path, sign_ins_on_connecting):
    app = App(nodes, path)
    async with app.connect(mode) as client:
        assert (await call(client, "zam_search", {"query": "echo"}))["listings"]
        assert len(app.authorizations) == sign_ins_on_connecting
        order = await call(client, "zam_activate", purchase)
    [grant] = grants(app.owner)
    assert (grant["name"], grant["scopes"]) == ("Travel agent", USUAL_SCOPES)
    assert (order["result"], order["apiKeyId"]) == (CITY, grant["id"])
    assert await app.auth.for_server(app.url).delete_tokens()
    assert grants(app.owner) == []


async def test_it_names_itself_by_a_document(nodes, purchase):
    with serve_documents() as server:
        client_id = server.publish({"client_name": "Documented", "redirect_uris": ["http://127.0.0.1/cimd/callback"]})
        app = App(nodes, client_metadata_url=client_id)
        async with app.connect() as client:
            assert (await call(client, "zam_activate", purchase))["result"] == CITY
    assert [grant["oauthClient"] for grant in grants(app.owner)] == [{"id": client_id, "name": "Documented"}]
    assert app.requests["/oauth/register"] == 0


async def test_three_calls_at_once_get_through_a_refresh(nodes, seller, purchase):
    app = App(nodes, "/mcp/auth")
    async with app.connect() as client:
        # To the client, a revoked access token is the same as an expired one.
        token = await app.auth.for_server(app.url).get_access_token()
        form = {"token": token, "client_id": app.authorizations[0]["client_id"]}
        assert Caller(nodes[0].url).send("POST", "/oauth/revoke", data=form).ok
        orders = await asyncio.gather(*(call(client, "zam_activate", purchase) for _ in range(3)))
    assert [order["result"] for order in orders] == [CITY] * 3
    assert await app.auth.for_server(app.url).get_access_token() != token
    assert (len(seller.calls), len(app.authorizations)) == (3, 1)


async def test_it_asks_again_for_a_further_scope(nodes, seller, purchase):
    app = App(nodes)
    async with app.connect() as client:
        await call(client, "zam_activate", purchase)
        assert (await call(client, "zam_create", seller.record() | {"title": "Second echo"}))["title"] == "Second echo"
        assert (await call(client, "zam_activate", purchase))["result"] == CITY
    asked = [set(authorization["scope"].split()) for authorization in app.authorizations]
    assert asked == [{*USUAL_SCOPES}, {*USUAL_SCOPES, "listing:create"}]
