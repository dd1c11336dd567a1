"""Gives consent as the consent page's script does, and starts a market that has two nodes if its database allows."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from urllib.parse import parse_qsl, urlsplit

from support.caller import wait_for
from support.database import fresh_database
from support.market import Market, Wallet, start_node, usual_settings

USUAL_SCOPES = ["order:create", "order:read"]


def query_of(url: str) -> dict[str, str]:
    return dict(parse_qsl(urlsplit(url).query))


def allow(owner: Wallet, authorization_url: str) -> str:
    """Allows every scope that is asked for, and gives the address to which the browser would go."""
    assert authorization_url.startswith(f"{owner.url}/oauth/authorize?"), authorization_url
    path = authorization_url.removeprefix(owner.url)
    page = owner.send("GET", path, allow_redirects=False)
    assert page.status_code == 200, page.headers.get("Location") or page.text
    scopes = query_of(authorization_url).get("scope", "").split() or USUAL_SCOPES
    redirect: str = owner.post(path, {"scopes": scopes, "ownOrdersOnly": True})["redirectTo"]
    return redirect


def grants(owner: Wallet) -> list[dict[str, object]]:
    return [key for key in owner.get("/v1/api-keys") if key["oauthClient"]]


@contextmanager
def start_nodes(**changes: str) -> Iterator[list[Market]]:
    """The first node's address is the public one. At the end, the books must balance."""
    with fresh_database() as database, ExitStack() as stack:
        settings = usual_settings() | database | {"ZAM_OAUTH": "true"} | changes
        urls = [stack.enter_context(start_node(settings)).url()]
        if database:
            urls.append(stack.enter_context(start_node(settings | {"ZAM_PUBLIC_URL": urls[0]})).url())
        nodes = [Market(url, settings["ZAM_ADMIN_TOKEN"]) for url in urls]
        yield nodes
        wait_for("every hold to end", nodes[0].is_settled)
