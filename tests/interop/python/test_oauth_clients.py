"""What real apps register and publish about themselves. Each must get a working token at each of its redirects."""

import base64
import hashlib
import json
import os
import secrets
import warnings
from pathlib import Path
from urllib.parse import urlencode, urlsplit

import pytest

from support.caller import Caller
from support.client_documents import TRUST, serve_documents
from support.market import start_market
from support.oauth import allow, query_of

OUR_OWN = {
    "client_name": "Editor",
    "redirect_uris": ["editor://oauth/callback", "https://editor.example/callback", "http://localhost/callback"],
    "grant_types": ["authorization_code", "urn:ietf:params:oauth:grant-type:device_code"],
}


def clients(file_name):
    folder = os.environ.get("ZAM_TEST_OAUTH_DIR")
    if not folder:
        warnings.warn(f"ZAM_TEST_OAUTH_DIR is not set, so no real app's {file_name} is tested", stacklevel=1)
    real = json.loads(Path(folder, file_name).read_text()) if folder else []
    return [pytest.param(client, id=client["client_name"]) for client in [OUR_OWN, *real]]


@pytest.fixture(scope="module")
def market():
    with start_market(ZAM_OAUTH="true", **TRUST) as started:
        yield started


def as_used(redirect_uri):
    """An app on the user's machine listens on any free port. No redirect is followed here."""
    parts = urlsplit(redirect_uri)
    return parts._replace(netloc=f"{parts.hostname}:49152").geturl() if parts.scheme == "http" else redirect_uri


def sign_in(market, client_id, redirect_uri):
    """Gives the key that the app's access token stands for."""
    verifier = secrets.token_urlsafe(32)
    challenge = base64.urlsafe_b64encode(hashlib.sha256(verifier.encode()).digest()).rstrip(b"=")
    common = {"client_id": client_id, "redirect_uri": redirect_uri, "resource": f"{market.url}/mcp"}
    query = common | {"response_type": "code", "code_challenge": challenge, "code_challenge_method": "S256"}
    redirect = allow(market.sign_up(), f"{market.url}/oauth/authorize?{urlencode(query)}")
    assert redirect.startswith(f"{redirect_uri}?")

    form = common | {"grant_type": "authorization_code", "code": query_of(redirect)["code"], "code_verifier": verifier}
    tokens = market.send("POST", "/oauth/token", data=form)
    assert tokens.ok, tokens.text
    message = {"jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": {"name": "zam_balance"}}
    return Caller(market.url, tokens.json()["access_token"]).post("/mcp", message)["result"]["structuredContent"]["key"]


def assert_signs_in(market, client_id, client):
    for redirect_uri in client["redirect_uris"]:
        key = sign_in(market, client_id, as_used(redirect_uri))
        assert key["oauthClient"] == {"id": client_id, "name": client["client_name"]}


@pytest.mark.parametrize("client", clients("registrations.json"))
def test_an_app_that_registers_signs_in(market, client):
    registered = market.post("/oauth/register", client)
    assert registered["redirect_uris"] == client["redirect_uris"]
    assert None not in registered.values()
    assert_signs_in(market, registered["client_id"], client)


@pytest.mark.parametrize("client", clients("client-documents.json"))
def test_an_app_with_a_document_signs_in(market, client):
    with serve_documents() as server:
        assert_signs_in(market, server.publish(client), client)
